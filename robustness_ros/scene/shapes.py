"""Shapes, each centred on its own frame as in URDF. Lengths are metres."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

from numpy.typing import ArrayLike

from robustness_ros.errors import SceneError
from robustness_ros.scene.checks import Vector, positive, shown, store, vector
from robustness_ros.scene.limits import MAX_PARTS
from robustness_ros.scene.mesh import Mesh
from robustness_ros.scene.pose import Pose


@dataclass(frozen=True, init=False)
class Box:
    """A solid box, centred on its frame.

    Attributes:
        size: the full side lengths along x, y and z, in metres.
    """

    size: Vector

    def __init__(self, size: ArrayLike) -> None:
        store(self, size=vector(size, "box", check=positive))


@dataclass(frozen=True)
class Cylinder:
    """A solid cylinder along z, centred on its frame.

    Attributes:
        radius: metres.
        height: the full length, in metres.
    """

    radius: float
    height: float

    def __post_init__(self) -> None:
        store(self, radius=positive(self.radius, "radius"), height=positive(self.height, "height"))


@dataclass(frozen=True)
class Sphere:
    """A solid ball.

    Attributes:
        radius: metres.
    """

    radius: float

    def __post_init__(self) -> None:
        store(self, radius=positive(self.radius, "radius"))


@dataclass(frozen=True)
class Part:
    """One piece of a compound shape.

    Attributes:
        shape: the piece's shape.
        pose: its pose in the object's frame.
    """

    shape: Shape
    pose: Pose = field(default_factory=Pose)

    def __post_init__(self) -> None:
        check_shape(self.shape)
        if not isinstance(self.pose, Pose):
            raise SceneError(f"a part's pose must be a Pose, not {shown(self.pose)}")


@dataclass(frozen=True, init=False)
class Parts:
    """Several shapes that form one rigid body. They may overlap.

    Attributes:
        parts: one or more pieces.
    """

    parts: tuple[Part, ...]

    def __init__(self, parts: Iterable[Part]) -> None:
        items = tuple(parts) if isinstance(parts, Iterable) else ()
        if not items or not all(isinstance(item, Part) for item in items):
            raise SceneError("parts must be a list of one or more parts")
        store(self, parts=items)
        check_part_count(_leaf_count(self))


Shape = Box | Cylinder | Sphere | Mesh | Parts
"""Any shape that an object can have."""


def check_shape(shape: object) -> None:
    """Raise SceneError for anything that is not a shape."""
    if not isinstance(shape, Shape):
        raise SceneError(f"shape must be a Box, Cylinder, Sphere, Mesh or Parts, not {shown(shape)}")


def check_part_count(count: int) -> None:
    """Raise SceneError past the limit, which readers do before they build the shapes."""
    if count > MAX_PARTS:
        raise SceneError(f"parts has more shapes than the limit of {MAX_PARTS:,}")


def leaves(shape: Shape) -> tuple[Part, ...]:
    """Flatten a shape into its boxes, cylinders, spheres and meshes.

    Args:
        shape: any shape, however deeply its parts are nested.

    Returns:
        The pieces, each with its pose in the shape's frame.
    """
    if not isinstance(shape, Parts):
        return (Part(shape),)
    flat: list[Part] = []
    for part in shape.parts:
        if isinstance(part.shape, Parts):
            flat += [Part(leaf.shape, part.pose @ leaf.pose) for leaf in leaves(part.shape)]
        else:
            flat.append(part)
    return tuple(flat)


def _leaf_count(shape: Shape) -> int:
    return sum(_leaf_count(part.shape) for part in shape.parts) if isinstance(shape, Parts) else 1
