"""Checks and timings of joint trajectories as messages. They run in a worker."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from builtin_interfaces.msg import Duration
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from robustness_ros import tasks
from robustness_ros.analysis import Analysis
from robustness_ros.errors import QueryError, RobustnessError
from robustness_ros.msg import Status
from robustness_ros.nodes.conversions import geometry
from robustness_ros.nodes.msa.robot_state import Carrier
from robustness_ros.nodes.msa.transport import with_margins
from robustness_ros.nodes.runtime.jobs import require_stable
from robustness_ros.nodes.runtime.settings import LimitsSettings
from robustness_ros.nodes.runtime.status import Refusal
from robustness_ros.scene.files.locations import locate
from robustness_ros.srv import CheckJointTrajectory, RetimeJointTrajectory

_AT_REST = 1e-3  # rad/s or m/s


def check_joint_trajectory(
    analysis: Analysis, request: CheckJointTrajectory.Request, carrier: Carrier, settings: LimitsSettings
) -> CheckJointTrajectory.Response:
    require_stable(analysis)
    arm = _arm_of(carrier)
    motion = _read_motion(request.trajectory)
    check = _check(analysis, arm, motion, carrier, settings)
    response = CheckJointTrajectory.Response(status=Status(message=" ".join(_unchecked(motion))))
    return with_margins(response, settings.safety_factor * check.margins, check.collapse)


def retime_joint_trajectory(
    analysis: Analysis, request: RetimeJointTrajectory.Request, carrier: Carrier, settings: LimitsSettings
) -> RetimeJointTrajectory.Response:
    require_stable(analysis)
    arm = _arm_of(carrier, settings.joint_limits_file)
    given = request.trajectory
    motion = tasks.retime_joints(
        analysis,
        arm,
        given.joint_names,
        _rows(given, "positions"),
        carrier.mount,
        max_acceleration=_max_accelerations(arm, given.joint_names, settings),
        velocity_scaling=request.max_velocity_scaling_factor or 1.0,
        acceleration_scaling=request.max_acceleration_scaling_factor or 1.0,
        max_jerk=request.max_jerk or None,
        max_tilt=request.max_tilt,
        safety_factor=settings.safety_factor,
        confidence=settings.confidence or None,
        gravity=carrier.gravity,
        held=carrier.held,
    )
    response = RetimeJointTrajectory.Response(trajectory=trajectory_message(motion))
    response.trajectory.header.frame_id = given.header.frame_id
    warnings = []
    if geometry.nanoseconds(given.points[0].time_from_start) > 0:
        warnings.append("The new timing starts at the first point, at once: the arm must be there.")
    if request.max_tilt:
        response.falls_if_stopped = not _check(analysis, arm, motion, carrier, settings).safe_to_stop
        warnings.append("The tray leans, so the path has changed: check it for collisions again.")
    if response.falls_if_stopped:
        warnings.append("The load would fall at an emergency stop.")
    response.status.message = " ".join(warnings)
    return response


def trajectory_message(motion: tasks.JointTrajectory) -> JointTrajectory:
    """With the derivatives that the motion has. It has no stamp, so a controller starts it on arrival."""
    message = JointTrajectory(joint_names=list(motion.names))
    for row, time in enumerate(motion.times.tolist()):
        seconds, nanoseconds = divmod(round(time * 1e9), 10**9)
        point = JointTrajectoryPoint(time_from_start=Duration(sec=seconds, nanosec=nanoseconds))
        for key in ("positions", "velocities", "accelerations"):
            if (values := getattr(motion, key)) is not None:
                setattr(point, key, geometry.floats(values[row]))
        message.points.append(point)
    return message


def read_trajectory(message: JointTrajectory) -> tasks.JointTrajectory:
    times = [geometry.nanoseconds(point.time_from_start) / 1e9 for point in message.points]
    rates = [
        _rows(message, key) if any(len(getattr(point, key)) for point in message.points) else None
        for key in ("velocities", "accelerations")
    ]
    return tasks.JointTrajectory(message.joint_names, times, _rows(message, "positions"), *rates)


def _read_motion(message: JointTrajectory) -> tasks.JointTrajectory:
    if len(message.points) < 2:
        raise QueryError(
            "one point does not say how the arm gets there; put its present state first, at time 0"
        )
    return read_trajectory(message)


def _rows(message: JointTrajectory, key: str) -> np.ndarray:
    """(N, J) one field of every point."""
    count = len(message.joint_names)
    rows = [getattr(point, key) for point in message.points]
    for index, row in enumerate(rows):
        if len(row) != count:
            raise QueryError(f"point {index} has {len(row)} {key}, and there are {count} joint_names")
    return np.array(rows)


def _unchecked(motion: tasks.JointTrajectory) -> list[str]:
    """Where a controller would do something else than what is checked."""
    warnings = []
    if motion.velocities is None:
        warnings.append(
            "The points have positions alone, and were checked as samples of a smooth motion. ros2_control would "
            "join them by straight lines, with a jolt at each: give velocities, or retime the trajectory."
        )
    elif np.abs(motion.velocities[[0, -1]]).max() > _AT_REST:
        warnings.append("The trajectory starts or ends at speed; that start or stop is not checked.")
    if motion.times[0] > 0:
        warnings.append(
            "The way to the first point is not checked: put the arm's present state first, at time 0."
        )
    return warnings


def _arm_of(carrier: Carrier, joint_limits_file: str = "") -> tasks.Arm:
    """What goes wrong here, such as a missing Pinocchio, is no fault of the client."""
    try:
        limits = locate(joint_limits_file) if joint_limits_file else None
        return tasks.Arm.from_urdf(carrier.description, carrier.link, limits)
    except RobustnessError as error:
        raise Refusal(Status.FAILED, str(error)) from None


def _check(
    analysis: Analysis,
    arm: tasks.Arm,
    motion: tasks.JointTrajectory,
    carrier: Carrier,
    settings: LimitsSettings,
) -> tasks.TrajectoryCheck:
    confidence = settings.confidence or None
    return tasks.check_joint_trajectory(
        analysis, arm, motion, carrier.mount, carrier.gravity, held=carrier.held, confidence=confidence
    )


def _max_accelerations(arm: tasks.Arm, names: Sequence[str], settings: LimitsSettings) -> list[float]:
    """A URDF has none, and a guess would be sent to a real arm."""
    limits = [arm.mechanism.limits_of(name).acceleration or settings.max_joint_acceleration for name in names]
    if missing := [name for name, limit in zip(names, limits, strict=True) if not limit]:
        raise Refusal(
            Status.FAILED,
            f"no acceleration limit is known for {', '.join(missing)}; set the parameter joint_limits_file "
            "to MoveIt's joint_limits.yaml, or set max_joint_acceleration",
        )
    return limits
