"""Whether a load survives a motion of the joints."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from robustness_ros.analysis import Analysis
from robustness_ros.scene import Pose
from robustness_ros.tasks.arms.arm import Arm, linkage_of
from robustness_ros.tasks.arms.joint_trajectory import JointTrajectory, require_joint_trajectory
from robustness_ros.tasks.arms.linkage import Linkage
from robustness_ros.tasks.arms.moving_base import MovingBase
from robustness_ros.tasks.arms.splines import JointMotion
from robustness_ros.tasks.risk.assessment import risk_for
from robustness_ros.tasks.transport.inertia import ORIGIN, require_carrier
from robustness_ros.tasks.transport.instants import SplineLoads
from robustness_ros.tasks.transport.poses import checked_gravity, weight_terms
from robustness_ros.tasks.transport.trajectory import SampledLoads, Trajectory, TrajectoryCheck


def check_joint_trajectory(
    analysis: Analysis,
    arm: Arm,
    motion: JointTrajectory,
    mount: Pose = ORIGIN,
    gravity: ArrayLike | None = None,
    *,
    held: Mapping[str, float] | None = None,
    base: Trajectory | None = None,
    confidence: float | None = None,
) -> TrajectoryCheck:
    """Check the load at each waypoint, and between them.

    With velocities, the joints follow the cubic or the quintic of ros2_control's trajectory controller. Positions
    alone are taken as samples of a smooth motion. The joints' velocity and acceleration limits are not checked.

    Args:
        analysis: the load, with its method and margins.
        arm: the robot, and the link that carries the load.
        motion: of the joints. Those that do not move the link are ignored.
        mount: the pose of the scene frame in the link's frame. By default the two are the same.
        gravity: m/s^2 in the root link's frame, or with `base` in that one's frame. By default it is along -z.
        held: the positions of joints that the motion leaves out, by name.
        base: the motion of the root link, on the same clock. Its samples may be at other times.
        confidence: above 0 and below 1, for margins that hold with that probability under the scene's uncertainty.

    Returns:
        For each waypoint the least margin from halfway before it to halfway after it, and the first failure.
    """
    require_carrier(analysis, mount)
    require_joint_trajectory(motion)
    linkage = linkage_of(arm, motion.names, held)
    linkage.require_reachable(motion.positions)
    down = checked_gravity(analysis, gravity)
    loads = joint_loads(analysis, linkage, motion, mount, down, base)
    if confidence is None:
        return loads.check(analysis)
    both = risk_for(analysis, confidence).quantile(
        lambda world: [loads.margins(world), loads.stop_margins(world)], confidence
    )
    return loads.verdict(analysis, *both)


def joint_loads(
    analysis: Analysis,
    linkage: Linkage,
    motion: JointTrajectory,
    mount: Pose,
    gravity: np.ndarray,
    base: Trajectory | None = None,
) -> SampledLoads:
    """The loads of the instants that tell, each under its nearest waypoint."""
    joints = JointMotion(motion)
    driving = None if base is None else MovingBase(base, motion, gravity)

    def readings_at(times: np.ndarray, near: np.ndarray) -> np.ndarray:
        link = linkage.course(*joints.at(times, near))
        return link.readings(gravity) if driving is None else driving.readings(link, times, near)

    loads = SplineLoads(readings_at, mount, weight_terms(analysis, mount))
    breaks = motion.times if driving is None else np.union1d(motion.times, driving.times)
    return loads.between(breaks, motion.times) if joints.is_spline else loads.at(breaks, motion.times)
