"""The tracker's slow work, which its worker does: settle the measured scene, and analyse it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from robustness_ros.analysis import Analysis
from robustness_ros.msg import ContactGraph
from robustness_ros.nodes.conversions.graph_messages import graph_message
from robustness_ros.nodes.runtime.status import make_status
from robustness_ros.nodes.tracker.unsure_centers import Places, allowing_for
from robustness_ros.scene import Scene
from robustness_ros.scene.checks import shown
from robustness_ros.tasks.settling import Settler, Settling

_LEAN = 0.15  # radians by which gravity may turn before the same measured poses are settled again


class Doubts(NamedTuple):
    """What is not known of a measured scene.

    Attributes:
        position, angle: each object's noise, in metres and radians.
        averaging: the objects whose noise has not averaged out yet.
        centers: by name, where a centre of mass may be, if the object's orientation is a guess.
    """

    position: tuple[float, ...]
    angle: tuple[float, ...]
    averaging: list[str]
    centers: Mapping[str, Places]


class _Done(NamedTuple):
    measured: Scene
    noise: tuple[tuple[float, ...], ...]
    settling: Settling
    analysis: Analysis


# What the worker keeps between jobs, so that only a pile that changed is settled and analysed again.
_settler = Settler()
_last: list[_Done] = []


def settled_graph(measured: Analysis, doubts: Doubts, gravity_frame: str) -> ContactGraph:
    """The contact graph of the scene once settled."""
    # Taken out, as a job that is interrupted leaves it half updated.
    last = _last.pop() if _last else None
    scene = measured.scene
    noise = doubts.position, doubts.angle
    if last and last.noise == noise and _only_leans(last, scene):
        scene = last.measured
        settling = last.settling
    else:
        settling = _settler.settle(scene, *noise)
    alike = last and (last.analysis.method, last.analysis.margins) == (measured.method, measured.margins)
    earlier = last.analysis if last and alike else measured
    analysis = earlier.updated(replace(settling.scene, gravity=measured.scene.gravity))
    remarks = list(settling.warnings)
    if doubts.centers:
        analysis = allowing_for(analysis, doubts.centers)
        names = ", ".join(map(shown, doubts.centers))
        remarks.append(f"The orientation is a guess, so the centre of mass is taken at its worst: {names}.")
    graph = graph_message(analysis)
    graph.averaging = doubts.averaging
    graph.gravity_frame = gravity_frame
    graph.status = make_status(graph.status.code, " ".join([graph.status.message, *remarks]).strip())
    _last.append(_Done(scene, noise, settling, analysis))
    return graph


def _only_leans(last: _Done, scene: Scene) -> bool:
    """Objects that stand do not move as their carrier pitches, and so their settled poses should not."""
    gravity = last.measured.gravity
    is_near = math.dist(gravity, scene.gravity) <= _LEAN * math.hypot(*gravity)
    return is_near and replace(scene, gravity=gravity) == last.measured and last.analysis.stable
