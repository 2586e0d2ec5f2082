"""The acceleration limits: `find_limits` runs in a worker, and the node makes messages of its result."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from robustness_ros import tasks
from robustness_ros.analysis import Analysis
from robustness_ros.contact.vectors import unit
from robustness_ros.msg import AccelerationLimits, DriveLimits, Status
from robustness_ros.nodes.conversions import geometry
from robustness_ros.nodes.runtime.jobs import Snapshot, require_stable
from robustness_ros.nodes.runtime.settings import LimitsSettings
from robustness_ros.nodes.runtime.status import Refusal
from robustness_ros.scene import Pose
from robustness_ros.scene.checks import Vector
from robustness_ros.tasks.risk.assessment import risk_for
from robustness_ros.tasks.risk.transport import confident_drive_limits, confident_limits, confident_yaw_limits
from robustness_ros.tasks.transport.cautious import Base, cautious_envelope
from robustness_ros.tasks.transport.drive import yaw_limits
from robustness_ros.tasks.transport.envelope import Envelope, reach_of
from robustness_ros.tasks.transport.limits import capped_accelerations

_MOST_FAILURES = 3  # that a warning names
_CAUTIOUS = "These are first, cautious limits; higher ones are being computed."
_Z = np.array([0.0, 0.0, 1.0])


class Attitude(NamedTuple):
    """Gravity in the scene frame, and the pose of the scene frame in the frame of the limits."""

    gravity: Vector
    mount: Pose


class Found(NamedTuple):
    """
    Attributes:
        magnitudes: those of the message, if they are known better than the half-spaces give them.
        warning: why the limits are lower than the load's, if there is a reason to give.
    """

    envelope: Envelope
    magnitudes: np.ndarray | None
    settings: LimitsSettings
    scene_frame: str
    warning: str


def find_limits(analysis: Analysis, mount: Pose, settings: LimitsSettings) -> Found:
    require_stable(analysis)
    scene = analysis.scene
    factor = settings.safety_factor
    warning = ""
    motion = mount, settings.max_yaw_rate, settings.max_speed, factor, settings.differential
    if confidence := settings.confidence:
        risk = risk_for(analysis, confidence)
        linear = confident_limits(analysis, risk, confidence, factor)
        box = confident_drive_limits(analysis, risk, confidence, *motion)
        yaw = confident_yaw_limits(risk, confidence, mount, factor)
        # The half-spaces are within a per cent or two, and another batch would cost as much again.
        magnitudes = None
        if not linear.horizontal_limit() and (failures := risk.failures()[:_MOST_FAILURES]):
            causes = "; ".join(failure.describe() for failure in failures)
            warning = f"Some limits are zero at this confidence, because {causes}."
    else:
        linear = tasks.acceleration_limits(analysis, factor)
        box = tasks.drive_limits(analysis, *motion)
        yaw = yaw_limits(analysis, mount, factor)
        directions = tasks.horizontal_directions(settings.direction_count, _up(scene.gravity, settings))
        magnitudes = factor * capped_accelerations(analysis, directions @ mount.rotation)
    reach = reach_of(analysis, mount)
    envelope = Envelope(linear, yaw, box, scene.gravity, mount, settings.max_speed, reach, factor)
    return Found(envelope, magnitudes, settings, scene.frame, warning)


def find_cautious_limits(analysis: Analysis, mount: Pose, settings: LimitsSettings) -> Found:
    """What a large pile's carrier may do until `find_limits` is done."""
    require_stable(analysis)
    base = Base(mount, settings.max_yaw_rate, settings.max_speed, settings.differential)
    envelope = cautious_envelope(analysis, base, settings.safety_factor)
    return Found(envelope, None, settings, analysis.scene.frame, _CAUTIOUS)


def limits_message(found: Found, attitude: Attitude) -> AccelerationLimits:
    """For a carrier that may lean otherwise than when the limits were found. Refuses if it leans too far."""
    settings = found.settings
    envelope = found.envelope.leaning(*attitude)
    if envelope is None:
        raise Refusal(Status.UNSTABLE, "the carrier leans further than the load takes, with these margins")
    up = _up(attitude.gravity, settings)
    directions = tasks.horizontal_directions(settings.direction_count, up)
    linear = envelope.linear.rotated(attitude.mount.rotation)
    magnitudes = found.magnitudes
    if magnitudes is None or envelope is not found.envelope:
        magnitudes = np.minimum(linear.along(directions), settings.safety_factor * tasks.ACCELERATION_CAP)
    box = envelope.box
    limits = AccelerationLimits(
        up=geometry.vector(up),
        directions=geometry.vectors(directions),
        magnitudes=geometry.floats(magnitudes),
        horizontal_limit=float(linear.horizontal_limit(up)),
        normals=geometry.vectors(linear.A),
        offsets=geometry.floats(linear.b),
        drive=DriveLimits(
            x=float(box.x),
            y=float(box.y),
            yaw=float(box.yaw),
            speed=settings.max_speed,
            yaw_rate=float(box.yaw_rate),
        ),
        safety_factor=settings.safety_factor,
        confidence=settings.confidence,
        yaw_acceleration=float(envelope.yaw.acceleration),
        yaw_rate=float(envelope.yaw.rate),
        max_yaw_rate=settings.max_yaw_rate,
    )
    limits.header.frame_id = settings.output_frame.lstrip("/") or found.scene_frame
    return limits


def zero_limits(settings: LimitsSettings, snapshot: Snapshot | None) -> AccelerationLimits:
    """Limits that allow nothing. An empty list of half-spaces would allow everything."""
    limits = AccelerationLimits(
        up=geometry.vector(_Z),
        directions=geometry.vectors(tasks.horizontal_directions(settings.direction_count)),
        magnitudes=[0.0] * settings.direction_count,
        normals=geometry.vectors(np.vstack([np.eye(3), -np.eye(3)])),
        offsets=[0.0] * 6,
        safety_factor=settings.safety_factor,
        confidence=settings.confidence,
    )
    limits.header.frame_id = settings.output_frame.lstrip("/") or (snapshot.scene.frame if snapshot else "")
    return limits


def _up(gravity: Vector, settings: LimitsSettings) -> np.ndarray:
    """A base drives in its own xy plane, on a ramp too. With no base named, horizontal goes by gravity."""
    return _Z if settings.output_frame else -unit(np.array(gravity))
