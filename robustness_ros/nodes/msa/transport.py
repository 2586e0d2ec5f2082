"""Acceleration limits and trajectory checks as messages. All but `zero_limits` run in a worker.

`mount` is the pose of the scene frame in the frame of the limits, or of the trajectory's carrier.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from trajectory_msgs.msg import MultiDOFJointTrajectory

from robustness_ros import tasks
from robustness_ros.analysis import Analysis
from robustness_ros.errors import QueryError
from robustness_ros.msg import AccelerationLimits, DriveLimits
from robustness_ros.nodes.conversions import geometry
from robustness_ros.nodes.runtime.jobs import require_stable
from robustness_ros.nodes.runtime.settings import LimitsSettings
from robustness_ros.scene import Pose
from robustness_ros.srv import CheckTrajectory
from robustness_ros.tasks.risk.assessment import risk_for
from robustness_ros.tasks.risk.transport import confident_drive_limits, confident_limits
from robustness_ros.tasks.transport.limits import capped_accelerations

_Z = np.array([0.0, 0.0, 1.0])


def limits(analysis: Analysis, mount: Pose, settings: LimitsSettings) -> AccelerationLimits:
    require_stable(analysis)
    factor = settings.safety_factor
    # A base drives in its own xy plane, on a ramp too. With no base named, horizontal goes by gravity.
    up = _Z if settings.output_frame else geometry.up_of(analysis.scene)
    directions = tasks.horizontal_directions(settings.direction_count, up)
    motion, along = (mount, settings.max_yaw_rate, settings.max_speed, factor), directions @ mount.rotation
    if confidence := settings.confidence:
        risk = risk_for(analysis, confidence)
        polytope = confident_limits(analysis, risk, confidence, factor)
        box = confident_drive_limits(analysis, risk, confidence, *motion)
        # The half-spaces are within a per cent or two, and a second batch would cost as much again.
        magnitudes = np.minimum(polytope.along(along) / factor, tasks.ACCELERATION_CAP)
    else:
        polytope, box = tasks.acceleration_limits(analysis, factor), tasks.drive_limits(analysis, *motion)
        magnitudes = capped_accelerations(analysis, along)
    polytope = polytope.rotated(mount.rotation)
    return AccelerationLimits(
        up=geometry.vector(up),
        directions=geometry.vectors(directions),
        magnitudes=geometry.floats(factor * magnitudes),
        horizontal_limit=float(polytope.horizontal_limit(up)),
        normals=geometry.vectors(polytope.A),
        offsets=geometry.floats(polytope.b),
        drive=DriveLimits(
            x=float(box.x),
            y=float(box.y),
            yaw=float(box.yaw),
            speed=settings.max_speed,
            yaw_rate=float(box.yaw_rate),
        ),
        safety_factor=factor,
        confidence=settings.confidence,
    )


def zero_limits(settings: LimitsSettings) -> AccelerationLimits:
    """Limits that allow nothing. An empty list of half-spaces would allow everything."""
    return AccelerationLimits(
        up=geometry.vector(_Z),
        directions=geometry.vectors(tasks.horizontal_directions(settings.direction_count)),
        magnitudes=[0.0] * settings.direction_count,
        normals=geometry.vectors(np.vstack([np.eye(3), -np.eye(3)])),
        offsets=[0.0] * 6,
        safety_factor=settings.safety_factor,
        confidence=settings.confidence,
    )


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
    response = CheckTrajectory.Response(safe=bool((margins >= 1).all()), margins=geometry.floats(margins))
    if not response.safe:
        response.first_failure = int(np.argmin(margins >= 1))
    if check.collapse is not None:
        response.mode, response.moving = int(check.collapse.mode), list(check.collapse.moving)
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
