"""Whether a load survives a motion of the joints."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from robustness_ros.analysis import Analysis
from robustness_ros.contact.vectors import unit
from robustness_ros.scene import Pose
from robustness_ros.tasks.arms.arm import Arm, linkage_of
from robustness_ros.tasks.arms.instants import ends_of, telling_instants
from robustness_ros.tasks.arms.joint_trajectory import JointTrajectory, require_joint_trajectory
from robustness_ros.tasks.arms.linkage import Linkage
from robustness_ros.tasks.arms.moving_base import MovingBase
from robustness_ros.tasks.arms.splines import JointMotion
from robustness_ros.tasks.risk.assessment import risk_for
from robustness_ros.tasks.transport.inertia import ORIGIN, TERMS, require_carrier
from robustness_ros.tasks.transport.poses import checked_gravity
from robustness_ros.tasks.transport.trajectory import SampledLoads, Trajectory, TrajectoryCheck

_LOAD_SIZE = 0.2  # metres from the scene's origin to a typical object
_DOWNWARD = 0.2  # what a load along gravity counts for, against one across it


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
    return loads.check(analysis, risk_for(analysis, confidence).quantile(loads.margins, confidence))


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
    weight = np.zeros(TERMS)
    weight[:3] = mount.rotation @ analysis.scene.gravity

    def terms_at(times: np.ndarray, near: np.ndarray) -> np.ndarray:
        link = linkage.course(*joints.at(times, near))
        if driving is None:
            return link.terms(gravity)[None] + weight
        return driving.terms(link, times, near) + weight

    breaks = motion.times if driving is None else np.union1d(motion.times, driving.times)
    if joints.is_spline:
        times, terms = telling_instants(terms_at, breaks, _scaling(mount, weight[:3]))
    else:
        times, terms = ends_of(terms_at, breaks)
    waypoints = np.searchsorted((motion.times[:-1] + motion.times[1:]) / 2, times)
    return SampledLoads(terms, waypoints, mount)


def _scaling(mount: Pose, weight: np.ndarray) -> np.ndarray:
    """(12, 12) from terms to the rough size of their effect on a load."""
    scaling = np.eye(TERMS) * (np.linalg.norm(mount.position) + _LOAD_SIZE)
    down = unit(weight)
    scaling[:3, :3] = np.eye(3) - (1 - _DOWNWARD) * np.outer(down, down)
    return scaling
