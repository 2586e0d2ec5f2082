"""Checking and retiming a UR5's motion under a table of three objects, against TOPP-RA with no load."""

import argparse
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import toppra
from scipy.interpolate import CubicSpline

from benchmarks.measuring import duration, print_table
from robustness_ros import tasks
from robustness_ros.analysis import Analysis
from robustness_ros.scene import load_scene

ROOT = Path(__file__).parent.parent
MAX_VELOCITY = 3.1416
MAX_ACCELERATION = 20.0
SECONDS = 3.0  # of the motion that is checked
COUNTS = (100, 1000)
SHORT_TRIP = [(0, 0, 0), (0.8, 0, 0)]


def path(shares: np.ndarray) -> np.ndarray:
    """(N, 6) joints of a sweep that lifts, reaches and turns, with the flange level."""
    pan = 2 * shares - 1
    lift = 0.4 * np.sin(3 * shares) - 1.2
    elbow = 1.4 - 0.6 * shares**2
    level = -np.pi / 2 - lift - elbow
    return np.column_stack([pan, lift, elbow, level, np.full_like(pan, np.pi / 2), shares / 2])


def smooth_motion(names: tuple[str, ...], count: int) -> tasks.JointTrajectory:
    times = np.linspace(0, SECONDS, count)
    shares = times / SECONDS
    positions = path(10 * shares**3 - 15 * shares**4 + 6 * shares**5)
    spline = CubicSpline(times, positions, bc_type="clamped")
    return tasks.JointTrajectory(names, times, positions, spline(times, 1), spline(times, 2))


def unloaded(waypoints: np.ndarray) -> Any:
    limits = [
        toppra.constraint.JointVelocityConstraint(np.full(6, MAX_VELOCITY)),
        toppra.constraint.JointAccelerationConstraint(np.full(6, MAX_ACCELERATION)),
    ]
    spline = toppra.SplineInterpolator(np.linspace(0, 1, len(waypoints)), waypoints)
    return toppra.algorithm.TOPPRA(limits, spline).compute_trajectory(0, 0)


def processor_time(
    repeats: int, work: Callable[..., Any], *arguments: Any, **options: Any
) -> tuple[float, Any]:
    """The median seconds of all threads, and the last result."""
    seconds = []
    for _ in range(repeats):
        start = time.process_time()
        result = work(*arguments, **options)
        seconds.append(time.process_time() - start)
    return float(np.median(seconds)), result


def speeds(table: Analysis, arm: tasks.Arm) -> None:
    names = arm.joint_names
    times = []
    for count in COUNTS:
        waypoints = path(np.linspace(0, 1, count))
        check, _ = processor_time(5, tasks.check_joint_trajectory, table, arm, smooth_motion(names, count))
        retiming, _ = processor_time(5, tasks.retime_joints, table, arm, names, waypoints)
        times.append([check, retiming, processor_time(5, unloaded, waypoints)[0]])
    few, many = np.array(times)
    works = ["`check_joint_trajectory`", "`retime_joints`", "TOPP-RA with no load"]
    goals = [duration(0.05), duration(max(5 * few[2], 0.3)), ""]
    print_table(
        ["processor time", f"{COUNTS[0]} waypoints", "goal", f"{COUNTS[1]} waypoints", "ratio (goal: 12)"],
        [
            [work, duration(short), goal, duration(long), f"{long / short:.1f}"]
            for work, short, goal, long in zip(works, few, goals, many, strict=True)
        ],
    )


def leans(table: Analysis, arm: tasks.Arm) -> None:
    bottle = Analysis(load_scene(ROOT / "test/cases/scenes/bottle.yaml"))
    sweep = (arm, arm.joint_names, path(np.linspace(0, 1, COUNTS[0])))
    options: list[dict] = [{}, {"max_jerk": 50}, {"max_tilt": 0.7}, {"max_tilt": 0.7, "max_jerk": 50}]
    rows = []
    for name, load in (("bottle", bottle), ("table", table)):
        for trip, retime, way in (
            ("0.8 m", tasks.retime, (SHORT_TRIP,)),
            ("UR5", tasks.retime_joints, sweep),
        ):
            found = [processor_time(1, retime, load, *way, **chosen) for chosen in options]
            rows.append(
                [f"{name}, {trip}", *(f"{plan.duration:.2f} s ({duration(cost)})" for cost, plan in found)]
            )
    print_table(["trip (processor time)", "level", "`max_jerk=50`", "`max_tilt=0.7`", "both"], rows)


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    table = Analysis(load_scene(ROOT / "config/examples/table.yaml"))
    arm = tasks.Arm.from_urdf(ROOT / "examples/ur5.urdf", "tool0")
    speeds(table, arm)
    leans(table, arm)


if __name__ == "__main__":
    main()
