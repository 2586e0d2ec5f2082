"""Sixty missions of the simulated robot, on the real nodes: python -m benchmarks.missions.

Each is driven in real time, so run this on an idle computer. MuJoCo decides what slides or falls. The published limits
are compared with the library's for the true poses, friction and gravity.

Limits and status are judged from one second after the camera first shows a change. No two drives are quite the same, as
the nodes run on their own clocks. Nav2's real smoother runs on the wall clock, so a simulation that falls behind can
lose its load with it.
"""

import argparse
import json
import math
import multiprocessing
import warnings
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.ideal_drives import drive_ideally
from benchmarks.measuring import print_table
from benchmarks.mission_drives import DRIVES
from benchmarks.scans import scan
from examples.simulated_robot import loads
from examples.simulated_robot.journey import Outcome
from examples.simulated_robot.judging import highest_ratio, troubles
from examples.simulated_robot.loads import Item
from examples.simulated_robot.missions import CHANGES, SOURCES, Mission, make_mission
from robustness_ros.scene import Pose, SceneObject, SceneWarning

MISSIONS = 60


class Score(NamedTuple):
    """One drive of one mission.

    Attributes:
        seconds, ideal_seconds: of driving, and the same with exact poses and no margin.
        pace: simulated seconds for each second of the wall clock.
        shift: the most metres that a corner of an object moved.
        highest_ratio: of a published limit to the true one.
        judged, troubles: how many moments there were with nothing being handled, and what the status said at those
            at which it was not OK.
    """

    seed: int
    drive: str
    arrived: bool
    seconds: float
    ideal_seconds: float
    pace: float
    deviation: float
    lost: dict[str, str]
    shift: float
    highest_ratio: float
    judged: int
    troubles: list[str]


def scans(rng: np.random.Generator) -> list[Item]:
    """A bottle of cleanser or of mustard, with its narrow side forward, and a block that looks the same from behind."""
    bottle = str(rng.choice(["021_bleach_cleanser", "006_mustard_bottle"]))
    items = []
    for name, file, side, symmetry in (("block", "036_wood_block", 1, {"z": 2}), ("bottle", bottle, -1, {})):
        heading = math.pi / 2 + rng.uniform(-0.4, 0.4)
        pose = Pose.from_rpy(loads.REAR + np.array([0, 0.1 * side, 0]), (0, 0, heading))
        items.append(Item(SceneObject(name, scan(file), mass=0.5).moved(pose), name, symmetry))
    return items


def mission_of(seed: int) -> Mission:
    """Every 36 in a row have each load with each change and each source."""
    kinds = (loads.bottles, loads.stack, loads.slab_on_legs, scans)
    change = CHANGES[(seed + seed // 12) % len(CHANGES)]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SceneWarning)  # scans are open meshes
        return make_mission(seed, kinds[seed % len(kinds)], change, SOURCES[seed % len(SOURCES)])


def score(seed: int, drive: str) -> Score:
    warnings.simplefilter("ignore", SceneWarning)
    mission = mission_of(seed)
    outcome: Outcome = DRIVES[drive](mission)
    return Score(
        seed=seed,
        drive=drive,
        arrived=outcome.arrived,
        seconds=outcome.driving_time,
        ideal_seconds=math.nan if drive == "unlimited" else drive_ideally(mission, drive).driving_time,
        pace=outcome.pace,
        deviation=float(outcome.deviation),
        lost=outcome.lost,
        shift=max(outcome.shifts.values()),
        highest_ratio=highest_ratio(mission, outcome),
        judged=sum(not sample.is_handled for sample in outcome.samples),
        troubles=troubles(outcome),
    )


def report(scores: Iterable[Score]) -> None:
    by_drive: dict[str, dict[int, Score]] = {}
    for found in scores:
        by_drive.setdefault(found.drive, {})[found.seed] = found
    rows = []
    for drive, by_seed in by_drive.items():
        own = list(by_seed.values())
        slowdowns = [found.seconds / found.ideal_seconds for found in own]
        ok = 1 - sum(len(found.troubles) for found in own) / sum(found.judged for found in own)
        has_nodes = drive != "unlimited"
        rows.append(
            [
                drive,
                f"{sum(found.arrived for found in own)} of {len(own)}",
                str(sum(bool(found.lost) for found in own)),
                f"{1000 * max(found.shift for found in own):.1f}",
                f"{max(found.highest_ratio for found in own):.2f}" if has_nodes else "",
                f"{ok:.2%}" if has_nodes else "",
                f"{np.median(slowdowns):.2f}" if has_nodes else "",
                f"{np.median([found.deviation for found in own]):.2f}, {max(found.deviation for found in own):.2f}",
            ]
        )
    header = ["drive", "arrived", "lost a load", "largest shift, mm", "highest limit / true", "status OK"]
    print_table([*header, "median time / exact", "off the path, m: median, worst"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--drives", nargs="*", choices=DRIVES, default=list(DRIVES))
    parser.add_argument("--seeds", nargs="+", type=int, default=range(MISSIONS))
    parser.add_argument("--jobs", type=int, default=1, help="missions at once; each takes about one core")
    parser.add_argument("--keep", type=Path, help="a file that collects the scores of several runs")
    arguments = parser.parse_args()
    kept = arguments.keep.read_text().splitlines() if arguments.keep and arguments.keep.exists() else []
    scores = [Score(**json.loads(line)) for line in kept]
    work = list(product(arguments.seeds, arguments.drives))
    with ProcessPoolExecutor(arguments.jobs, multiprocessing.get_context("spawn")) as pool:
        for future in [pool.submit(score, *each) for each in work]:
            found = future.result()
            scores.append(found)
            print(found._replace(troubles=sorted(set(found.troubles))), flush=True)
            if arguments.keep:
                with arguments.keep.open("a") as file:
                    print(json.dumps(found._asdict()), file=file)
    report(scores)
    paces = [found.pace for found in scores if found.drive != "unlimited"] or [math.nan]
    print(
        f"Simulated time ran at {np.median(paces):.2f} of real time in the median, and {min(paces):.2f} at least."
    )


if __name__ == "__main__":
    main()
