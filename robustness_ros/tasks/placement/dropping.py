"""Where one of a scene's objects comes to rest when it is let go."""

from collections.abc import Callable
from functools import partial

import numpy as np

from robustness_ros.analysis import Analysis
from robustness_ros.contact.gaps.obstacles import Obstacles
from robustness_ros.scene import Pose, Scene, SceneObject
from robustness_ros.tasks.geometry.upright_scene import TOUCH, UprightScene
from robustness_ros.tasks.placement.mating import Posture
from robustness_ros.tasks.placement.sinking import sunk
from robustness_ros.tasks.placement.stances import item_geometry
from robustness_ros.tasks.placement.touches import GapFinder

_STEP = 0.25  # of the item's height: the longest step, which is too short to pass through a shelf
_STEEPEST = 5.0  # tolerances of rise that halve an overlap, on a slope of 84 degrees
_ACCURACY = 1e-4  # tolerances, of the height at which the item lands


def drop(scene: Scene, name: str, climb: bool = False) -> Scene:
    """The scene with one object lowered along gravity onto what is under it, and tipped onto its supports.

    The other objects stay. An object with nothing under it keeps its pose, and one that finds no rest stays where
    it first touches; an analysis then says that it falls.

    Args:
        name: the object, at the pose where it is let go.
        climb: whether an object that overlaps another is first raised clear. Otherwise it keeps its pose.
    """
    item = scene.object(name)
    others = scene.without(name)
    tolerance = scene.contact_tolerance
    upright = UprightScene(others)
    obstacles = Obstacles(others)
    heights = np.concatenate([body.bounds[:, 2] for body in upright.bodies_of(item)])
    step = _STEP * max(np.ptp(heights), tolerance)

    def raised(rise: float) -> SceneObject:
        return item.moved(Pose(item.position + rise * upright.axes[2], item.orientation))

    def overlaps(rise: float, depth: float = tolerance) -> bool:
        return obstacles.overlap(raised(rise), depth) is not None

    free = 0.0
    while overlaps(free):
        if not climb:
            return scene
        free += step
    lowest = upright.bounds[:, 0, 2].min(initial=np.inf) - heights.max()
    while not overlaps(free - step):
        free -= step
        if free < lowest:
            return scene
    # Depths near zero cannot be told from touches, so the height of no overlap is extrapolated from two depths.
    deep = _last_free(overlaps, free, free - step, _ACCURACY * tolerance)
    rise = deep + tolerance
    above = deep + _STEEPEST * tolerance
    if deep < 0 < above and not overlaps(0.0, tolerance / 2):  # Something may lie on top of it.
        above = 0.0
    if not overlaps(above, tolerance / 2):
        shallow = _last_free(partial(overlaps, depth=tolerance / 2), above, deep, _ACCURACY * tolerance)
        rise = 2 * shallow - deep
    landed = item if abs(rise) < TOUCH * tolerance else raised(rise)
    if _falls(scene, landed):
        friction = max(scene.friction_between(name, other) for other in others.names)
        tipped = _tipped(upright, landed, friction)
        landed = landed if obstacles.overlap(tipped, tolerance) or _falls(scene, tipped) else tipped
    return scene.with_objects(landed)


def _falls(scene: Scene, item: SceneObject) -> bool:
    return item.name in Analysis(scene.with_objects(item)).falling


def _last_free(overlaps: Callable[[float], bool], free: float, blocked: float, accuracy: float) -> float:
    for _ in range(int(np.log2((free - blocked) / accuracy)) + 1):
        middle = (free + blocked) / 2
        if overlaps(middle):
            blocked = middle
        else:
            free = middle
    return free


def _tipped(upright: UprightScene, item: SceneObject, friction: float) -> SceneObject:
    """The item at a nearby pose of rest, or as it is if there is none."""
    geometry = item_geometry(item, upright.tolerance)
    gap_finder = GapFinder(upright, item, geometry)
    center = upright.axes @ item.pose.apply(item.mass_properties.center)
    start = Posture(upright.axes @ item.pose.rotation, center)
    rest = sunk(gap_finder, start, bool(len(geometry.balls)), friction)
    return item if rest is None else item.moved(gap_finder.pose_of(rest))
