"""`robustness trajectory --retime`: the same path at the fastest timing that keeps the load."""

from __future__ import annotations

import warnings
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from robustness_ros.cli import options
from robustness_ros.cli.report import Report, amount
from robustness_ros.errors import QueryError, SceneWarning

if TYPE_CHECKING:
    from robustness_ros.analysis import Analysis
    from robustness_ros.tasks import Arm
    from robustness_ros.tasks.recordings.recording import Carried, Recording

_LIMITS = ("max_speed", "max_angular_speed", "max_acceleration", "max_jerk", "max_tilt")


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("retiming").add_argument
    number = options.number
    add(
        "--retime",
        type=options.new_file([".csv"]),
        metavar="CSV",
        help="write the fastest safe timing of the path",
    )
    add("--max-speed", type=number, metavar="M/S", help="of the carrier, for poses")
    add("--max-angular-speed", type=number, metavar="RAD/S", help="of the carrier, for poses")
    add("--joint-limits", metavar="YAML", help="MoveIt's joint_limits.yaml")
    add(
        "--max-acceleration",
        type=number,
        metavar="A",
        help="of the carrier, or of each joint that has no limit",
    )
    add("--max-jerk", type=number, metavar="M/S^3", help="of the carrier's origin")
    add("--max-tilt", type=number, metavar="RAD", help="let the tray lean; then check for collisions again")


def check_arguments(arguments: Namespace) -> None:
    """Before the long run."""
    misplaced = ("max_speed", "max_angular_speed") if arguments.urdf else ("joint_limits",)
    for name in (*_LIMITS, "joint_limits"):
        if getattr(arguments, name) is None:
            continue
        flag = "--" + name.replace("_", "-")
        if not arguments.retime:
            raise QueryError(f"{flag} is for --retime")
        if name in misplaced:
            raise QueryError(f"{flag} is for a motion {'without' if arguments.urdf else 'with'} --urdf")
    if arguments.retime and Path(arguments.retime).resolve() == Path(arguments.file).resolve():
        raise QueryError(f"--retime would overwrite {arguments.file}; name another file")


def write_retimed(
    arguments: Namespace, analysis: Analysis, recording: Recording, load: Carried, report: Report
) -> None:
    from robustness_ros import tasks
    from robustness_ros.scene.files.disk import write_bytes
    from robustness_ros.tasks.recordings.joint_tables import joint_bytes
    from robustness_ros.tasks.recordings.pose_tables import pose_bytes
    from robustness_ros.tasks.recordings.waypoints import waypoint_rows
    from robustness_ros.tasks.transport.poses import checked_gravity

    mount = recording.mount
    rows = waypoint_rows(recording, load.reach_from(mount))
    limits = {name: getattr(arguments, name) for name in _LIMITS if getattr(arguments, name) is not None}
    limits["safety_factor"] = arguments.safety_factor
    if recording.arm and recording.joints:
        arm = recording.arm
        _warn_of_missing_limits(arguments, arm, recording.joints.names)
        gravity = checked_gravity(analysis, arguments.gravity) @ recording.root.rotation
        waypoints = recording.joints.positions[rows]
        joints = tasks.retime_joints(
            analysis, arm, recording.joints.names, waypoints, mount, gravity=gravity, **limits
        )
        check = tasks.check_joint_trajectory(analysis, arm, joints, mount, gravity)
        duration = joints.duration
        data = joint_bytes(joints)
    elif arguments.urdf:
        raise QueryError("the base moves too, so the joints cannot be retimed alone")
    else:
        motion = recording.motion
        gravity = arguments.gravity
        poses = tasks.retime(
            analysis, motion.positions[rows], motion.orientations[rows], mount, gravity=gravity, **limits
        )
        check = tasks.check_trajectory(analysis, poses, mount, gravity)
        duration = poses.duration
        data = pose_bytes(poses)
    write_bytes(Path(arguments.retime), data)
    report.lines += [
        "",
        f"retimed: {amount(duration, 's')} in place of {amount(recording.motion.duration, 's')}",
    ]
    if arguments.max_tilt:
        report.lines.append("the tray leans, so check the new motion for collisions")
    if not check.safe_to_stop:
        report.lines.append("the load would fall at an emergency stop while the tray leans")
    report.data |= {"retimed_duration": duration, "safe_to_stop": check.safe_to_stop}
    report.wrote(arguments.retime, "retimed")


def _warn_of_missing_limits(arguments: Namespace, arm: Arm, names: tuple[str, ...]) -> None:
    missing = [name for name in names if arm.mechanism.limits_of(name).acceleration is None]
    if missing and arguments.max_acceleration is None:
        message = (
            f"no acceleration limit is known for {', '.join(missing)}, so the timing may be too fast for the arm; "
            "give --joint-limits or --max-acceleration"
        )
        warnings.warn(message, SceneWarning, stacklevel=1)
