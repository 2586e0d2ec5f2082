"""Interlocked pallets, against one solve of the cone program by Clarabel in the same run."""

import argparse
import resource
import time
from collections.abc import Callable

from benchmarks.measuring import duration, print_table
from benchmarks.workloads import pallet
from robustness_ros import tasks
from robustness_ros.analysis import Analysis

_DIRECTION = (0.8, 0.6, 0.0)


def one_direction(analysis: Analysis) -> float:
    return analysis.max_acceleration(_DIRECTION, 0)[0]


def half_spaces(analysis: Analysis) -> float:
    return tasks.acceleration_limits(analysis).horizontal_limit()


def at_a_confidence(analysis: Analysis) -> float:
    return tasks.assess_risk(analysis).max_acceleration(tasks.horizontal_directions(72)).min()


def _seconds(work: Callable[[Analysis], float], analysis: Analysis) -> tuple[float, float, float]:
    """On the clock and on the processors, and the limit that was found."""
    clock = time.perf_counter()
    processors = time.process_time()
    limit = work(analysis)
    return time.perf_counter() - clock, time.process_time() - processors, limit


def row(title: str, work: Callable[[Analysis], float], size: tuple[int, int, int]) -> list[str]:
    """Our time includes contacts and rest forces; the baseline's does not."""
    scene = pallet(*size)
    clock, processors, limit = _seconds(work, Analysis(scene))
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    bound = Analysis(scene, "equilibrium")
    for solved in bound.piles:
        solved.friction.locked  # noqa: B018
    baseline = _seconds(one_direction, bound)[1]
    times = [duration(seconds) for seconds in (clock, processors, baseline)]
    cartons = str(len(scene.objects) - 1)
    return [title, cartons, f"{limit:.3f}", *times, f"{processors / baseline:.3g}", f"{megabytes:.0f} MB"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--all", action="store_true", help="also the rows that take minutes")
    options = parser.parse_args()
    for method in ("elastic", "equilibrium"):  # compiles, or loads what is compiled
        one_direction(Analysis(pallet(1, 1, 2), method))
    half_spaces(Analysis(pallet(1, 1, 2)))
    rows = [row("one direction", one_direction, (3, 2, 8)), row("half-spaces", half_spaces, (3, 2, 8))]
    if options.all:
        rows.append(row("300 worlds, 72 directions", at_a_confidence, (2, 1, 3)))
        rows.append(row("one direction", one_direction, (10, 6, 8)))
    header = ["work", "cartons", "m/s^2", "time", "CPU time", "one cone program", "ratio", "peak so far"]
    print_table(header, rows)


if __name__ == "__main__":
    main()
