"""MoveIt's .scene text files, in the layouts from before and after objects had poses of their own."""

import os
from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from robustness_ros.errors import SceneError
from robustness_ros.scene import checks
from robustness_ros.scene.checks import shown
from robustness_ros.scene.files import fields
from robustness_ros.scene.files.decoding import decode
from robustness_ros.scene.files.disk import read_bytes
from robustness_ros.scene.files.document import Node
from robustness_ros.scene.files.fields import within
from robustness_ros.scene.files.locations import locate
from robustness_ros.scene.files.reading import warn_of_code_page
from robustness_ros.scene.limits import MAX_MESH_BYTES
from robustness_ros.scene.mesh import Mesh, check_triangle_count
from robustness_ros.scene.model import Scene, check_object_count
from robustness_ros.scene.objects import SceneObject
from robustness_ros.scene.pose import Pose
from robustness_ros.scene.shapes import Box, Cylinder, Part, Parts, Shape, Sphere
from robustness_ros.scene.triangulation import triangulate

_CONE_SIDES = 64
# A plane becomes a slab this many times as wide as the rest of the scene, and this fraction of that thick.
_SLAB_WIDTH = 4.0
_SLAB_THICKNESS = 0.025


def import_moveit(path: str | os.PathLike[str], density: float, fixed: Collection[str] = ()) -> Scene:
    """Read a MoveIt .scene file, which has shapes and poses but no masses.

    Args:
        path: the file.
        density: kg/m^3, for every object that is not fixed.
        fixed: the names of the fixed objects.

    Returns:
        The scene. A cone becomes a mesh, and a plane becomes a fixed slab behind that plane.
    """
    checks.positive(density, "density")
    fixed = [fixed] if isinstance(fixed, str) else list(fixed)
    file = locate(path)
    data = read_bytes(file, MAX_MESH_BYTES)
    with within(str(file)):
        text, guessed = decode(data)
        entries = _entries(_Words(text))
        names = [entry.name for entry in entries]
        for name in fixed:
            if name not in names:
                raise SceneError(
                    f"cannot fix the unknown object {shown(name)}; {checks.suggestion(name, names)}"
                )
        bounds = _bounds(entries)
        scene = Scene(_object(entry, density, entry.name in fixed, bounds) for entry in entries)
    if guessed:
        warn_of_code_page(file, scene)
    return scene


@dataclass
class _Entry:
    """An object as the file has it. Each plane is a point and a unit normal in the object's frame."""

    name: str
    pose: Pose
    parts: list[Part] = field(default_factory=list)
    planes: list[tuple[np.ndarray, np.ndarray]] = field(default_factory=list)


class _Words:
    """The words of the file after its first line, which is the scene's name."""

    def __init__(self, text: str) -> None:
        lines = text.split("\n")
        if not text.startswith("* "):
            lines[0] = ""
        self._lines = ((number, line) for number, line in enumerate(lines, 1) if line.strip())
        self._pending: list[str] = []
        self.number = 0

    def line(self) -> str:
        """The next line that has words, whole."""
        if self._pending:
            raise SceneError(f"line {self.number} has more values than expected")
        self.number, line = next(self._lines, (0, ""))
        if not line:
            raise SceneError("the file ends early; a MoveIt scene ends with a line that holds one '.'")
        return line.strip()

    def waiting(self) -> int:
        """How many words the current line still has, or else the next."""
        self._pending = self._pending or self.line().split()[::-1]
        return len(self._pending)

    def word(self) -> str:
        self.waiting()
        return self._pending.pop()

    def numbers(self, count: int, key: str) -> list[float]:
        return [fields.number(Node(self.word(), self.number), key) for _ in range(count)]

    def count(self, key: str) -> int:
        word = self.word()
        if not (word.isascii() and word.isdigit() and len(word) < 10):
            raise SceneError(f"{key} must be a whole number, but is {shown(word)} (line {self.number})")
        return int(word)

    def pose(self) -> Pose:
        return Pose(self.numbers(3, "position"), self.numbers(4, "orientation"))


def _entries(words: _Words) -> list[_Entry]:
    entries: list[_Entry] = []
    while (line := words.line()) != ".":
        if not line.startswith("*"):
            raise SceneError(
                f"line {words.number}: expected '* NAME' as in a MoveIt scene, not {shown(line)}"
            )
        check_object_count(len(entries) + 1)
        name = line[1:].strip()
        with within(f"object {shown(name)}"):
            entries.append(_entry(name, words))
    return [entry for entry in entries if entry.parts or entry.planes]


def _entry(name: str, words: _Words) -> _Entry:
    has_pose = words.waiting() > 1
    entry = _Entry(name, words.pose() if has_pose else Pose())
    for _ in range(words.count("the number of shapes")):
        if (kind := words.word()) == "plane":
            entry.planes.append(posed_plane(words.numbers(4, "plane"), words.pose()))
        else:
            entry.parts.append(Part(_shape(kind, words), words.pose()))
        words.numbers(4, "colour")
    for _ in range(words.count("the number of subframes") if has_pose else 0):
        words.line()
        words.pose()
    return entry


def _shape(kind: str, words: _Words) -> Shape:
    if kind == "box":
        return Box(words.numbers(3, kind))
    if kind == "sphere":
        return Sphere(*words.numbers(1, kind))
    if kind == "cylinder":
        return Cylinder(*words.numbers(2, kind))
    if kind == "cone":
        return cone_mesh(words.numbers(2, kind))
    if kind == "mesh":
        vertices = words.count("the number of vertices")
        faces = words.count("the number of triangles")
        check_triangle_count(faces)
        points = np.reshape(words.numbers(3 * vertices, "a vertex"), (-1, 3))
        return Mesh(points, np.reshape([words.count("a vertex index") for _ in range(3 * faces)], (-1, 3)))
    kinds = ("box", "sphere", "cylinder", "cone", "mesh", "plane")
    raise SceneError(f"unknown shape {shown(kind)} (line {words.number}); {checks.suggestion(kind, kinds)}")


def cone_mesh(size: ArrayLike) -> Mesh:
    """A cone of this radius and height, centred half-way up its axis."""
    radius, height = checks.vector(size, "cone", 2, checks.positive)
    import trimesh  # slow to load, and seldom needed

    cone = trimesh.creation.cone(1.0, 1.0, sections=_CONE_SIDES)
    return Mesh((cone.vertices - [0, 0, 0.5]) * [radius, radius, height], cone.faces)


def posed_plane(coefficients: ArrayLike, pose: Pose) -> tuple[np.ndarray, np.ndarray]:
    """A point and the unit normal, from a x + b y + c z + d = 0 and its pose."""
    *normal, offset = checks.vector(coefficients, "plane", 4)
    length = checks.positive(np.linalg.norm(normal), "the length of a plane's normal")
    unit = np.array(normal) / length
    return pose.apply(-offset / length * unit), pose.rotation @ unit


def _bounds(entries: list[_Entry]) -> np.ndarray:
    """The lowest and highest corner (2, 3) of everything but the planes."""
    clouds = [entry.pose.apply(triangulate(Parts(entry.parts))[0]) for entry in entries if entry.parts]
    points = np.concatenate(clouds) if clouds else np.array([[-0.5, -0.5, 0], [0.5, 0.5, 1]])
    return np.array([points.min(axis=0), points.max(axis=0)])


def slab(point: np.ndarray, normal: np.ndarray, middle: np.ndarray, size: float) -> Part:
    """A box with one face in the plane, on the side away from the middle of the scene."""
    height = (middle - point) @ normal
    width = _SLAB_WIDTH * size
    thickness = _SLAB_THICKNESS * width
    import trimesh  # slow to load, and seldom needed

    matrix = trimesh.geometry.align_vectors([0, 0, 1], normal)
    matrix[:3, 3] = middle - (height + np.copysign(thickness / 2, height)) * normal
    return Part(Box((width, width, thickness)), Pose.from_matrix(matrix))


def _object(entry: _Entry, density: float, fixed: bool, bounds: np.ndarray) -> SceneObject:
    middle = entry.pose.inverse().apply(bounds.mean(axis=0))
    size = float(np.linalg.norm(bounds[1] - bounds[0]))
    parts = entry.parts + [slab(*plane, middle, size) for plane in entry.planes]
    shape, pose = (
        (parts[0].shape, entry.pose @ parts[0].pose) if len(parts) == 1 else (Parts(parts), entry.pose)
    )
    fixed = fixed or bool(entry.planes)
    return SceneObject(entry.name, shape, fixed=fixed, density=None if fixed else density).moved(pose)
