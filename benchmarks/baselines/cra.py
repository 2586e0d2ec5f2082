"""compas_cra as a peer: its own 20-block arch, judged by its CRA solve and by this library."""

import contextlib
import io

import numpy as np
from compas_cra.algorithms import assembly_interfaces_numpy
from compas_cra.equilibrium import cra_solve
from compas_cra.geometry import Arch

from robustness_ros.scene import Mesh, Scene, SceneObject

_FRICTION = 0.7


def arch(thickness: float = 0.5):
    """A semicircle with a span of 10 m and its interfaces found. The two end blocks are the supports."""
    assembly = Arch(height=5, span=10, thickness=thickness, depth=0.5, num_blocks=20).assembly()
    assembly_interfaces_numpy(assembly, nmax=10, amin=1e-2, tmax=1e-2)
    return assembly


def stands(assembly) -> bool:
    try:
        with contextlib.redirect_stdout(io.StringIO()):
            cra_solve(assembly, mu=_FRICTION)
    except ValueError:
        return False
    return True


def scene_of(assembly) -> Scene:
    objects = []
    for node in assembly.nodes():
        vertices, quads = assembly.node_block(node).to_vertices_and_faces()
        mesh = Mesh(vertices, np.array(quads)[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3))
        fixed = bool(assembly.graph.node_attribute(node, "is_support"))
        objects.append(SceneObject(f"block{node:02}", mesh, density=2000, fixed=fixed))
    return Scene(objects, friction=_FRICTION)
