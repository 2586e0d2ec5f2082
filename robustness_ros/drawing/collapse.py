"""What gives way, and how."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.figure import Figure
from scipy.linalg import expm

from robustness_ros.drawing.page import page, panel_pixels
from robustness_ros.drawing.panel import MAX_NAMED, Stage, View
from robustness_ros.drawing.solids import ACTIVE_COLOR, RESTING_COLOR, Solid, corners, solid_of
from robustness_ros.scene import Scene

if TYPE_CHECKING:
    from robustness_ros.analysis import Collapse, Load, Motion

__all__ = ["draw_collapse", "draw_scene"]

# A motion is a velocity. It is drawn until a point has gone this fraction of the movers' size,
_TRAVEL = 0.2
# or an object has turned this many radians, past which a first-order motion misleads.
_TURN = 0.22
_ARROW = 0.3  # of the size of the objects
_MAX_AXES = 6


def draw_scene(
    scene: Scene, marked: Collection[str] = (), title: str = "", view: View | None = None
) -> Figure:
    """The scene, with the marked objects in orange."""
    solids = list(_solids(scene, marked).values())
    stage = Stage(scene, solids, view, panel_pixels(1))
    figure, (axes,) = page(title, aspect=stage.aspect)
    stage.show(axes, solids)
    stage.compass(axes)
    return figure


def draw_collapse(
    scene: Scene, collapse: Collapse, loads: Sequence[Load] = (), title: str = "", view: View | None = None
) -> Figure:
    """The movers a little way into their motion, with outlines where they were, their axes and the loads."""
    before = _solids(scene, collapse.moving)
    movers = [before[motion.name] for motion in collapse.motions]
    after = before | dict(zip(collapse.moving, displaced(movers, collapse.motions), strict=True))
    size = np.ptp(corners(before.values()), axis=0).max()
    arrows = [arrow for load in loads for arrow in _arrows(scene, load, _ARROW * size)]
    hinges = [_hinge(m, before[m.name]) for m in collapse.motions if m.axis_point is not None]
    tails = [tail + 0.3 * (tail - head) for tail, head, *_ in arrows]
    stage = Stage(scene, [*after.values(), *movers], view, panel_pixels(1), tails)
    figure, (axes,) = page(title or collapse.describe(), aspect=stage.aspect)
    stage.show(axes, list(after.values()), ghosts=movers)
    for ends in hinges if len(hinges) <= _MAX_AXES else ():
        stage.dashes(axes, ends)
    for arrow in arrows:
        stage.arrow(axes, *arrow)
    stage.compass(axes)
    return figure


def displaced(movers: list[Solid], motions: Sequence[Motion]) -> list[Solid]:
    """Each solid a little way into its motion."""
    time = _time_to_draw(motions, movers)
    return [_moved(solid, motion, time) for solid, motion in zip(movers, motions, strict=True)]


def _solids(scene: Scene, marked: Collection[str]) -> dict[str, Solid]:
    items = [item for item in scene.objects if not item.fixed]
    named = {item.name for item in items} if len(items) <= MAX_NAMED else set(list(marked)[:MAX_NAMED])
    return {
        item.name: solid_of(
            item,
            ACTIVE_COLOR if item.name in marked else RESTING_COLOR,
            item.name if item.name in named else "",
        )
        for item in items
    }


def _time_to_draw(motions: Sequence[Motion], movers: list[Solid]) -> float:
    size = np.ptp(corners(movers), axis=0).max()
    rates = [0.0]
    for motion, solid in zip(motions, movers, strict=True):
        velocities = motion.linear + np.cross(motion.angular, solid.vertices - motion.center)
        rates += [np.linalg.norm(velocities, axis=1).max() / (_TRAVEL * size)]
        rates += [float(np.linalg.norm(motion.angular)) / _TURN]
    return 1 / max(rates) if max(rates) else 0.0


def _moved(solid: Solid, motion: Motion, time: float) -> Solid:
    """Along the screw of the motion, so that a hinge stays where it is."""
    twist = np.zeros((4, 4))
    twist[:3, :3] = np.cross(np.eye(3), motion.angular)
    twist[:3, 3] = motion.linear
    step = expm(twist * time)
    return replace(
        solid, vertices=(solid.vertices - motion.center) @ step[:3, :3].T + step[:3, 3] + motion.center
    )


def _hinge(motion: Motion, solid: Solid) -> np.ndarray:
    """The ends (2, 3) of the stretch of a motion's axis that runs past its object."""
    point = np.asarray(motion.axis_point)
    direction = np.asarray(motion.axis_direction)
    along = (solid.vertices - point) @ direction
    overshoot = 0.25 * np.ptp(along)
    return point + np.outer([along.min() - overshoot, along.max() + overshoot], direction)


def _arrows(scene: Scene, load: Load, length: float) -> list[tuple[np.ndarray, np.ndarray, str, bool]]:
    """Tail, head, text and whether it is a torque."""
    item = scene.object(load.object)
    head = item.pose.apply(item.mass_properties.center) if load.point is None else np.array(load.point)
    arrows = []
    for vector, unit in ((np.array(load.force), "N"), (np.array(load.torque), "N m")):
        if size := np.linalg.norm(vector):
            arrows.append((head - vector / size * length, head, f"{size:.4g} {unit}", unit != "N"))
    return arrows
