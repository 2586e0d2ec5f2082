"""What the robot carries: objects at their poses in the frame of the tray, whose top is at z = 0."""

from dataclasses import dataclass, field, replace

import numpy as np

from robustness_ros.scene import Box, Cylinder, Pose, SceneObject

TRAY = SceneObject("tray", Box((0.56, 0.44, 0.02)), fixed=True, position=(0, 0, -0.01))
# A load takes the rear of the tray. The front has two places for things that are handled at a stop.
REAR = np.array([-0.12, 0.0, 0.0])
FRONT_LEFT = np.array([0.17, 0.11, 0.0])
FRONT_RIGHT = np.array([0.17, -0.11, 0.0])


@dataclass(frozen=True)
class Item:
    """An object, and what a detector makes of it.

    Attributes:
        kind: its class. Objects of one class are alike.
        symmetry: for a mesh that looks the same after half a turn about z, the words of the catalogue for that.
    """

    body: SceneObject
    kind: str
    symmetry: dict = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.body.name

    def shifted(self, shift: np.ndarray) -> "Item":
        return replace(self, body=self.body.moved(Pose(shift) @ self.body.pose))


def bottle(rng: np.random.Generator, name: str) -> Item:
    """Standing at the origin. It topples at 1.8 to 2.4 m/s^2."""
    shape = Cylinder(rng.uniform(0.031, 0.036), rng.uniform(0.29, 0.33))
    return Item(SceneObject(name, shape, mass=0.9, position=(0, 0, shape.height / 2)), name)


def bottles(rng: np.random.Generator) -> list[Item]:
    """Two that look alike, and a jar whose contents lie to one side."""
    first = bottle(rng, "water")
    second = Item(replace(first.body, name="more_water"), first.kind)
    jar = SceneObject(
        "jar", Cylinder(0.04, 0.22), mass=0.7, position=(0, 0, 0.11), center_of_mass=(0.008, 0, 0)
    )
    return [
        first.shifted(REAR + np.array([-0.06, 0.1, 0])),
        second.shifted(REAR + np.array([-0.06, -0.1, 0])),
        Item(jar, "jar").shifted(REAR + np.array([0.08, 0, 0])),
    ]


def stack(rng: np.random.Generator) -> list[Item]:
    """Three cartons, a little askew."""
    size = (rng.uniform(0.08, 0.09), 0.14, 0.13)
    heading = rng.uniform(-0.4, 0.4)
    items = []
    for level, name in enumerate(("lower_carton", "middle_carton", "upper_carton")):
        place = (*rng.uniform(-0.003, 0.003, 2), (level + 0.5) * size[2])
        pose = Pose.from_rpy(REAR + place, (0, 0, heading + rng.uniform(-0.05, 0.05)))
        items.append(Item(SceneObject(name, Box(size), mass=0.5).moved(pose), "carton"))
    return items


def slab_on_legs(rng: np.random.Generator) -> list[Item]:
    """The legs rock at 2.0 to 2.4 m/s^2."""
    leg = Box((rng.uniform(0.04, 0.048), 0.2, 0.2))
    parts = [
        Item(SceneObject("rear_leg", leg, mass=0.5, position=(-0.09, 0, 0.1)), "leg"),
        Item(SceneObject("front_leg", leg, mass=0.5, position=(0.09, 0, 0.1)), "leg"),
        Item(SceneObject("slab", Box((0.28, 0.24, 0.03)), mass=1.0, position=(0, 0, 0.215)), "slab"),
    ]
    return [part.shifted(REAR) for part in parts]
