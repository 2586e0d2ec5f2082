"""The motion of a load's carrier as a file has it, and what decides how far it is smoothed."""

from dataclasses import dataclass, field

import numpy as np

from robustness_ros.analysis import Analysis
from robustness_ros.scene import Pose, triangulate
from robustness_ros.tasks.arms.arm import Arm, linkage_of
from robustness_ros.tasks.arms.joint_trajectory import JointTrajectory
from robustness_ros.tasks.recordings.joint_tables import read_joints
from robustness_ros.tasks.recordings.joint_tracks import joint_signals, smoothed_joints
from robustness_ros.tasks.recordings.pose_tables import read_poses
from robustness_ros.tasks.recordings.tracks import Rule, Signals, Smoothing, signals_of, smoothed
from robustness_ros.tasks.transport.inertia import ORIGIN
from robustness_ros.tasks.transport.limits import ACCELERATION_CAP, horizontal_directions
from robustness_ros.tasks.transport.trajectory import Trajectory

# Of the load's least level limit. In a long recording noise reaches four times this, which is a fifth of the limit.
NOISE_SHARE = 0.05

_DIRECTIONS = 8
_WEAKEST = 0.2  # m/s^2. A load that takes less is smoothed for as if it took this
_ROUND_SIDES = 8


@dataclass(frozen=True)
class Carried:
    """What reading a motion needs to know of the load.

    Attributes:
        frame: the scene's.
        limit: m/s^2, its least level acceleration.
        reach: metres from the scene frame's origin to its furthest point.
    """

    frame: str
    limit: float
    reach: float

    @classmethod
    def of(cls, analysis: Analysis) -> "Carried":
        scene = analysis.scene
        level = horizontal_directions(_DIRECTIONS, -np.array(scene.gravity))
        limit = min(float(analysis.max_acceleration(level).min()), ACCELERATION_CAP)
        points = [
            item.pose.apply(triangulate(item.shape, _ROUND_SIDES)[0])
            for item in scene.objects
            if not item.fixed
        ]
        reach = max((float(np.linalg.norm(part, axis=1).max()) for part in points), default=1.0)
        return cls(scene.frame, limit, reach)

    def rule(self, position_noise: float | None = None, angle_noise: float | None = None) -> Rule:
        return Rule(NOISE_SHARE * max(self.limit, _WEAKEST), position_noise, angle_noise)

    def reach_from(self, mount: Pose) -> float:
        """Metres from the frame that the scene is mounted on."""
        return self.reach + float(np.linalg.norm(mount.position))


@dataclass(frozen=True)
class Recording:
    """A motion from a file.

    Attributes:
        source: in words, what was read.
        motion: of the carrier, with times that count from `start`.
        mount: the pose of the scene frame on the carrier.
        start: seconds, the file's own time of the first sample.
        smoothings: one for each source whose derivatives were fitted. With none, the motion is as the file gives it.
        arm, joints: the robot and its joints' positions, if those are all that moves.
        root: the pose of that robot's root in the frame of the motion.
    """

    source: str
    motion: Trajectory
    mount: Pose
    start: float
    smoothings: list[Smoothing] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    arm: Arm | None = None
    joints: JointTrajectory | None = None
    root: Pose = ORIGIN


def from_pose_table(data: bytes, name: str, load: Carried, rule: Rule, mount: Pose = ORIGIN) -> Recording:
    """From a CSV file's content. `name` is the file's, for errors."""
    table = read_poses(data, name)
    poses = table.trajectory
    source = f"poses from the columns {', '.join(table.columns)}"
    reach = load.reach_from(mount)
    if _is_exact(poses, signals_of(name, poses, reach), rule):
        return Recording(source, poses, mount, table.start, [], table.warnings)
    motion, smoothing = smoothed(name, poses, reach, rule)
    return Recording(source, motion, mount, table.start, [smoothing], table.warnings + _unused(name, poses))


def from_joint_table(
    data: bytes, name: str, arm: Arm, load: Carried, rule: Rule, mount: Pose = ORIGIN
) -> Recording:
    """The same for a table of joints. `mount` is in the arm's link."""
    table = read_joints(data, name, arm)
    joints = table.trajectory
    source = f"{arm.link} in {arm.root}, from the columns of {', '.join(arm.joint_names)}"
    reach = load.reach_from(mount)
    if _is_exact(joints, joint_signals(name, arm, joints, reach), rule):
        linkage_of(arm, joints.names, None).require_reachable(joints.positions)
        return Recording(source, arm.link_motion(joints), mount, table.start, [], table.warnings, arm, joints)
    found = smoothed_joints(arm, {name: joints}, reach, rule)
    warnings = table.warnings + _unused(name, joints)
    return Recording(source, found.link, mount, table.start, found.smoothings, warnings, arm, found.joints)


def _is_exact(given: Trajectory | JointTrajectory, signals: Signals, rule: Rule) -> bool:
    """A table with accelerations is a plan. Those may jump at every row, which positions do not tell from noise."""
    is_plan = given.accelerations is not None and rule.position_noise is None
    return is_plan or not signals.are_noisy(rule)


def _unused(name: str, given: Trajectory | JointTrajectory) -> list[str]:
    if given.velocities is None and given.accelerations is None:
        return []
    return [
        f"{name} is noisy, so its velocities and accelerations come from its positions, not from their columns"
    ]
