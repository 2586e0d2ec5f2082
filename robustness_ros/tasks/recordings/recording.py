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
from robustness_ros.tasks.recordings.tracks import Rule, Smoothing, signals_of, smoothed
from robustness_ros.tasks.transport.inertia import ORIGIN
from robustness_ros.tasks.transport.limits import ACCELERATION_CAP, horizontal_directions
from robustness_ros.tasks.transport.trajectory import Trajectory

# Of the load's least level limit. In a long recording noise reaches four times this, so margins above 1.25 pass.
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
    """From a CSV file's content. Noisy poses are smoothed, and the file's own derivatives are then not used."""
    table = read_poses(data, name)
    source = f"poses from the columns {', '.join(table.columns)}"
    reach = load.reach_from(mount)
    if not signals_of(name, table.trajectory, reach).are_noisy(rule):
        return Recording(source, table.trajectory, mount, table.start, [], table.warnings)
    motion, smoothing = smoothed(name, table.trajectory, reach, rule)
    return Recording(source, motion, mount, table.start, [smoothing], table.warnings)


def from_joint_table(
    data: bytes, name: str, arm: Arm, load: Carried, rule: Rule, mount: Pose = ORIGIN
) -> Recording:
    """The same for a table of joints. `mount` is in the arm's link."""
    table = read_joints(data, name, arm)
    joints = table.trajectory
    source = f"{arm.link} in {arm.root}, from the columns of {', '.join(arm.joint_names)}"
    reach = load.reach_from(mount)
    if not joint_signals(name, arm, joints, reach).are_noisy(rule):
        linkage_of(arm, joints.names, None).require_reachable(joints.positions)
        return Recording(source, arm.link_motion(joints), mount, table.start, [], table.warnings, arm, joints)
    found = smoothed_joints(arm, {name: joints}, reach, rule)
    return Recording(
        source, found.link, mount, table.start, found.smoothings, table.warnings, arm, found.joints
    )
