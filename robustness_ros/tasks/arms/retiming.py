"""The fastest timing of a joint path that keeps the load."""

import math
from collections.abc import Iterable, Mapping
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from robustness_ros.analysis import Analysis
from robustness_ros.errors import QueryError
from robustness_ros.scene import Pose
from robustness_ros.scene.checks import shown
from robustness_ros.tasks.arms.arm import Arm, linkage_of
from robustness_ros.tasks.arms.confidence import Worlds
from robustness_ros.tasks.arms.joint_trajectory import JointTrajectory, checked_names, joint_rows
from robustness_ros.tasks.arms.jointed_carrier import JointedCarrier
from robustness_ros.tasks.arms.linkage import Linkage
from robustness_ros.tasks.transport.cargo import Cargo
from robustness_ros.tasks.transport.carrier import Passage
from robustness_ros.tasks.transport.fastest import Fastest
from robustness_ros.tasks.transport.inertia import ORIGIN, require_carrier
from robustness_ros.tasks.transport.limits import checked_safety_factor
from robustness_ros.tasks.transport.options import checked_jerk, checked_tilt, positive
from robustness_ros.tasks.transport.path import require_waypoints
from robustness_ros.tasks.transport.poses import checked_gravity
from robustness_ros.tasks.transport.rounding import rounded_passage
from robustness_ros.tasks.transport.shaping.search import shaped_passage
from robustness_ros.tasks.transport.toppra_solver import require_toppra

_SPARE = (
    0.003  # share of the load's limit that is left unused, for the path between the places that are tried
)
_STRIDES = (4,)  # see `Fastest`. The trial that follows looks everywhere
# Factors on the load in a new world, up to which slowing down evenly is better than starting again.
_LEVEL_EXCESS = 1.02
_SHAPED_EXCESS = 1.1


def retime_joints(
    analysis: Analysis,
    arm: Arm,
    names: Iterable[str],
    waypoints: ArrayLike,
    mount: Pose = ORIGIN,
    *,
    max_acceleration: float | ArrayLike = 20.0,
    safety_factor: float = 1.0,
    max_jerk: float | None = None,
    max_tilt: float = 0.0,
    velocity_scaling: float = 1.0,
    acceleration_scaling: float = 1.0,
    held: Mapping[str, float] | None = None,
    gravity: ArrayLike | None = None,
    confidence: float | None = None,
) -> JointTrajectory:
    """The fastest motion from rest to rest along a cubic spline through the waypoints. Needs `toppra`.

    The result keeps the load and the joints' limits along the quintics that ros2_control follows. Every margin
    under `check_joint_trajectory` is at least 1 / `safety_factor`.

    Args:
        analysis: the load, with its method and margins.
        arm: the robot, its joints' limits, and the link that carries the load.
        names: (J,) the joints, in any order.
        waypoints: (N, J) radians or metres.
        mount: the pose of the scene frame in the link's frame. By default the two are the same.
        max_acceleration: rad/s^2 or m/s^2, one number or one a joint, for those that the arm's limits file leaves open.
        safety_factor: from 0 to 1. It multiplies the loads that are allowed.
        max_jerk: m/s^3 of the link's origin, or None.
        max_tilt: radians by which the link may lean about its origin. **A leaned path needs a new collision check.**
        velocity_scaling: from 0 to 1. It multiplies the joints' velocity limits, as in MoveIt.
        acceleration_scaling: the same for their acceleration limits.
        held: the positions of joints that `names` leaves out, by name. They do not move.
        gravity: m/s^2 in the root link's frame. By default it is along -z.
        confidence: above 0 and below 1, to keep the load with that probability under the scene's uncertainty.

    Returns:
        The motion of the named joints, with velocities and accelerations.
    """
    require_carrier(analysis, mount)
    linkage = linkage_of(arm, checked_names(names), held)
    points = joint_rows(waypoints, linkage.names, "waypoints")
    require_waypoints(len(points))
    linkage.require_reachable(points)
    speeds = np.array([joint.velocity for joint in linkage.limits])
    speeds *= _share(velocity_scaling, "velocity_scaling")
    accelerations = _accelerations(linkage, max_acceleration)
    accelerations *= _share(acceleration_scaling, "acceleration_scaling")
    jerk = checked_jerk(max_jerk)
    tilt = checked_tilt(max_tilt)
    carrier = JointedCarrier(linkage, points, speeds, accelerations)
    cargo = Cargo(analysis, mount, checked_gravity(analysis, gravity), checked_safety_factor(safety_factor))
    require_toppra()

    def level() -> Passage:
        return rounded_passage(carrier, cargo, Fastest(carrier, cargo, _SPARE, _STRIDES), 0.0, math.inf)

    def shaped() -> Passage:
        return shaped_passage(carrier, cargo, Fastest(carrier, cargo, _SPARE, _STRIDES), jerk, tilt)

    is_shaped = jerk < math.inf or tilt > 0
    if confidence is None:
        passage = shaped() if is_shaped else level()
    else:
        worlds = Worlds(carrier, cargo, confidence)
        if is_shaped:
            worlds.glance_at(level())
        passage = (
            worlds.kept_by(shaped, _SHAPED_EXCESS) if is_shaped else worlds.kept_by(level, _LEVEL_EXCESS)
        )
    positions, *derivatives = passage.states
    positions[[0, -1]] = points[[0, -1]]  # to the last digit, since either may be at a joint's limit
    return JointTrajectory(linkage.names, passage.times, positions, *derivatives)


def _accelerations(linkage: Linkage, given: float | ArrayLike) -> np.ndarray:
    """(J,) those of the limits file, and else those given."""
    count = len(linkage.names)
    listed = np.array(given, dtype=object)
    if listed.shape not in ((), (count,)):
        raise QueryError(
            f"max_acceleration must be one number, or {count}: one a joint. It is {shown(given)}."
        )
    defaults = [positive(value, "max_acceleration") for value in np.broadcast_to(listed, count)]
    return np.array(
        [joint.acceleration or value for joint, value in zip(linkage.limits, defaults, strict=True)]
    )


def _share(value: float, name: str) -> float:
    if not (isinstance(value, Real) and 0 < value <= 1):
        raise QueryError(f"{name} must be above 0 and at most 1, not {value!r}.")
    return float(value)
