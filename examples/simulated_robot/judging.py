"""Holds what the nodes said during a mission to the truth."""

from dataclasses import replace

import numpy as np

from robustness_ros.analysis import Analysis
from robustness_ros.msg import Status
from robustness_ros.nodes.conversions import geometry
from robustness_ros.nodes.runtime.status import describe
from robustness_ros.scene import Pose, Scene
from robustness_ros.tasks import settle

from .journey import Outcome, Sample
from .missions import Mission
from .model import TRAY_IN_BASE
from .sources import scene_of

_GRAVITY = np.array([0.0, 0.0, -9.81])
_EVERY_DIRECTION = 5  # one in so many of a message's directions is judged
_EVERY_SAMPLE = 2
_SINKING = 0.0005, 0.005  # metres and radians by which MuJoCo's soft contacts may differ from a touch


def troubles(outcome: Outcome) -> list[str]:
    """The status at each moment at which it was not OK, though nothing was being handled."""
    statuses = [sample.limits.status for sample in outcome.samples if sample.limits and not sample.is_handled]
    return [describe(status) for status in statuses if status.code != Status.OK]


def highest_ratio(mission: Mission, outcome: Outcome) -> float:
    """Of a limit that was in force, in any direction, to that of the true scene at that moment."""
    highest = 0.0
    truth: Analysis | None = None
    for sample in outcome.samples[::_EVERY_SAMPLE]:
        if sample.is_handled:
            truth = None
        elif sample.limits and sample.limits.status.code == Status.OK:
            truth = truth or Analysis(_true_scene(mission, sample))
            gravity = _GRAVITY @ (sample.base @ TRAY_IN_BASE).rotation
            truth = truth.updated(replace(truth.scene, gravity=gravity))
            directions = geometry.array(sample.limits.directions[::_EVERY_DIRECTION])
            published = np.array(sample.limits.magnitudes[::_EVERY_DIRECTION])
            highest = max(highest, (published / np.maximum(truth.max_acceleration(directions), 1e-9)).max())
    return float(highest)


def _true_scene(mission: Mission, sample: Sample) -> Scene:
    world_in_tray: Pose = (sample.base @ TRAY_IN_BASE).inverse()
    load = [item for item in mission.items if item.name in sample.load]
    scene = scene_of([item.body.moved(world_in_tray @ sample.objects[item.name]) for item in load])
    return settle(replace(scene, friction=mission.friction), *_SINKING)
