"""Trajectory checks as messages. They run in a worker.

`mount` is the pose of the scene frame in the frame of the trajectory's carrier.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from trajectory_msgs.msg import MultiDOFJointTrajectory

from robustness_ros import tasks
from robustness_ros.analysis import Analysis, Collapse
from robustness_ros.errors import QueryError
from robustness_ros.nodes.conversions import geometry
from robustness_ros.nodes.runtime.jobs import require_stable
from robustness_ros.nodes.runtime.settings import LimitsSettings
from robustness_ros.scene import Pose
from robustness_ros.srv import CheckTrajectory
from robustness_ros.tasks.risk.assessment import risk_for


def check_trajectory(
    analysis: Analysis, message: MultiDOFJointTrajectory, mount: Pose, settings: LimitsSettings
) -> CheckTrajectory.Response:
    require_stable(analysis)
    trajectory = _read_trajectory(message)
    check = tasks.check_trajectory(analysis, trajectory, mount)
    margins = settings.safety_factor * check.margins
    if confidence := settings.confidence:
        margins = settings.safety_factor * risk_for(analysis, confidence).quantile(
            lambda world: tasks.check_trajectory(world, trajectory, mount).margins, confidence
        )
    return with_margins(CheckTrajectory.Response(), margins, check.collapse)


def with_margins(response: Any, margins: np.ndarray, collapse: Collapse | None) -> Any:
    """Fill in the fields that the answers of all checks share."""
    response.safe = bool((margins >= 1).all())
    response.margins = geometry.floats(margins)
    if not response.safe:
        response.first_failure = int(np.argmin(margins >= 1))
    if collapse is not None:
        response.mode = int(collapse.mode)
        response.moving = list(collapse.moving)
    return response


def _read_trajectory(message: MultiDOFJointTrajectory) -> tasks.Trajectory:
    samples = message.points
    if not samples or any(len(sample.transforms) != 1 for sample in samples):
        raise QueryError("the trajectory needs points, each with exactly one transform: the carrier's")
    velocities = _twists([sample.velocities for sample in samples], "velocities")
    accelerations = _twists([sample.accelerations for sample in samples], "accelerations")
    return tasks.Trajectory(
        [geometry.nanoseconds(sample.time_from_start) / 1e9 for sample in samples],
        geometry.array(sample.transforms[0].translation for sample in samples),
        [geometry.xyzw(sample.transforms[0].rotation) for sample in samples],
        *velocities,
        *accelerations,
    )


def _twists(rows: Sequence[Sequence[Any]], key: str) -> tuple[np.ndarray | None, np.ndarray | None]:
    """The linear and the angular part (N, 3), or None for both if no sample has them."""
    if not any(rows):
        return None, None
    if any(len(row) != 1 for row in rows):
        raise QueryError(f"give {key} for every point of the trajectory, one each, or for none")
    return geometry.array(row[0].linear for row in rows), geometry.array(row[0].angular for row in rows)
