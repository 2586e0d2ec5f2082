"""Seeded errands of the simulated arm in MuJoCo: at its own limits, slowed evenly, retimed, and retimed with leaning.

python -m benchmarks.arm_errands [--errands N] [--first SEED] [--jobs N]

MuJoCo reads the URDF itself. The joints follow the quintics of ros2_control through position and velocity loops of 12
Hz. Slowing evenly has no limit on jerk, which is why it can win on a short motion. About 1 mm of each shift is MuJoCo's
creep, which shrinks with the timestep.
"""

import argparse
import multiprocessing
import sys
from dataclasses import replace

import numpy as np

from benchmarks.measuring import print_table
from examples.simulated_robot.arm import motions
from examples.simulated_robot.arm.execution import Run, execute
from examples.simulated_robot.arm.motions import JOINTS, SAFETY_FACTOR, Errand
from robustness_ros import tasks
from robustness_ros.analysis import Analysis

OWN_LIMITS = "at the arm's own limits"
EVENLY = "slowed evenly"
RETIMED = "retimed"
LEANING = "retimed, leaning"


def timings(errand: Errand) -> dict[str, tasks.JointTrajectory]:
    analysis = Analysis(errand.scene)
    arm = motions.make_arm()
    plan = motions.at_own_limits(errand)
    # Taking k times as long divides every load on a level tray by k squared.
    margin = SAFETY_FACTOR * tasks.check_joint_trajectory(analysis, arm, plan).margins.min()
    k = max(1.0, margin**-0.5)
    slowed = tasks.JointTrajectory(
        plan.names, k * plan.times, plan.positions, plan.velocities / k, plan.accelerations / k**2
    )

    def retimed(max_tilt: float) -> tasks.JointTrajectory:
        limits = {"safety_factor": SAFETY_FACTOR, "max_jerk": motions.MAX_JERK, "max_tilt": max_tilt}
        return tasks.retime_joints(analysis, arm, JOINTS, errand.waypoints, **limits)

    return {OWN_LIMITS: plan, EVENLY: slowed, RETIMED: retimed(0.0), LEANING: retimed(motions.MAX_TILT)}


def runs_of(seed: int) -> dict[str, Run]:
    errand = motions.make_errand(seed)
    runs = {name: replace(execute(errand, timing), samples=[]) for name, timing in timings(errand).items()}
    results = [f"{run.duration:.2f} s, {1000 * run.shift:.1f} mm" for run in runs.values()]
    print(f"seed {seed}: {'; '.join(results)}", file=sys.stderr, flush=True)
    return runs


def summary(name: str, runs: list[Run], evenly: list[Run]) -> list[str]:
    saved = 1 - np.array([run.duration / other.duration for run, other in zip(runs, evenly, strict=True)])
    kept = [run.shift for run in runs if run.kept]
    return [
        name,
        str(sum(run.fell for run in runs)),
        str(sum(not (run.kept or run.fell) for run in runs)),
        str(len(kept)),
        f"{1000 * max(kept):.1f} mm" if kept else "",
        f"{np.mean([run.duration for run in runs]):.2f} s",
        ""
        if name in (OWN_LIMITS, EVENLY)
        else f"{saved.mean():.0%} ({saved.min():.0%} to {saved.max():.0%})",
    ]


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--errands", type=int, default=30)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--jobs", type=int, default=2, help="errands at once")
    arguments = parser.parse_args()
    with multiprocessing.get_context("spawn").Pool(arguments.jobs) as pool:
        errands = pool.map(runs_of, range(arguments.first, arguments.first + arguments.errands), chunksize=1)
    runs = {name: [errand[name] for errand in errands] for name in errands[0]}
    header = [
        "timing",
        "fell",
        "slid or rocked",
        "kept",
        "largest shift if kept",
        "mean time",
        "saved on slowing evenly",
    ]
    print_table(header, [summary(name, found, runs[EVENLY]) for name, found in runs.items()])
    ours = runs[RETIMED] + runs[LEANING]
    print(
        f"On the retimed motions, joints were up to {1000 * max(run.tracking_error for run in ours):.1f} mrad off."
    )
    return 0 if all(run.kept for run in ours) else 1


if __name__ == "__main__":
    sys.exit(main())
