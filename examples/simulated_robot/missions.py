"""A mission: drive to a stop, have one thing put on, moved or taken off there, and drive on."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from robustness_ros.scene import Box, Pose, SceneObject

from . import loads
from .loads import Item
from .route import Floor, Stretch, path_from_origin, path_to_origin

CHANGES = ("add", "move", "remove")
SOURCES = ("detections", "tf", "moveit")
STATED_FRICTION = 0.5  # what the nodes are told

_FRICTION_ERROR = 0.08  # the share by which the true friction may differ from that
_RAMP = math.radians(3)
_SHELF = np.array([0.1, 0.5, 0.0])  # where a shelf stands beside the tray, at the stop

Load = Callable[[np.random.Generator], list[Item]]


@dataclass(frozen=True)
class Change:
    """`kind` is one of `CHANGES`. Poses are in the frame of the tray."""

    kind: str
    name: str
    start: Pose
    end: Pose


@dataclass(frozen=True)
class Leg:
    """A drive from one stop to the next.

    Attributes:
        path: (N, 3) x, y and heading.
        obstacle: metres along the path at which the planner suddenly asks for a halt; inf for none.
    """

    path: np.ndarray
    obstacle: float = math.inf


@dataclass(frozen=True)
class Mission:
    """
    Attributes:
        items: every object, at its first pose. One that is to be added starts on the shelf.
        friction: the true coefficient of every contact of the load.
        source: how the nodes learn of the objects, one of `SOURCES`.
    """

    seed: int
    items: tuple[Item, ...]
    friction: float
    change: Change
    legs: tuple[Leg, Leg]
    floor: Floor
    source: str

    @property
    def handled(self) -> Item:
        """What the change is about."""
        return next(item for item in self.items if item.name == self.change.name)

    @property
    def first_load(self) -> list[Item]:
        """What is on the tray at the start."""
        return [item for item in self.items if (self.change.kind, self.change.name) != ("add", item.name)]


def make_mission(seed: int, load: Load, change: str, source: str, short: bool = False) -> Mission:
    """The seed draws the sizes, the route and the camera's errors. A `short` mission has no ramp."""
    rng = np.random.default_rng(seed)
    items = load(rng)
    handled = loads.bottle(rng, "wine")
    start = handled.shifted(_SHELF if change == "add" else loads.FRONT_LEFT)
    end = handled.shifted(_SHELF if change == "remove" else loads.FRONT_RIGHT)
    if change == "move":
        tin = SceneObject("tin", Box((0.13, 0.13, 0.05)), mass=0.6, position=(0, 0, 0.025))
        items.append(Item(tin, "tin").shifted(loads.FRONT_RIGHT))
        end = end.shifted(np.array([0, 0, 0.05]))
    return Mission(
        seed=seed,
        items=(*items, start),
        friction=STATED_FRICTION * (1 + rng.uniform(-_FRICTION_ERROR, _FRICTION_ERROR)),
        change=Change(change, handled.name, start.body.pose, end.body.pose),
        legs=_short_legs(rng) if short else (_first_leg(rng), _second_leg(rng)),
        floor=Floor(0.0 if short else _RAMP * rng.choice([-1, 1])),
        source=source,
    )


def example_mission(seed: int = 0) -> Mission:
    """A stack of cartons, to which a bottle is added, as a detector sees them."""
    return make_mission(seed, loads.stack, "add", "detections")


def _turn(rng: np.random.Generator) -> Stretch:
    radius = rng.uniform(0.5, 0.9)
    return Stretch(radius * rng.uniform(1.0, math.pi / 2), rng.choice([-1, 1]) / radius)


def _first_leg(rng: np.random.Generator) -> Leg:
    """A straight run, one turn, or two."""
    turns = [_turn(rng) for _ in range(rng.integers(3))]
    if len(turns) == 2:
        turns[1] = Stretch(turns[1].length, -math.copysign(turns[1].curvature, turns[0].curvature))
    run_up = Stretch(1.0 if turns else 2.0)
    obstacle = rng.uniform(1.0, 1.6) if rng.random() < 0.5 else math.inf
    return Leg(path_to_origin([run_up, *turns, Stretch(1.2)]), obstacle)


def _second_leg(rng: np.random.Generator) -> Leg:
    """Over the ramp."""
    obstacle = rng.uniform(1.0, 2.5) if rng.random() < 0.5 else math.inf
    return Leg(path_from_origin([Stretch(4.2)]), obstacle)


def _short_legs(rng: np.random.Generator) -> tuple[Leg, Leg]:
    with_a_turn = path_to_origin([Stretch(0.3), _turn(rng), Stretch(0.7)])
    return Leg(with_a_turn), Leg(path_from_origin([Stretch(1.2)]))
