"""Immutable scenes of rigid objects, and the files that hold them."""

from robustness_ros.errors import SceneError, SceneWarning
from robustness_ros.scene.files.moveit import import_moveit
from robustness_ros.scene.files.reading import load_scene
from robustness_ros.scene.files.writing import save_scene
from robustness_ros.scene.mass import MassProperties
from robustness_ros.scene.mesh import Mesh
from robustness_ros.scene.model import FrictionPair, Scene
from robustness_ros.scene.objects import SceneObject
from robustness_ros.scene.pose import Pose
from robustness_ros.scene.shapes import Box, Cylinder, Part, Parts, Shape, Sphere, leaves
from robustness_ros.scene.straps import Strap
from robustness_ros.scene.triangulation import triangulate
from robustness_ros.scene.uncertainty import Uncertainty

__all__ = [
    "Box",
    "Cylinder",
    "FrictionPair",
    "MassProperties",
    "Mesh",
    "Part",
    "Parts",
    "Pose",
    "Scene",
    "SceneError",
    "SceneObject",
    "SceneWarning",
    "Shape",
    "Sphere",
    "Strap",
    "Uncertainty",
    "import_moveit",
    "leaves",
    "load_scene",
    "save_scene",
    "triangulate",
]
