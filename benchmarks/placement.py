"""Placement on nine scenes, beside uniform sampling and the Approx heuristic, and checked in MuJoCo.

python -m benchmarks.placement [--seeds 50]

The item must rest on the pile, since the floor would make every scene easy. Times include contacts and rest forces.

A pose stands in MuJoCo if nothing moves by 3 mm in a second. The first verified pose is the paper's criterion, and only
the weights of the drawn points differ between its columns.
"""

import argparse
import time
from functools import partial

import numpy as np

from benchmarks.approx import approx_robustness
from benchmarks.measuring import duration, print_table
from benchmarks.placement_scenes import nine_scenes
from benchmarks.simulation import stands
from robustness_ros.analysis import Analysis
from robustness_ros.scene import Box, Pose, Scene, SceneObject
from robustness_ros.tasks import check_placement, plan_placement
from robustness_ros.tasks.placement.check import PlacementChecker
from robustness_ros.tasks.placement.request import Request
from robustness_ros.tasks.placement.search import PlacementSearch

_TRIES = 500
_SIMULATED = 5  # seeds whose best pose is simulated, in each scene
_CANDIDATES = 200

_GUIDES = {
    "robustness": lambda analysis: analysis.robustness,
    "Approx": lambda analysis: partial(approx_robustness, analysis),
    "uniform": lambda analysis: lambda name, points, directions: np.full(len(points), np.inf),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--seeds", type=int, default=50)
    seeds = range(parser.parse_args().seeds)
    scenes = nine_scenes()
    print_table(["candidates", "stand", "checked a second"], _checks(scenes["Table"][0]))
    print_table(
        ["scene", "success", "median", "slowest", "mean robustness (N)", "stand in MuJoCo"],
        [[name, *_whole_plans(*case, seeds)] for name, case in scenes.items()],
    )
    print("The first pose: success, median time, mean tries, mean robustness\n")
    print_table(["scene", *_GUIDES], [[name, *_first_poses(*case, seeds)] for name, case in scenes.items()])


def _pile(scene: Scene) -> list[str]:
    return [item.name for item in scene.objects if not item.fixed]


def _whole_plans(scene: Scene, item: SceneObject, seeds: range) -> list[str]:
    seconds = []
    best = []
    for seed in seeds:
        start = time.perf_counter()
        best += plan_placement(scene, item, seed, on=_pile(scene))[:1]
        seconds.append(time.perf_counter() - start)
    standing = [stands(scene.with_objects(item.moved(found.pose))) for found in best[:_SIMULATED]]
    return [
        f"{len(best)} of {len(seeds)}",
        duration(np.median(seconds)),
        duration(max(seconds)),
        f"{np.mean([found.robustness for found in best]):.2f}",
        f"{sum(standing)} of {len(standing)}",
    ]


def _first_poses(scene: Scene, item: SceneObject, seeds: range) -> list[str]:
    """The paper's criterion. The guides take turns, so that a change in the machine's load favours none."""
    runs = np.array([[_first_pose(scene, item, seed, guide) for guide in _GUIDES.values()] for seed in seeds])
    return [
        f"{np.isfinite(forces).mean():.0%}, {duration(np.median(seconds))}, {tries.mean():.1f}, "
        f"{np.nanmean(forces):.2f} N"
        for seconds, tries, forces in runs.transpose(1, 2, 0)
    ]


def _first_pose(scene: Scene, item: SceneObject, seed: int, guide) -> tuple[float, int, float]:
    start = time.perf_counter()
    checker = PlacementChecker(scene, item)
    request = Request(seed, 1, np.inf, "robustness", False, None, frozenset(_pile(scene)))
    search = PlacementSearch(checker, request, guide(checker.before))
    while search.tries < _TRIES and not len(search.ranking):
        search.attempt()
    return (
        time.perf_counter() - start,
        search.tries,
        search.ranking.best(1)[0].robustness if len(search.ranking) else np.nan,
    )


def _checks(table: Scene) -> list[list[str]]:
    """On five objects: the table with one cube on it and one beside it."""
    cubes = [
        SceneObject(name, Box((0.1, 0.1, 0.1)), mass=1.0, position=place)
        for name, place in (("on", (-0.1, 0, 0.27)), ("beside", (0.3, 0.25, 0.05)))
    ]
    scene = table.with_objects(*cubes)
    item = SceneObject("item", Box((0.06, 0.06, 0.06)), mass=0.3)
    rng = np.random.default_rng(0)

    def poses(low: tuple[float, float], high: tuple[float, float], heights: list[float]) -> list[Pose]:
        return [
            Pose.from_rpy((*rng.uniform(low, high), rng.choice(heights)), (0, 0, rng.uniform(0, np.pi)))
            for _ in range(_CANDIDATES)
        ]

    rows = []
    for name, candidates in {
        "on the table, in a pile of five": poses((0, -0.09), (0.19, 0.09), [0.25]),
        "on the floor": poses((0.3, -0.3), (0.6, 0.1), [0.03]),
        "anywhere at the height of the floor or the slab": poses((-0.3, -0.2), (0.3, 0.2), [0.03, 0.25]),
    }.items():
        start = time.perf_counter()
        found = check_placement(Analysis(scene), item, candidates)
        rate = len(found) / (time.perf_counter() - start)
        rows.append([name, f"{sum(one.stable for one in found)} of {len(found)}", f"{rate:.0f}"])
    return rows


if __name__ == "__main__":
    main()
