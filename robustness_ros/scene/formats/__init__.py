"""Mesh files, one module a format. Each gives raw triangles, which `Mesh` then cleans.

trimesh reads glTF and pycollada reads COLLADA. OBJ and PLY are read here because trimesh cuts every polygon
into a fan, which is wrong for one that is not convex; STL, so that a file that is cut short is an error.

These features are refused:

- glTF: compression, quantized positions, skinning, morph weights, GPU instances, and required extensions other than
  materials, textures and lights.
- COLLADA: skinning, polygons with holes, <skew>, and <lookat> above a mesh.
- OBJ: NURBS.

Node transforms and COLLADA's units are applied. Duplicate vertices are merged, polygons are triangulated, and faces are
turned outward. A `package://` address is looked up in AMENT_PREFIX_PATH, and then in the source package that holds the
scene. A mesh with no `scale` that is over 5 m across, or 50 m if fixed, gets a warning that it may be in millimetres.
"""

from pathlib import Path

import numpy as np

from robustness_ros.errors import SceneError
from robustness_ros.scene.checks import Vector
from robustness_ros.scene.files.disk import read_bytes
from robustness_ros.scene.formats.dae import read_dae
from robustness_ros.scene.formats.gltf import read_gltf
from robustness_ros.scene.formats.obj import read_obj
from robustness_ros.scene.formats.ply import read_ply
from robustness_ros.scene.formats.stl import read_stl
from robustness_ros.scene.limits import MAX_MESH_BYTES
from robustness_ros.scene.mesh import Mesh
from robustness_ros.scene.triangulation import transformed

_READERS = {".stl": read_stl, ".obj": read_obj, ".ply": read_ply, ".dae": read_dae}


def read_mesh(path: Path, scale: Vector = (1.0, 1.0, 1.0)) -> Mesh:
    """The mesh in a file, scaled along x, y and z. A negative factor mirrors it."""
    data = read_bytes(path, MAX_MESH_BYTES)
    suffix = path.suffix.lower()
    try:
        if not data:
            raise SceneError("the file is empty")
        if data.startswith(b"version https://git-lfs"):
            raise SceneError("this is a Git LFS pointer, not the mesh; run git lfs pull")
        if suffix not in (*_READERS, ".glb", ".gltf"):
            raise SceneError("unknown mesh format; export it as .stl, .obj, .ply, .glb or .dae")
        with np.errstate(invalid="ignore", over="ignore"):
            triangles = _READERS[suffix](data) if suffix in _READERS else read_gltf(data, path)
            return Mesh(*transformed(triangles, np.diag([*scale, 1.0])))
    except SceneError as error:
        raise SceneError(f"{path}: {error}") from None
    except ImportError:
        raise
    except Exception as error:  # A parser meets a damaged file in too many ways to list.
        raise SceneError(f"{path}: not a valid {suffix} file ({str(error)[:200]})") from error
