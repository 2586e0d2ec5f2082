"""Solids as the browser draws them: the frame that they are shown in, their shading and their edges."""

from dataclasses import dataclass

import numpy as np
import trimesh
from numpy.typing import ArrayLike
from scipy.spatial.transform import Rotation

from robustness_ros.contact.vectors import unit
from robustness_ros.drawing.camera import level_axes
from robustness_ros.drawing.mesh_files import glb_bytes, linear_rgb
from robustness_ros.drawing.solids import corners, solid_of
from robustness_ros.scene import Pose, Scene

# Towards the light, in the display frame. A level face has its full colour.
_LIGHT = np.array([-0.2, -0.65, 1.0])
_AMBIENT = 0.72  # the brightness of a face turned from the light; high, as colours are read off the legend
_CREASE = np.radians(28)

# The page passes all colours through three.js's ACES filmic tone mapping, which these numbers define.
_EXPOSURE = 1 / 0.6
_TO_ACES = np.array([[0.59719, 0.35458, 0.04823], [0.07600, 0.90834, 0.01566], [0.02840, 0.13383, 0.83777]])
_FROM_ACES = np.array(
    [[1.60475, -0.53108, -0.07367], [-0.10208, 1.10813, -0.00605], [-0.00327, -0.07276, 1.07602]]
)
_TONE_CURVE = (1, 0.0245786, -0.000090537), (0.983729, 0.4329510, 0.238081)  # a ratio of polynomials


@dataclass(frozen=True, eq=False)
class Display:
    """The frame of the 3D view: z is up, and the movable objects are one unit wide about the origin.

    The browser's float32 and its camera then suit a scene of any size, anywhere.
    """

    axes: np.ndarray  # (3, 3), rows in the scene frame
    center: np.ndarray  # (3,) metres
    size: float  # metres a unit
    floor: float  # the height of the lowest movable point, in units

    @classmethod
    def of(cls, scene: Scene) -> "Display":
        axes = level_axes(scene.gravity)
        subjects = [item for item in scene.objects if not item.fixed] or scene.objects
        points = corners(map(solid_of, subjects)) @ axes.T
        lower = points.min(axis=0)
        upper = points.max(axis=0)
        size = float(np.linalg.norm(upper - lower))
        return cls(axes, (lower + upper) / 2 @ axes, size, float(lower[2] - upper[2]) / 2 / size)

    def show(self, points: ArrayLike) -> np.ndarray:
        """Scene points (..., 3) in the display frame."""
        return (np.asarray(points) - self.center) @ self.axes.T / self.size

    def in_scene(self, points: ArrayLike) -> np.ndarray:
        """The inverse of `show`."""
        return self.size * np.asarray(points) @ self.axes + self.center

    def placement(self, pose: Pose) -> tuple[np.ndarray, np.ndarray]:
        """A scene pose as viser takes it: a position, and a quaternion w x y z."""
        return self.show(pose.position), np.roll(Rotation.from_matrix(self.axes @ pose.rotation).as_quat(), 1)

    def pose_of(self, position: ArrayLike, wxyz: ArrayLike) -> Pose:
        """The inverse of `placement`."""
        rotation = self.axes.T @ Rotation.from_quat(np.roll(wxyz, -1)).as_matrix()
        return Pose(self.in_scene(position), Rotation.from_matrix(rotation).as_quat())


def shaded_glb(vertices: np.ndarray, faces: np.ndarray, colors: ArrayLike, rotation: np.ndarray) -> bytes:
    """Triangles with RGBA (V, 4) or (4,), shaded for a rotation (3, 3) into the display frame."""
    triangles = vertices[faces]
    normals = unit(np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0]))
    shaded = np.broadcast_to(np.asarray(colors, dtype=float), (len(vertices), 4))[faces]
    shaded[..., :3] *= (_AMBIENT + (1 - _AMBIENT) * np.clip(normals @ rotation.T @ _LIGHT, 0, 1))[
        :, None, None
    ]
    return glb_bytes(
        triangles.reshape(-1, 3), np.arange(faces.size).reshape(-1, 3), shaded.reshape(-1, 4), True
    )


def creases(vertices: np.ndarray, faces: np.ndarray) -> np.ndarray:
    """(E, 2, 3) the edges at which a surface folds."""
    mesh = trimesh.Trimesh(vertices, faces, process=False)
    return vertices[mesh.face_adjacency_edges[mesh.face_adjacency_angles > _CREASE]]


def on_screen(colors: ArrayLike) -> np.ndarray:
    """The RGB (..., 3) in 0..1 that a surface of each colour (..., 4) has on the screen, for a legend to match."""
    light = _EXPOSURE * linear_rgb(np.asarray(colors)[..., :3]) @ _TO_ACES.T
    light = np.clip(
        np.polyval(_TONE_CURVE[0], light) / np.polyval(_TONE_CURVE[1], light) @ _FROM_ACES.T, 0, 1
    )
    return np.where(light > 0.0031308, 1.055 * light ** (1 / 2.4) - 0.055, 12.92 * light)
