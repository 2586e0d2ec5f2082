"""Catalogue files: what a planning scene or a detector does not say about its objects, and which of them count."""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from typing import Any

import numpy as np

from robustness_ros.errors import SceneError, SceneWarning
from robustness_ros.scene import checks
from robustness_ros.scene.checks import Vector, shown
from robustness_ros.scene.files import fields
from robustness_ros.scene.files.decoding import decode
from robustness_ros.scene.files.disk import read_bytes
from robustness_ros.scene.files.document import Node, parse
from robustness_ros.scene.files.fields import Fields, within
from robustness_ros.scene.files.locations import locate
from robustness_ros.scene.files.plausibility import LIKELY_FIXED_SIZE, doubts_about_entry
from robustness_ros.scene.files.reading import OBJECT_VALUES, SHAPES, SceneReader, check_version, given_values
from robustness_ros.scene.limits import MAX_SCENE_BYTES
from robustness_ros.scene.model import check_object_count
from robustness_ros.scene.objects import SceneObject
from robustness_ros.scene.shapes import Shape, Sphere
from robustness_ros.scene.symmetry import ANY_ANGLE, Symmetry, declared_symmetry, symmetry_of

_VALUES = {key: read for key, read in OBJECT_VALUES.items() if key != "frame"}
_SELECTORS = ("name", "class")
_AXES = ("x", "y", "z")
_MOST_ORDER = 24  # a shape with more orientations that look alike about one axis is as good as round


@dataclass(frozen=True, eq=False)
class Entry:
    """What is known of one kind of object.

    Attributes:
        values: keyword arguments of `SceneObject`.
        shape: None: the source's own.
        guessed: whether the mass is the default's.
        symmetry: of `shape`, if there is one: as declared, or else its own.
        upright: whether a detected object stands with its z axis along the scene frame's.
    """

    values: Mapping[str, Any]
    shape: Shape | None = None
    guessed: bool = False
    symmetry: Symmetry | None = None
    upright: bool = False

    def __post_init__(self) -> None:
        if self.shape and not self.symmetry:
            checks.store(self, symmetry=symmetry_of(self.shape))


@dataclass(frozen=True, eq=False)
class Catalogue:
    """Entries by name or name pattern, and by class.

    Attributes:
        region: the lower and upper corner of a box in the scene frame, metres. Objects in it count.
        supports: names. Objects on these count. With neither a region nor supports, all count.
    """

    names: Mapping[str, Entry] = field(default_factory=dict)
    classes: Mapping[str, Entry] = field(default_factory=dict)
    default: Entry | None = None
    region: tuple[Vector, Vector] | None = None
    supports: tuple[str, ...] = ()

    def entry(self, name: str, class_id: str = "") -> Entry | None:
        """The entry of that very name, else the first pattern that fits, else the class's, else the default."""
        fitting = (entry for pattern, entry in self.names.items() if fnmatchcase(name, pattern))
        return self.names.get(name) or next(fitting, None) or self.classes.get(class_id) or self.default

    def symmetry(self, name: str, shape: Shape) -> Symmetry:
        """Of an object of a scene file: its entry's, if that is of the same shape."""
        entry = self.entry(name)
        return entry.symmetry if entry and entry.symmetry and entry.shape == shape else symmetry_of(shape)


def load_catalogue(path: str | os.PathLike[str]) -> Catalogue:
    """Read a YAML or JSON catalogue. Errors and warnings are as for `load_scene`."""
    file = locate(path)
    data = read_bytes(file, MAX_SCENE_BYTES)
    with within(str(file)):
        root = parse(decode(data)[0])
        check_version(root)
        top = Fields(root, ("version", "objects", "default", "region", "supports"))
        default = _default(top.node("default")) if "default" in top else None
        nodes = top.items("objects") if "objects" in top else []
        check_object_count(len(nodes))
        reader = SceneReader(file)
        entries: dict[str, dict[str, Entry]] = {key: {} for key in _SELECTORS}
        for number, node in enumerate(nodes, 1):
            _add_entry(entries, node, number, reader, default)
        region = _region(top.node("region")) if "region" in top else None
        if region and min(np.ptp(region, axis=0)) > LIKELY_FIXED_SIZE:
            warnings.warn(
                f"{file}: region: it is as large as a hall; lengths are in metres", SceneWarning, stacklevel=2
            )
        supports = [fields.text(n, "supports") for n in top.items("supports")] if "supports" in top else []
        return Catalogue(entries["name"], entries["class"], default, region, tuple(supports))


def _add_entry(
    entries: dict[str, dict[str, Entry]], node: Node, number: int, reader: SceneReader, default: Entry | None
) -> None:
    with within(place := f"objects, entry {number}"):
        given = Fields(node, (*_SELECTORS, *SHAPES, *_VALUES, "symmetry", "upright"))
        keys = [key for key in _SELECTORS if key in given]
        if len(keys) != 1:
            raise SceneError("needs either name or class")
        label = given.text(keys[0])
        values = given_values(given, _VALUES)
        if label in entries[keys[0]]:
            raise SceneError(f"the {keys[0]} {shown(label)} is repeated; keep one")
        shape = reader.object_shape(node, given, place) if any(key in given for key in SHAPES) else None
        weightless = not ("mass" in values or "density" in values or values.get("fixed"))
        if weightless and default:
            values = {**default.values, **values}
        item = SceneObject(label, shape or Sphere(1.0), **values)  # which checks the values
        reader.warn_of(doubts_about_entry(item, has_shape=shape is not None), place)
        symmetry = _symmetry(given.node("symmetry"), shape) if "symmetry" in given else None
        upright = given.flag("upright") if "upright" in given else bool(default and default.upright)
        entries[keys[0]][label] = Entry(values, shape, weightless, symmetry, upright)


def _symmetry(node: Node, shape: Shape | None) -> Symmetry:
    with within("symmetry"):
        if shape is None:
            raise SceneError("needs the shape in the same entry")
        given = Fields(node, _AXES)
        return declared_symmetry(
            shape, {k: _order(given, key) for k, key in enumerate(_AXES) if key in given}
        )


def _order(given: Fields, axis: str) -> int:
    text = given.text(axis)
    if text == "any":
        return ANY_ANGLE
    if not (text.isascii() and text.isdigit() and 1 <= float(text) <= _MOST_ORDER):
        raise SceneError(f"{axis} must be any, or a count from 1 to {_MOST_ORDER}, not {shown(text)}")
    return int(text)


def _default(node: Node) -> Entry:
    """It cannot be fixed: an unknown load would then count for nothing."""
    with within("default"):
        given = Fields(node, ("mass", "density", "friction", "upright"))
        values = given_values(given, _VALUES)
        if ("mass" in values) == ("density" in values):
            raise SceneError("needs either mass (kg) or density (kg/m^3)")
        for key, value in values.items():
            (checks.not_negative if key == "friction" else checks.positive)(value, key)
        return Entry(values, guessed=True, upright="upright" in given and given.flag("upright"))


def _region(node: Node) -> tuple[Vector, Vector]:
    with within("region"):
        given = Fields(node, ("lower", "upper"))
        lower, upper = (checks.vector(given.numbers(key), key) for key in ("lower", "upper"))
        if any(low >= high for low, high in zip(lower, upper, strict=True)):
            raise SceneError("lower must be below upper in x, y and z")
        return lower, upper
