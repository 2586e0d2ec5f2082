"""A whole scene: its objects, gravity, friction and straps."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

from numpy.typing import ArrayLike

from robustness_ros.errors import QueryError, SceneError
from robustness_ros.scene import checks
from robustness_ros.scene.checks import Vector, shown
from robustness_ros.scene.files.fields import within
from robustness_ros.scene.limits import MAX_OBJECTS, MAX_STRAPS
from robustness_ros.scene.objects import SceneObject
from robustness_ros.scene.straps import Strap, carrier_up, check_anchors, check_span, strap_place
from robustness_ros.scene.uncertainty import Uncertainty, checked_uncertainty


@dataclass(frozen=True, init=False)
class FrictionPair:
    """The friction coefficient between two named objects, in place of the lower of their own.

    Attributes:
        objects: the two names, in either order.
        friction: Coulomb's coefficient, 0 or more.
    """

    objects: tuple[str, str]
    friction: float

    def __init__(self, objects: Sequence[str], friction: float) -> None:
        names = _tuple_of(objects, str, "a friction pair's objects")
        if len(names) != 2 or names[0] == names[1]:
            raise SceneError(f"a friction pair's objects must be two different names, not {shown(names)}")
        checks.store(self, objects=names, friction=checks.not_negative(friction, "friction"))


@dataclass(frozen=True, init=False)
class Scene:
    """Rigid objects at rest in one frame.

    Attributes:
        objects: the objects, whose names must differ.
        frame: the TF frame that poses, points and directions are in.
        gravity: (3,) m/s^2.
        friction: the coefficient of objects that state none.
        friction_pairs: coefficients for particular pairs of objects.
        contact_tolerance: metres. Gaps and overlaps up to this size count as contact.
        uncertainty: the spreads of objects that state none, for `assess_risk`. None means the defaults.
        straps: the straps over the load.
    """

    objects: tuple[SceneObject, ...]
    frame: str
    gravity: Vector
    friction: float
    friction_pairs: tuple[FrictionPair, ...]
    contact_tolerance: float
    uncertainty: Uncertainty | None
    straps: tuple[Strap, ...]

    def __init__(
        self,
        objects: Iterable[SceneObject],
        *,
        frame: str = "world",
        gravity: ArrayLike = (0, 0, -9.81),
        friction: float = 0.5,
        friction_pairs: Iterable[FrictionPair] = (),
        contact_tolerance: float = 0.001,
        uncertainty: Uncertainty | None = None,
        straps: Iterable[Strap] = (),
    ) -> None:
        checks.store(
            self,
            objects=_tuple_of(objects, SceneObject, "objects"),
            frame=checks.frame_name(frame, "frame"),
            gravity=checks.vector(gravity, "gravity"),
            friction=checks.not_negative(friction, "friction"),
            friction_pairs=_tuple_of(friction_pairs, FrictionPair, "friction_pairs"),
            contact_tolerance=checks.positive(contact_tolerance, "contact_tolerance"),
            uncertainty=checked_uncertainty(uncertainty),
            straps=_tuple_of(straps, Strap, "straps"),
        )
        if not any(self.gravity):
            raise SceneError("gravity must not be zero: without weight, nothing rests on anything")
        check_object_count(len(self.objects))
        _check_names(self.names)
        self._check_pairs()
        if self.straps:
            self._check_straps()

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The objects' names, in order."""
        return tuple(item.name for item in self.objects)

    def object(self, name: str) -> SceneObject:
        """Look an object up.

        Args:
            name: its name. An unknown one raises QueryError.

        Returns:
            The object.
        """
        if not isinstance(name, str) or name not in self._by_name:
            raise QueryError(f"unknown object {shown(name)}; {checks.suggestion(name, self.names)}")
        return self._by_name[name]

    def friction_between(self, first: str, second: str) -> float:
        """Look up the friction between two objects.

        Args:
            first: one object's name.
            second: the other's name.

        Returns:
            The pair's own coefficient if it has one, or else the lower of the two objects' coefficients.
        """
        one = self.object(first).friction
        other = self.object(second).friction
        lower = min(self.friction if one is None else one, self.friction if other is None else other)
        return self._by_pair.get(frozenset((first, second)), lower) if self.friction_pairs else lower

    def with_objects(self, *objects: SceneObject) -> Scene:
        """Add or replace objects.

        Args:
            *objects: the objects. One whose name is taken replaces the object of that name, and keeps its place in
                the order.

        Returns:
            A new scene.
        """
        added = {item.name: item for item in _tuple_of(objects, SceneObject, "objects")}
        if len(added) < len(objects):
            _check_names([item.name for item in objects])
        by_name = {**self._by_name, **added}
        check_object_count(len(by_name))
        other = object.__new__(type(self))  # all else is checked already
        checks.store(other, **{field.name: getattr(self, field.name) for field in fields(self)})
        checks.store(other, objects=tuple(by_name.values()), _by_name=by_name, _by_pair=self._by_pair)
        return other

    def without(self, *names: str) -> Scene:
        """Remove objects, with their friction pairs.

        Args:
            *names: the objects' names.

        Returns:
            A new scene.
        """
        gone = {self.object(name).name for name in names}
        return replace(
            self,
            objects=tuple(item for item in self.objects if item.name not in gone),
            friction_pairs=tuple(pair for pair in self.friction_pairs if gone.isdisjoint(pair.objects)),
        )

    @cached_property
    def _by_name(self) -> dict[str, SceneObject]:
        return {item.name: item for item in self.objects}

    @cached_property
    def _by_pair(self) -> dict[frozenset[str], float]:
        return {frozenset(pair.objects): pair.friction for pair in self.friction_pairs}

    def _check_pairs(self) -> None:
        seen = set()
        for pair in self.friction_pairs:
            for name in pair.objects:
                if name not in self._by_name:
                    hint = checks.suggestion(name, self.names)
                    raise SceneError(f"friction_pairs: unknown object {shown(name)}; {hint}")
            if frozenset(pair.objects) in seen:
                raise SceneError(f"friction_pairs: the pair {shown(pair.objects)} is repeated")
            seen.add(frozenset(pair.objects))

    def _check_straps(self) -> None:
        if len(self.straps) > MAX_STRAPS:
            raise SceneError(f"straps: {len(self.straps):,} is more than the limit of {MAX_STRAPS:,}")
        up = carrier_up(self.objects, self.gravity)
        for number, strap in enumerate(self.straps, 1):
            with within(strap_place(number)):
                check_span(strap, up, self.contact_tolerance)


def check_all_anchors(scene: Scene, depth: float) -> None:
    """Raise SceneError if a strap's anchor is more than `depth` metres inside a movable object.

    As with an overlap, a `Scene` does not check this itself, since measured poses may be that far off.
    """
    for number, strap in enumerate(scene.straps, 1):
        with within(strap_place(number)):
            check_anchors(strap, scene.objects, depth)


def check_object_count(count: int) -> None:
    """Raise SceneError past the limit, which readers do before they build the objects."""
    if count > MAX_OBJECTS:
        raise SceneError(f"objects: {count:,} is more than the limit of {MAX_OBJECTS:,}")


def _check_names(names: Sequence[str]) -> None:
    seen: dict[str, int] = {}
    for number, name in enumerate(names, 1):
        if seen.setdefault(name, number) != number:
            raise SceneError(
                f"object {shown(name)}: name is repeated (objects {seen[name]} and {number}); give each object its own"
            )


def _tuple_of(values: Any, kind: type, key: str) -> tuple:
    items = tuple(values) if isinstance(values, Iterable) and not isinstance(values, str) else None
    if items is None or not all(isinstance(item, kind) for item in items):
        raise SceneError(f"{key} must be a list of {kind.__name__}, not {shown(values)}")
    return items
