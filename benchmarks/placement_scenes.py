"""The nine scenes of the placement benchmark, each with its item.

The first six follow the planner paper's descriptions, and the last three the names in the robustness paper. Neither
paper's dimensions are at hand, so these are our own. Friction is 0.5 throughout.
"""

import numpy as np
from scipy.spatial import ConvexHull

from robustness_ros.scene import Box, Mesh, Pose, Scene, SceneObject

_FLOOR = SceneObject("floor", Box((2, 2, 0.02)), fixed=True, position=(0, 0, -0.01))
_SMALL_CUBE = SceneObject("item", Box((0.06, 0.06, 0.06)), mass=0.5)
_LARGE_CUBE = SceneObject("item", Box((0.1, 0.1, 0.1)), mass=0.5)


def nine_scenes() -> dict[str, tuple[Scene, SceneObject]]:
    piles = {
        "Cube": ([_block("cube", (0.1, 0.1, 0.1), 1.0, 0, 0)], _SMALL_CUBE),
        "Stack": (
            [_block(f"cube{k}", (0.1, 0.1, 0.1), 1.0, 0.025 * k, 0.1 * k) for k in range(3)],
            _SMALL_CUBE,
        ),
        "Pyramids": (_pyramids(), _LARGE_CUBE),
        "Table": (_table("table", (0.4, 0.2), 0.2, 0.2, 0), _SMALL_CUBE),
        "Sawteeth": ([_wedge(f"tooth{k}", 0.1 * k, 0.1 * k + 0.1, 0.07) for k in range(3)], _SMALL_CUBE),
        "Canyon": ([_wedge("left", 0, -0.12, 0.16), _wedge("right", 0, 0.12, 0.16)], _LARGE_CUBE),
        "Slant": (_slant(), _SMALL_CUBE),
        "Balance": (_balance(), _SMALL_CUBE),
        "Cantilever": (_cantilever(), _SMALL_CUBE),
    }
    return {name: (Scene([_FLOOR, *objects]), item) for name, (objects, item) in piles.items()}


def _block(name: str, size: tuple[float, float, float], mass: float, x: float, base: float) -> SceneObject:
    return SceneObject(name, Box(size), mass=mass, position=(x, 0, base + size[2] / 2))


def _hull(corners: list[tuple[float, float, float]]) -> Mesh:
    return Mesh(corners, ConvexHull(corners).simplices)


def _pyramids() -> list[SceneObject]:
    """Six around one. Their tops are 15 mm wide and their sides too steep to rest on."""
    levels = ((0.03, 0.0), (0.0075, 0.06))
    shape = _hull([(x * half, y * half, z) for half, z in levels for x in (-1, 1) for y in (-1, 1)])
    places = [(0, 0), (-0.07, 0), (0.07, 0), *((x, y) for x in (-0.035, 0.035) for y in (-0.065, 0.065))]
    return [
        SceneObject(f"pyramid{k}", shape, mass=0.5, position=(*place, 0)) for k, place in enumerate(places)
    ]


def _table(
    name: str, top: tuple[float, float], height: float, leg_mass: float, base: float
) -> list[SceneObject]:
    reach = top[0] / 2 - 0.05
    legs = [
        _block(f"{name}_{side}", (0.04, top[1], height), leg_mass, x, base)
        for side, x in (("left", -reach), ("right", reach))
    ]
    return [*legs, _block(f"{name}_slab", (*top, 0.02), 2 * leg_mass, 0, base + height)]


def _wedge(name: str, toe: float, back: float, height: float) -> SceneObject:
    """It rises from x = `toe` to an upright face at x = `back`, more steeply than friction holds."""
    corners = [(x, y, z) for x, z in ((toe, 0.0), (back, 0.0), (back, height)) for y in (-0.1, 0.1)]
    return SceneObject(name, _hull(corners), mass=2.0)


def _slant() -> list[SceneObject]:
    """A slab with a cube on it, on a fixed slant of 20 degrees. Half of it hangs over the slant's side."""
    tilt = Pose.from_rpy((0, 0, 0.15), (np.radians(20), 0, 0))
    objects = [
        SceneObject("slant", Box((0.2, 0.4, 0.02)), fixed=True, position=(0, 0, -0.01)),
        _block("slab", (0.36, 0.2, 0.02), 0.3, 0.1, 0),
        _block("cube", (0.06, 0.06, 0.06), 0.3, 0, 0.02),
    ]
    return [item.moved(tilt @ item.pose) for item in objects]


def _balance() -> list[SceneObject]:
    """A wide table that stands on a slab, which balances on one narrow pillar."""
    base = [_block("pillar", (0.06, 0.16, 0.1), 0.5, 0, 0), _block("beam", (0.34, 0.16, 0.02), 0.2, 0, 0.1)]
    return [*base, *_table("table", (0.4, 0.16), 0.08, 0.1, 0.12)]


def _cantilever() -> list[SceneObject]:
    """A plank that reaches far past its pillar, and that only a counterweight holds."""
    return [
        _block("pillar", (0.1, 0.1, 0.1), 1.0, 0, 0),
        _block("plank", (0.4, 0.1, 0.02), 0.3, 0.13, 0.1),
        _block("counterweight", (0.06, 0.06, 0.06), 0.8, -0.03, 0.12),
    ]
