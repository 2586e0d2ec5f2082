"""The options that say how to read a motion's file, and the recording that they give."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from robustness_ros.cli import options
from robustness_ros.errors import QueryError

if TYPE_CHECKING:
    from robustness_ros.scene import Pose
    from robustness_ros.tasks import Arm
    from robustness_ros.tasks.recordings.bags import Bag
    from robustness_ros.tasks.recordings.recording import Carried, Recording

_LARGEST_TABLE = 256 * 2**20  # bytes


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a CSV file of poses or of joints, or a rosbag2")
    add = parser.add_argument_group("reading the motion").add_argument
    add("--urdf", metavar="FILE", help="the robot, for a motion of its joints")
    add(
        "--frame",
        "--link",
        metavar="NAME",
        help="the frame or link that carries the load. Default: the scene's",
    )
    add(
        "--mount",
        nargs="+",
        type=options.number,
        metavar="N",
        help="X Y Z [ROLL PITCH YAW] of the scene frame on the carrier",
    )
    add(
        "--gravity",
        nargs=3,
        type=options.number,
        metavar=options.XYZ,
        help="m/s^2 in the frame that stands still",
    )
    add("--fixed-frame", metavar="NAME", help="the frame of a bag that stands still. Default: the odometry's")
    add("--topic", metavar="NAME", help="the odometry or the joint states, where a bag has several")
    add(
        "--noise",
        nargs=2,
        type=options.number,
        default=(None, None),
        metavar=("M", "RAD"),
        help="of the motion's samples; 0 0 turns smoothing off. Default: judged from the samples",
    )


def recording_of(arguments: Namespace, load: Carried) -> Recording:
    from robustness_ros.scene import Pose
    from robustness_ros.scene.files.disk import read_bytes
    from robustness_ros.tasks.recordings import bags
    from robustness_ros.tasks.recordings.bag_recordings import Choices, from_bag
    from robustness_ros.tasks.recordings.recording import from_joint_table, from_pose_table

    if any(noise is not None and noise < 0 for noise in arguments.noise):
        raise QueryError("--noise must not be negative")
    path = Path(arguments.file)
    rule = load.rule(*arguments.noise)
    mount = _mount_of(arguments.mount)
    if bags.is_bag(path):
        bag = bags.read_bag(path)
        arm = _arm_of(arguments, load.frame, bag)
        topic = arguments.topic and "/" + arguments.topic.lstrip("/")
        return from_bag(bag, load, rule, Choices(arguments.frame, arguments.fixed_frame, topic, mount, arm))
    if arguments.topic or arguments.fixed_frame or (arguments.frame and not arguments.urdf):
        raise QueryError("--topic and --fixed-frame are for a bag, and --frame is for a bag or a URDF")
    data = read_bytes(path, _LARGEST_TABLE)
    if arm := _arm_of(arguments, load.frame):
        return from_joint_table(data, arguments.file, arm, load, rule, mount or Pose())
    return from_pose_table(data, arguments.file, load, rule, mount or Pose())


def _mount_of(numbers: list[float] | None) -> Pose | None:
    from robustness_ros.scene import Pose

    if numbers is None:
        return None
    if len(numbers) not in (3, 6):
        raise QueryError(f"--mount takes X Y Z, or X Y Z ROLL PITCH YAW, and not {len(numbers)} numbers")
    return Pose.from_rpy(numbers[:3], numbers[3:] or (0, 0, 0))


def _arm_of(arguments: Namespace, scene_frame: str, bag: Bag | None = None) -> Arm | None:
    """Its link is the one that is chosen, or the scene frame, or one on which the bag has that frame."""
    from robustness_ros.tasks import Arm
    from robustness_ros.tasks.arms.urdf import read_urdf
    from robustness_ros.tasks.recordings.frames import Frames

    if not arguments.urdf:
        return None
    urdf = Path(arguments.urdf)
    links = read_urdf(urdf).links
    link = arguments.frame or scene_frame
    if bag is not None and not arguments.frame and link not in links:
        link = Frames(bag).static_ancestor(scene_frame, links) or link
    advice = f"name the link that carries the load with --link: {', '.join(links)}"
    if not arguments.frame and link not in links:
        raise QueryError(f"the scene frame '{link}' is no link of the robot; {advice}")
    arm = Arm.from_urdf(urdf, link, arguments.joint_limits and Path(arguments.joint_limits))
    if not arm.joint_names:
        raise QueryError(f"no joint moves the link '{link}'; {advice}")
    return arm
