"""Seeded loads that are strapped down, or have loose balls in them."""

import numpy as np

from robustness_ros.analysis import Analysis
from robustness_ros.scene import Box, Part, Parts, Pose, Scene, SceneObject, Sphere, Strap

_FLOOR = SceneObject("floor", Box((4, 4, 0.1)), fixed=True, position=(0, 0, -0.05))
WALL = 0.02  # metres: the thickness of a tote


def _box(rng, name, size, x, y, bottom) -> SceneObject:
    position = (x, y, bottom + size[2] / 2)
    return SceneObject(
        name, Box(size), mass=rng.uniform(2, 12), friction=rng.uniform(0.25, 0.8), position=position
    )


def _strap(rng, objects, axis: int, offset: float) -> Strap:
    """Along x or y, with a tension of up to the load's weight. Its anchors are not equally far from the load."""
    reach = max(abs(item.position[axis]) + item.shape.size[axis] / 2 for item in objects)
    ends = np.zeros((2, 3))
    ends[:, axis] = (reach + rng.uniform(0.05, 0.3, 2)) * [-1, 1]
    ends[:, 1 - axis] = offset
    return Strap(*ends, rng.uniform(0.2, 1) * 9.81 * sum(item.mass for item in objects))


def stack(rng) -> tuple[list[SceneObject], list[Strap]]:
    """One to three boxes, under one strap or two that cross."""
    objects = []
    height = 0.0
    for level in range(rng.integers(1, 4)):
        size = (*rng.uniform(0.2, 0.45, 2), rng.uniform(0.15, 0.5))
        objects.append(_box(rng, f"box{level}", size, *rng.uniform(-0.03, 0.03, 2), height))
        height += size[2]
    return objects, [
        _strap(rng, objects, axis, rng.uniform(-0.05, 0.05)) for axis in range(rng.integers(1, 3))
    ]


def bridge(rng) -> tuple[list[SceneObject], list[Strap]]:
    """A board over two boxes, with a strap over each end."""
    height = rng.uniform(0.2, 0.45)
    objects = [
        _box(rng, f"pier{k}", (*rng.uniform(0.15, 0.3, 2), height), x, 0, 0)
        for k, x in enumerate((-0.2, 0.2))
    ]
    objects.append(
        _box(rng, "board", (0.7, rng.uniform(0.25, 0.4), 0.05), 0, rng.uniform(-0.02, 0.02), height)
    )
    return objects, [_strap(rng, objects, 1, side * rng.uniform(0.1, 0.25)) for side in (-1, 1)]


def row(rng) -> tuple[list[SceneObject], list[Strap]]:
    """Two boxes of unequal height, one after the other under one strap."""
    sizes = [(0.3, rng.uniform(0.2, 0.4), rng.uniform(0.25, 0.4)) for _ in range(2)]
    objects = [_box(rng, f"box{k}", sizes[k], x, 0, 0) for k, x in enumerate((-0.17, 0.17))]
    return objects, [_strap(rng, objects, 0, rng.uniform(-0.04, 0.04))]


def _tote(rng, depth: float, stand: float, lean: float = 0.0) -> tuple[SceneObject, np.ndarray]:
    """On a solid stand, with walls that lean out by some radians. Also half of its inner floor's sizes."""
    half = rng.uniform(0.12, 0.2, 2)
    parts = [Part(Box((*(2 * half), stand)), Pose((0, 0, stand / 2)))]
    for turn in range(4):
        foot = Pose.from_rpy((0, 0, 0), (0, 0, turn * np.pi / 2)) @ Pose((half[turn % 2], 0, stand))
        wall = foot @ Pose.from_rpy((0, 0, 0), (0, lean, 0)) @ Pose((WALL / 2, 0, depth / 2))
        parts.append(Part(Box((WALL, 2 * (half[1 - turn % 2] + WALL + depth * np.sin(lean)), depth)), wall))
    return SceneObject("tote", Parts(parts), mass=rng.uniform(1, 3), friction=rng.uniform(0.4, 1)), half


def _balls(rng, half, floor: float, most: int, alike: bool, taken=()) -> list[SceneObject]:
    """Scattered over a floor, clear of the circles (x, y, radius) that are taken."""
    circles = list(taken)
    balls = []
    count = rng.integers(1, most + 1)
    radius = rng.uniform(0.03, 0.045)
    for _ in range(100):
        radius = radius if alike else rng.uniform(0.025, 0.05)
        x, y = rng.uniform(radius - half, half - radius)
        if len(balls) < count and all(
            np.hypot(x - u, y - v) > radius + other + 0.003 for u, v, other in circles
        ):
            circles.append((x, y, radius))
            values = {"mass": rng.uniform(0.3, 1.5), "friction": 0.4, "loose": True}
            balls.append(
                SceneObject(f"ball{len(balls)}", Sphere(radius), position=(x, y, floor + radius), **values)
            )
    return balls


def tall_tote(rng) -> tuple[list[SceneObject], list[Strap]]:
    """Up to six balls, high above a small foot."""
    stand = rng.uniform(0.15, 0.45)
    tote, half = _tote(rng, rng.uniform(0.15, 0.25), stand, rng.choice([0, 0.1]))
    return [tote, *_balls(rng, half, stand, 6, rng.random() < 0.5)], []


def shallow_tote(rng) -> tuple[list[SceneObject], list[Strap]]:
    """One or two balls that can leave, over a low rim or up a flat wall."""
    depth, lean = (rng.uniform(0.008, 0.014), 0.0) if rng.random() < 0.5 else (0.08, rng.uniform(0.9, 1.2))
    tote, half = _tote(rng, depth, WALL, lean)
    return [tote, *_balls(rng, half, WALL, 2, True)], []


def mixed_tote(rng) -> tuple[list[SceneObject], list[Strap]]:
    """Up to three balls, beside a carton that is not loose."""
    tote, half = _tote(rng, 0.2, WALL)
    size = (*rng.uniform(0.07, 0.1, 2), rng.uniform(0.1, 0.18))
    carton = SceneObject("carton", Box(size), mass=1, friction=0.7, position=(0, 0, WALL + size[2] / 2))
    return [tote, carton, *_balls(rng, half, WALL, 3, True, [(0, 0, np.hypot(*size[:2]) / 2)])], []


KINDS = (stack, tall_tote, bridge, shallow_tote, stack, tall_tote, row, mixed_tote)


def secured_load(seed: int) -> tuple[str, Scene]:
    """The seed's kind, and the first load of that kind that stands."""
    rng = np.random.default_rng(seed)
    kind = KINDS[seed % len(KINDS)]
    while True:
        objects, straps = kind(rng)
        scene = Scene([_FLOOR, *objects], friction=1.0, straps=straps)
        if Analysis(scene).stable:
            return kind.__name__.replace("_", " "), scene
