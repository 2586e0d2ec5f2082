"""Seeded piles of several kinds, each with its own sizes, masses and friction coefficients."""

from collections.abc import Iterator

import numpy as np

from robustness_ros.analysis import Analysis
from robustness_ros.scene import Box, Cylinder, Pose, Scene, SceneObject

_FLOOR = SceneObject("floor", Box((3, 3, 0.1)), fixed=True, position=(0, 0, -0.05))


def _item(rng, name, shape, position, rpy=(0, 0, 0), friction=(0.25, 0.9)) -> SceneObject:
    item = SceneObject(name, shape, mass=rng.uniform(0.2, 2.5), friction=rng.uniform(*friction))
    return item.moved(Pose.from_rpy(position, rpy))


def stack(rng) -> list[SceneObject]:
    """Two to four boxes, each offset and turned on the last."""
    objects = []
    height = 0.0
    for level in range(rng.integers(2, 5)):
        size = (*rng.uniform(0.08, 0.2, 2), rng.uniform(0.04, 0.15))
        position = (*rng.uniform(-0.02, 0.02, 2), height + size[2] / 2)
        objects.append(_item(rng, f"box{level}", Box(size), position, (0, 0, rng.uniform(0, 3))))
        height += size[2]
    return objects


def bridge(rng) -> list[SceneObject]:
    """A plank across two squat piers, with a box on it."""
    span = rng.uniform(0.2, 0.3)
    height = rng.uniform(0.05, 0.1)
    size = rng.uniform(0.05, 0.1, 3)
    piers = [
        _item(rng, f"pier{k}", Box((*rng.uniform(0.08, 0.12, 2), height)), (x, 0, height / 2), (0, 0, turn))
        for k, (x, turn) in enumerate(zip((-span / 2, span / 2), rng.uniform(0, 1.5, 2), strict=True))
    ]
    plank = _item(rng, "plank", Box((span + 0.2, 0.14, 0.02)), (0, rng.uniform(-0.02, 0.02), height + 0.01))
    place = (rng.uniform(-0.5, 0.5) * span, 0, height + 0.02 + size[2] / 2)
    return [*piers, plank, _item(rng, "box", Box(size), place, (0, 0, rng.uniform(0, 3)))]


def legs(rng) -> list[SceneObject]:
    """A slab on two to four slender, loose legs."""
    count = rng.integers(2, 5)
    height = rng.uniform(0.1, 0.2)
    objects = []
    for k in range(count):
        angle = 2 * np.pi * k / count
        size = (rng.uniform(0.03, 0.06), rng.uniform(0.1, 0.18) if count == 2 else 0.05, height)
        place = (0.12 * np.cos(angle), 0.12 * np.sin(angle), height / 2)
        objects.append(_item(rng, f"leg{k}", Box(size), place, (0, 0, angle + rng.uniform(-0.2, 0.2))))
    return [
        *objects,
        _item(rng, "slab", Box((0.38, 0.38, 0.02)), (*rng.uniform(-0.02, 0.02, 2), height + 0.01)),
    ]


def leaning(rng) -> list[SceneObject]:
    """A plank whose upper edge leans on a loose box, or on a fixed one."""
    length = rng.uniform(0.15, 0.25)
    thickness = 0.02
    angle = np.radians(rng.uniform(58, 78))
    reach = np.array([np.cos(angle), np.sin(angle)]) * length / 2
    x, z = reach + np.array([np.sin(angle), np.cos(angle)]) * thickness / 2
    plank = _item(rng, "plank", Box((length, 0.1, thickness)), (x, 0, z), (0, angle, 0), (0.4, 0.9))
    shape = Box((0.2, 0.2, 0.3))
    place = (-0.1, 0, 0.15)
    if rng.random() < 0.5:
        return [plank, _item(rng, "box", shape, place)]
    return [plank, SceneObject("wall", shape, fixed=True, position=place, friction=rng.uniform(0.25, 0.9))]


def cylinders(rng) -> list[SceneObject]:
    """A board on three cans, or a box, with a bottle on top."""
    height = rng.uniform(0.06, 0.12)
    objects = []
    if rng.random() < 0.5:
        for k, angle in enumerate(2 * np.pi * np.arange(3) / 3):
            place = (0.09 * np.cos(angle), 0.09 * np.sin(angle), height / 2)
            objects.append(_item(rng, f"can{k}", Cylinder(rng.uniform(0.025, 0.04), height), place))
        objects.append(_item(rng, "board", Box((0.3, 0.3, 0.02)), (0, 0, height + 0.01)))
        height += 0.02
    else:
        objects.append(_item(rng, "box", Box((0.18, 0.15, height)), (0, 0, height / 2)))
    bottle = Cylinder(rng.uniform(0.03, 0.045), rng.uniform(0.08, 0.22))
    place = (*rng.uniform(-0.025, 0.025, 2), height + bottle.height / 2)
    return [*objects, _item(rng, "bottle", bottle, place)]


def bricks(rng) -> list[SceneObject]:
    """Courses of three, two and one, with open joints."""
    size = (0.12, rng.uniform(0.06, 0.1), rng.uniform(0.04, 0.07))
    objects = []
    for level in range(3):
        for k in range(3 - level):
            place = (0.14 * (k + level / 2 - 1), rng.uniform(-0.008, 0.008), size[2] * (level + 0.5))
            objects.append(_item(rng, f"brick{level}{k}", Box(size), place, (0, 0, rng.uniform(-0.08, 0.08))))
    return objects


KINDS = (stack, bridge, legs, leaning, cylinders, bricks)


def pile(seed: int) -> tuple[str, Scene]:
    """The seed's kind, and the first pile of that kind that stands."""
    rng = np.random.default_rng(seed)
    kind = KINDS[seed % len(KINDS)]
    while True:
        scene = Scene([_FLOOR, *kind(rng)], friction=1.0)
        if Analysis(scene).stable:
            return kind.__name__, scene


def pushes(scene: Scene, rng) -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
    """Endless pushes: an object, a point on its side, and an inward direction within about 30 degrees of level."""
    movable = [item for item in scene.objects if not item.fixed]
    while True:
        item = movable[rng.integers(len(movable))]
        if isinstance(item.shape, Cylinder):
            normal = level_direction(rng)
            point = normal * item.shape.radius + (0, 0, rng.uniform(-0.5, 0.5) * item.shape.height)
        else:
            normal = np.eye(3)[rng.integers(2)] * rng.choice((-1, 1))
            point = np.where(normal, normal / 2, rng.uniform(-0.5, 0.5, 3)) * item.shape.size
        direction = level_direction(rng) + np.array([0, 0, rng.uniform(-0.6, 0.6)])
        inward = -np.sign(direction @ item.pose.rotation @ normal)
        yield item.name, item.pose.apply(point), inward * direction / np.linalg.norm(direction)


def level_direction(rng) -> np.ndarray:
    angle = rng.uniform(0, 2 * np.pi)
    return np.array([np.cos(angle), np.sin(angle), 0.0])
