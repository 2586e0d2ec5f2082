"""Speed against baselines, as ratios within one run. Every analysis starts from a loaded scene and nothing else.

The baseline of a map is Clarabel at its default settings, with only `solve` timed, on 1,000 of the points and scaled to
all. compas_cra's time leaves out its contacts. A map's time goes on the points that must be solved, most of which lie
along the steps where one way of giving way takes over from another. Each starts from rest: from a neighbour's collapse
it would be quicker, but could end in another mechanism than its own.
"""

import multiprocessing
import resource
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from benchmarks.baselines.programs import cone_robustness
from benchmarks.measuring import duration, print_table, timed
from benchmarks.scans import ten_scans
from benchmarks.workloads import example, separate_piles, surface_pushes, wall
from robustness_ros.analysis import Analysis
from robustness_ros.scene import Pose
from robustness_ros.tasks import acceleration_limits

_SAMPLE = 1000  # points on which the baseline is timed, before it is scaled to all


def _row(work: str, ours: float, against: str, theirs: float, note: str = "") -> list[str]:
    return [work, duration(ours), against, duration(theirs), f"{theirs / ours:.0f} times faster", note]


def surface(work: str, scene_of, count: int, method: str, tolerance: float, repeats: int) -> list[str]:
    pushes = surface_pushes(scene_of(), count)
    ours, forces = timed(
        lambda scene: Analysis(scene, method).robustness(
            pushes.names, pushes.points, pushes.directions, tolerance
        ),
        scene_of,
        repeats,
    )
    sample, rows = pushes.sample(_SAMPLE)
    exact, seconds = cone_robustness(Analysis(scene_of()), sample)
    shares = forces[rows][np.isfinite(exact)] / exact[np.isfinite(exact)]
    note = f"{shares.min():.3f} to {shares.max():.3f} of the cone program"
    return _row(work, ours, "one Clarabel solve a point", seconds * count / _SAMPLE, note)


def arch() -> list[str]:
    from benchmarks.baselines import cra  # not in the process whose memory is measured

    theirs, verdict = timed(cra.stands, cra.arch, 3)
    ours, stable = timed(lambda scene: Analysis(scene).stable, lambda: cra.scene_of(cra.arch()))
    note = "both say that it stands" if stable and verdict else f"stands: {stable}; by compas_cra: {verdict}"
    return _row("verdict on a 20-block arch", ours, "compas_cra's CRA solve", theirs, note)


def update() -> list[str]:
    """Each of the 30 objects is moved by 2 mm in turn, and the times are averaged."""
    scene = separate_piles(10)
    before = Analysis(scene)
    acceleration_limits(before)
    changed = [
        scene.with_objects(item.moved(Pose((0.002, 0, 0)) @ item.pose))
        for item in scene.objects
        if not item.fixed
    ]
    ours, theirs = (
        timed(lambda scenes: [acceleration_limits(of(s)) for s in scenes], lambda: changed, 1, cold=False)[0]  # noqa: B023
        / len(changed)
        for of in (before.updated, Analysis)
    )
    return _row("new limits after one object moves, ten piles", ours, "analysing it all again", theirs)


def _query_seconds(courses: int) -> tuple[float, float, float]:
    """The first query with its contacts and rest forces, a further query, and the process's peak megabytes."""
    point = (0, -0.05, 0.1 * courses - 0.05)
    direction = (0, 1, 0)

    def query(analysis: Analysis) -> Analysis:
        analysis.robustness(f"brick_{courses - 1}_0", point, direction)
        return analysis

    first, analysis = timed(query, lambda: Analysis(wall(courses)))
    further = timed(query, lambda: analysis, cold=False)[0]
    return first, further, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def scaling() -> list[list[str]]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        small, large = pool.map(_query_seconds, (7, 24))
    return [
        [
            f"{which} query, 300 bricks",
            duration(large[k]),
            "28 bricks",
            duration(small[k]),
            f"{large[k] / small[k]:.0f} times slower",
            f"{large[2]:.0f} MB at the peak" * (k == 0),
        ]
        for k, which in enumerate(("first", "a further"))
    ]


def contacts_of_scans() -> list[str]:
    seconds = timed(lambda scene: Analysis(scene).interfaces, ten_scans, 3)[0]
    again = timed(lambda scene: Analysis(scene).interfaces, ten_scans, 3, cold=False)[0]
    return [
        "contacts of ten scans",
        duration(seconds),
        "",
        "",
        "",
        f"{duration(again)} once each mesh has been seen",
    ]


def main() -> None:
    rows = [
        *scaling(),
        surface("`graph`, Table, 10,000 points", lambda: example("table"), 10_000, "graph", 0.01, 15),
        surface("`elastic`, the same, at 1%", lambda: example("table"), 10_000, "elastic", 0.01, 9),
        surface("`elastic`, 21 bricks, 73,500 points, at 5%", lambda: wall(6), 73_500, "elastic", 0.05, 5),
        surface("`equilibrium`, Table, at 1%", lambda: example("table"), 10_000, "equilibrium", 0.01, 9),
        surface(
            "`equilibrium`, 21 bricks, 73,500 points, at 5%", lambda: wall(6), 73_500, "equilibrium", 0.05, 3
        ),
        arch(),
        update(),
        contacts_of_scans(),
    ]
    print_table(["work", "time", "against", "its time", "ratio", "note"], rows)


if __name__ == "__main__":
    main()
