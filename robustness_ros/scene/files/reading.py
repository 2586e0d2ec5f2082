"""Scene files, version 1, to scenes."""

import math
import os
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any
from unicodedata import normalize

import numpy as np

from robustness_ros.errors import SceneError, SceneWarning
from robustness_ros.scene import checks
from robustness_ros.scene.checks import Vector, shown
from robustness_ros.scene.files import fields
from robustness_ros.scene.files.decoding import decode, pasting_fault
from robustness_ros.scene.files.disk import read_bytes
from robustness_ros.scene.files.document import Node, parse
from robustness_ros.scene.files.fields import Fields, within
from robustness_ros.scene.files.locations import locate
from robustness_ros.scene.files.plausibility import LIKELY_FIXED_SIZE, LIKELY_SIZE, doubts_about_center
from robustness_ros.scene.formats import read_mesh
from robustness_ros.scene.limits import MAX_SCENE_BYTES, MAX_SCENE_TRIANGLES
from robustness_ros.scene.mesh import Mesh
from robustness_ros.scene.model import FrictionPair, Scene, check_all_anchors, check_object_count
from robustness_ros.scene.objects import SceneObject
from robustness_ros.scene.pose import Pose
from robustness_ros.scene.shapes import Box, Cylinder, Part, Parts, Shape, Sphere, check_part_count
from robustness_ros.scene.straps import Strap, strap_place
from robustness_ros.scene.triangulation import triangulate
from robustness_ros.scene.uncertainty import SPREADS, Uncertainty

VERSION = 1


def _uncertainty(entry: Fields, key: str) -> Uncertainty:
    with within(key):
        spreads = Fields(entry.node(key), SPREADS)
        given = {name: spreads.number(name) for name in SPREADS if name in spreads}
    return Uncertainty(**given)


_Readers = dict[str, Callable[[Fields, str], Any]]
_SCENE_VALUES: _Readers = {
    "frame": Fields.text,
    "gravity": Fields.numbers,
    "friction": Fields.number,
    "contact_tolerance": Fields.number,
    "uncertainty": _uncertainty,
}
OBJECT_VALUES: _Readers = {
    "mass": Fields.number,
    "density": Fields.number,
    "fixed": Fields.flag,
    "center_of_mass": Fields.numbers,
    "friction": Fields.number,
    "frame": Fields.text,
    "uncertainty": _uncertainty,
    "max_top_load": Fields.number,
    "loose": Fields.flag,
}
SHAPES = ("box", "cylinder", "sphere", "mesh", "parts")
_PART_KEYS = (*SHAPES, "position", "orientation", "rpy")

# An object that is under this many contact tolerances across touches on all sides at once.
_FEWEST_TOLERANCES = 3
# A quaternion further than this from unit length was not just rounded.
_ROUNDED_QUATERNION = 0.05
# Radians: a full turn, rounded up.
_FULL_TURN = 6.3


def load_scene(path: str | os.PathLike[str]) -> Scene:
    """Read a YAML or JSON scene. A file that is legal but looks mistaken gives a SceneWarning.

    Args:
        path: a path, or a file:// or package:// address.

    Returns:
        The scene, with its meshes loaded.

    Raises:
        SceneError: if it cannot be read. The message names the file, the object and the key.
    """
    return scene_and_mesh_files(path)[0]


def scene_and_mesh_files(path: str | os.PathLike[str]) -> tuple[Scene, set[Path]]:
    """As `load_scene`, with the mesh files that it read."""
    file = locate(path)
    data = read_bytes(file, MAX_SCENE_BYTES)
    with within(str(file)):
        if file.suffix.lower() == ".scene":
            raise SceneError("a MoveIt scene has no masses; convert it with `robustness import`")
        text, guessed = decode(data)
        reader = SceneReader(file)
        try:
            scene = reader.scene(parse(text))
        except SceneError as error:
            if cause := pasting_fault(text):
                raise SceneError(f"{error}; {cause}") from None
            if guessed and not str(error).isascii():
                raise SceneError(f"{error} (the file is not UTF-8, so was read as Windows-1252)") from None
            raise
    if guessed:
        warn_of_code_page(file, scene)
    if name := next((name for name in _names_in(scene) if not name.isascii() and pasting_fault(name)), None):
        cause = pasting_fault(text) or "it may have been pasted"
        warnings.warn(
            f"{file}: the name {shown(name)} was read as it stands, but {cause}", SceneWarning, stacklevel=3
        )
    return scene, reader.mesh_files


def _names_in(scene: Scene) -> list[str]:
    return [scene.frame, *scene.names, *(item.frame or "" for item in scene.objects)]


def warn_of_code_page(file: Path, scene: Scene) -> None:
    """Say so if a name depends on the guess that the file is in Windows-1252."""
    if name := next((name for name in _names_in(scene) if not name.isascii()), None):
        message = (
            f"{file}: not UTF-8, so read as Windows-1252; if {shown(name)} is misspelt, save it as UTF-8"
        )
        warnings.warn(message, SceneWarning, stacklevel=3)


class SceneReader:
    """Reads one file, and each of its meshes once."""

    def __init__(self, file: Path) -> None:
        self._file = file
        self._meshes: dict[tuple[Path, Vector], Mesh] = {}
        self._triangles = 0
        self._place = ""

    @property
    def mesh_files(self) -> set[Path]:
        return {file for file, _ in self._meshes}

    def scene(self, root: Node) -> Scene:
        check_version(root)
        top = Fields(root, ("version", "objects", *_SCENE_VALUES, "friction_pairs", "straps"))
        values = given_values(top, _SCENE_VALUES)
        nodes = top.items("objects")
        check_object_count(len(nodes))
        pairs = top.items("friction_pairs") if "friction_pairs" in top else []
        objects = [self._object(node, number) for number, node in enumerate(nodes, 1)]
        # An accent can be stored with its letter or after it, and the two look the same.
        names = {normalize(form, item.name): item.name for item in objects for form in ("NFC", "NFD")}
        names |= {item.name: item.name for item in objects}
        friction_pairs = [_friction_pair(node, number, names) for number, node in enumerate(pairs, 1)]
        strap_nodes = top.items("straps") if "straps" in top else []
        straps = [_strap(node, number) for number, node in enumerate(strap_nodes, 1)]
        scene = Scene(objects, friction_pairs=friction_pairs, straps=straps, **values)
        check_all_anchors(scene, scene.contact_tolerance)
        self._check_tolerance(scene)
        return scene

    def _check_tolerance(self, scene: Scene) -> None:
        """Warn of a tolerance in millimetres, or of a mesh that was scaled down twice."""
        items = {item.shape: item for item in scene.objects if not item.fixed}
        sizes = {item.name: np.ptp(triangulate(shape, 4)[0], axis=0).max() for shape, item in items.items()}
        name = min(sizes, key=sizes.__getitem__, default=None)
        if name is not None and sizes[name] < _FEWEST_TOLERANCES * scene.contact_tolerance:
            self._place = f"object {shown(name)}"
            self._warn(
                f"it is only {sizes[name]:.3g} m across, and contact_tolerance is "
                f"{scene.contact_tolerance:g} m; check its size, or lower the tolerance"
            )

    def _object(self, node: Node, number: int) -> SceneObject:
        name = fields.peek(node, "name")
        named = name is not None and isinstance(name.value, str) and name.value
        self._place = f"object {shown(named)}" if named else f"object number {number}"
        with within(self._place):
            entry = Fields(node, ("name", *_PART_KEYS, *OBJECT_VALUES))
            values = given_values(entry, OBJECT_VALUES)
            pose = self._pose(entry)
            shape = self.object_shape(node, entry, self._place)
            item = SceneObject(entry.text("name"), shape, **values).moved(pose)
        self.warn_of(doubts_about_center(item), self._place)
        return item

    def warn_of(self, doubts: list[str], place: str) -> None:
        self._place = place
        for doubt in doubts:
            self._warn(doubt)

    def object_shape(self, node: Node, entry: Fields, place: str) -> Shape:
        """The shape among an object's fields. Warnings name the `place`."""
        self._place = place
        check_part_count(_shape_count(node))
        fixed = "fixed" in entry and entry.flag("fixed")
        return self._shape(entry, LIKELY_FIXED_SIZE if fixed else LIKELY_SIZE)

    def _pose(self, entry: Fields) -> Pose:
        position = entry.numbers("position") if "position" in entry else (0, 0, 0)
        if "rpy" in entry and "orientation" in entry:
            raise SceneError("has both orientation and rpy; give one")
        if "rpy" in entry:
            pose = Pose.from_rpy(position, rpy := entry.numbers("rpy"))
            if max(map(abs, rpy)) > _FULL_TURN:
                self._warn("rpy is more than a full turn; it is in radians, not degrees")
            return pose
        quaternion = entry.numbers("orientation", 4) if "orientation" in entry else [0, 0, 0, 1]
        pose = Pose(position, quaternion)
        if abs((length := math.hypot(*quaternion)) - 1) > _ROUNDED_QUATERNION:
            self._warn(
                f"orientation has length {length:.3g}, and was scaled to 1; it is a quaternion, x y z w"
            )
        return pose

    def _shape(self, entry: Fields, likely_size: float) -> Shape:
        kinds = [kind for kind in SHAPES if kind in entry]
        if len(kinds) > 1:
            raise SceneError(f"has both {kinds[0]} and {kinds[1]}; give one shape, or list them under parts")
        if not kinds:
            raise SceneError(f"needs a shape: one of {', '.join(SHAPES)}")
        if "box" in entry:
            return Box(entry.numbers("box"))
        if "parts" in entry:
            return Parts(self._part(node, n, likely_size) for n, node in enumerate(entry.items("parts"), 1))
        with within(kinds[0]):
            if "cylinder" in entry:
                size = Fields(entry.node("cylinder"), ("radius", "height"))
                return Cylinder(size.number("radius"), size.number("height"))
            if "sphere" in entry:
                return Sphere(Fields(entry.node("sphere"), ("radius",)).number("radius"))
            return self._mesh(entry.node("mesh"), likely_size)

    def _part(self, node: Node, number: int, likely_size: float) -> Part:
        with within(f"part {number}"):
            entry = Fields(node, _PART_KEYS)
            return Part(self._shape(entry, likely_size), self._pose(entry))

    def _mesh(self, node: Node, likely_size: float) -> Mesh:
        if isinstance(node.value, str):
            address = fields.text(node, "file")
            scale = None
        else:
            entry = Fields(node, ("file", "scale"))
            address = entry.text("file")
            scale = _scale(entry) if "scale" in entry else None
        key = (locate(address, self._file), scale or (1.0, 1.0, 1.0))
        if key not in self._meshes:
            self._meshes[key] = read_mesh(*key)
            self._triangles += len(self._meshes[key].faces)
            if self._triangles > MAX_SCENE_TRIANGLES:
                raise SceneError(f"the scene has more triangles than the limit of {MAX_SCENE_TRIANGLES:,}")
        size = np.ptp(self._meshes[key].vertices, axis=0).max()
        if scale is None and size > likely_size:
            self._warn(
                f"the mesh is {size:.4g} m across. If it is in millimetres, write "
                f"mesh: {{file: {shown(address)}, scale: 0.001}}; if not, scale: 1 silences this"
            )
        return self._meshes[key]

    def _warn(self, message: str) -> None:
        warnings.warn(f"{self._file}: {self._place}: {message}", SceneWarning, stacklevel=2)


def check_version(root: Node) -> None:
    """First of all, since a newer file may have keys that this reader would call misspelt."""
    node = fields.peek(root, "version")
    version = VERSION if node is None else fields.number(node, "version")
    if version > VERSION:
        raise SceneError(
            f"version {version:g} is newer than this release reads ({VERSION}); upgrade robustness_ros"
        )
    if version != VERSION:
        raise SceneError(f"version must be {VERSION}, not {version:g}")


def _shape_count(node: Node) -> int:
    parts = fields.peek(node, "parts")
    return sum(map(_shape_count, parts.value)) if parts and isinstance(parts.value, list) else 1


def given_values(entry: Fields, readers: _Readers) -> dict[str, Any]:
    return {key: read(entry, key) for key, read in readers.items() if key in entry}


def _friction_pair(node: Node, number: int, names: dict[str, str]) -> FrictionPair:
    with within(f"friction_pairs, entry {number}"):
        entry = Fields(node, ("objects", "friction"))
        typed = [fields.text(item, "objects") for item in entry.items("objects")]
        return FrictionPair([names.get(name, name) for name in typed], entry.number("friction"))


def _strap(node: Node, number: int) -> Strap:
    with within(strap_place(number)):
        entry = Fields(node, ("from", "to", "tension"))
        return Strap(entry.numbers("from"), entry.numbers("to"), entry.number("tension"))


def _scale(entry: Fields) -> Vector:
    uniform = isinstance(entry.node("scale").value, str)
    scale = checks.vector([entry.number("scale")] * 3 if uniform else entry.numbers("scale"), "scale")
    if not all(scale):
        raise SceneError("scale must not be zero")
    return scale
