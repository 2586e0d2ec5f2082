"""The motion of a load's carrier in a bag: a chain of odometry, transforms and joint states."""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from robustness_ros.errors import QueryError
from robustness_ros.scene import Pose
from robustness_ros.scene.checks import shown
from robustness_ros.tasks.arms.arm import Arm
from robustness_ros.tasks.arms.joint_trajectory import JointTrajectory
from robustness_ros.tasks.recordings.bags import Bag
from robustness_ros.tasks.recordings.frames import Frames, Step, pose_along
from robustness_ros.tasks.recordings.joint_tracks import SmoothedJoints, smoothed_joints
from robustness_ros.tasks.recordings.recording import Carried, Recording
from robustness_ros.tasks.recordings.tracks import Rule, Smoothing, chained, common_times, smoothed
from robustness_ros.tasks.transport.inertia import ORIGIN
from robustness_ros.tasks.transport.trajectory import Trajectory

_UNNAMED = "world"  # the frame of a scene that names none
_RAGGED = 0.5  # seconds by which the topics of a bag ordinarily start or end apart


@dataclass(frozen=True)
class Choices:
    """What a user may say of a bag. With None, the bag decides.

    Attributes:
        frame: the one that carries the load. With an `arm`, that is its link.
        fixed_frame: the one that stands still.
        topic: of the odometry or the joint states.
        mount: the pose of the scene frame on the carrier.
    """

    frame: str | None = None
    fixed_frame: str | None = None
    topic: str | None = None
    mount: Pose | None = None
    arm: Arm | None = None


class _Chain(NamedTuple):
    links: list[Trajectory | Pose]
    smoothings: list[Smoothing]


def from_bag(bag: Bag, load: Carried, rule: Rule, choices: Choices) -> Recording:
    """With an arm, its joint states lead from its root to its link. TF or odometry give the rest."""
    _check_topics(bag, choices)
    frames = Frames(bag, choices.topic)
    arm = choices.arm
    frame = arm.link if arm else _carrier(frames, load.frame, choices.frame)
    mount, warnings = _mount(frames, frame, load.frame, choices.mount)
    fixed, steps = frames.chain(arm.root if arm else frame, choices.fixed_frame)
    moving = [step for step in steps if step.moves]
    if not (arm or moving):
        raise QueryError(
            f"{shown(frame)} does not move in {shown(fixed)} in this bag. Name the frame that carries the load "
            f"with --frame; the frames are {', '.join(frames.names)}"
        )
    origin = bag.first_stamp()
    reach = load.reach_from(mount)
    joints = (
        smoothed_joints(arm, _joint_states(bag, arm, choices.topic, origin), reach, rule) if arm else None
    )
    chain = _smoothed_chain(steps, joints, origin, reach, rule)

    series = [link.times for link in chain.links if isinstance(link, Trajectory)]
    times = common_times(series)
    if max(map(np.ptp, series)) - np.ptp(times) > 2 * _RAGGED:
        warnings.append(
            f"only the {np.ptp(times):.3g} s in which the bag has every part of the motion are checked"
        )
    motion = chained(chain.links, times)
    sources = [*dict.fromkeys(step.link.topic for step in moving), *["joint states"] * bool(arm)]
    recording = Recording(
        source=f"{frame} in {fixed}, from {' and '.join(sources)}",
        motion=replace(motion, times=times - times[0]),
        mount=mount,
        start=origin / 1e9 + times[0],
        smoothings=[smoothing.later(-times[0]) for smoothing in chain.smoothings],
        warnings=warnings,
    )
    if joints is None or moving:
        return recording
    return replace(recording, arm=arm, joints=joints.joints, root=pose_along(steps))


def _check_topics(bag: Bag, choices: Choices) -> None:
    usable = sorted({link.topic for link in bag.odometry} | set(bag.joints))
    if choices.topic is not None and choices.topic not in usable:
        listed = ", ".join(usable) or "none"
        raise QueryError(
            f"{shown(choices.topic)} has no odometry or joint states; the topics that do are: {listed}"
        )
    if choices.arm is not None:
        return
    only_joints = bag.joints and not bag.odometry and all(link.is_static for link in bag.transforms)
    if only_joints or choices.topic in bag.joints:
        raise QueryError("joint states need the robot: give --urdf")
    if not (bag.odometry or bag.transforms):
        raise QueryError(
            f"the bag has no odometry, TF or joint states; its topics are: {', '.join(bag.topics) or 'none'}"
        )


def _carrier(frames: Frames, scene_frame: str, chosen: str | None) -> str:
    listed = ", ".join(frames.names)
    if chosen is not None and chosen not in frames.names:
        raise QueryError(f"the bag has no frame {shown(chosen)}; its frames are {listed}")
    frame = chosen or (
        scene_frame if scene_frame in frames.names and scene_frame != _UNNAMED else frames.base()
    )
    if frame is None:
        raise QueryError(f"name the frame that carries the load with --frame; the bag's frames are {listed}")
    return frame


def _mount(frames: Frames, frame: str, scene_frame: str, given: Pose | None) -> tuple[Pose, list[str]]:
    """The pose of the scene frame on the carrier, and a warning if nothing says where it is."""
    mount = given or (frames.welded(frame, scene_frame) if scene_frame != _UNNAMED else None)
    if mount is not None:
        return mount, []
    return ORIGIN, [
        f"the scene frame {shown(scene_frame)} is taken to be {shown(frame)}, since the bag does not fix it there; "
        "if it is elsewhere, give --frame or --mount"
    ]


def _joint_states(bag: Bag, arm: Arm, topic: str | None, origin: int) -> dict[str, JointTrajectory]:
    """The joints that move the link, in groups that share their stamps, by their names in words."""
    topics = [topic] if topic in bag.joints else list(bag.joints)
    groups: dict[bytes, dict[str, tuple[np.ndarray, np.ndarray]]] = defaultdict(dict)
    for joint in arm.joint_names:
        sources = [name for name in topics if joint in bag.joints[name]]
        if not sources:
            recorded = sorted({name for source in topics for name in bag.joints[source]})
            raise QueryError(
                f"the bag has no states of the joint {shown(joint)}; it has: {', '.join(recorded) or 'none'}"
            )
        if len(sources) > 1:
            raise QueryError(
                f"choose the joint states with --topic: {shown(joint)} is on {' and '.join(sources)}"
            )
        times, rows = bag.joints[sources[0]][joint].in_order(f"{joint} on {sources[0]}", origin)
        groups[times.tobytes()][joint] = times, rows
    parts = {}
    for group in groups.values():
        times, _ = next(iter(group.values()))
        source = "joint states" if len(groups) == 1 else f"the states of {', '.join(group)}"
        parts[source] = JointTrajectory(group, times, np.hstack([rows for _, rows in group.values()]))
    return parts


def _smoothed_chain(
    steps: list[Step], joints: SmoothedJoints | None, origin: int, reach: float, rule: Rule
) -> _Chain:
    """From the load upward, since a turn of a frame counts by how far the load is from it."""
    chain = _Chain([joints.link], joints.smoothings[::-1]) if joints else _Chain([], [])
    for step in reversed(steps):
        if step.moves:
            distance = reach + sum(map(_span_of, chain.links))
            motion, smoothing = smoothed(str(step.link), step.poses(origin), distance, rule)
            chain.smoothings.append(smoothing)
        chain.links.append(motion if step.moves else step.pose())
    return _Chain(chain.links[::-1], chain.smoothings[::-1])


def _span_of(link: Trajectory | Pose) -> float:
    """The most metres from a link's parent to its child."""
    positions = link.position if isinstance(link, Pose) else link.positions
    return float(np.linalg.norm(positions, axis=-1).max())
