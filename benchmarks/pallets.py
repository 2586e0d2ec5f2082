"""Interlocked pallets, against one solve of the cone program by Clarabel in the same run."""

import resource
import time
from collections.abc import Callable

from benchmarks.measuring import duration, print_table
from benchmarks.workloads import pallet
from robustness_ros import tasks
from robustness_ros.analysis import Analysis
from robustness_ros.scene import Scene

_DIRECTION = (0.8, 0.6, 0.0)


def one_direction(analysis: Analysis) -> float:
    return analysis.max_acceleration(_DIRECTION, 0)[0]


def half_spaces(analysis: Analysis) -> float:
    return tasks.acceleration_limits(analysis).horizontal_limit()


def _seconds(work: Callable[[Analysis], float], analysis: Analysis) -> tuple[float, float, float]:
    """On the clock and on the processors, and the limit that was found."""
    clock = time.perf_counter()
    processors = time.process_time()
    limit = work(analysis)
    return time.perf_counter() - clock, time.process_time() - processors, limit


def _cone_program_seconds(scene: Scene) -> float:
    """Of the processors, without contacts and rest forces."""
    bound = Analysis(scene, "equilibrium")
    for solved in bound.piles:
        solved.friction.locked  # noqa: B018
    return _seconds(one_direction, bound)[1]


def row(title: str, work: Callable[[Analysis], float], scene: Scene, baseline: float) -> list[str]:
    """Our time includes contacts and rest forces."""
    clock, processors, limit = _seconds(work, Analysis(scene))
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    times = [duration(seconds) for seconds in (clock, processors)]
    cartons = str(len(scene.objects) - 1)
    return [title, cartons, f"{limit:.3f}", *times, f"{processors / baseline:.3g}", f"{megabytes:.0f} MB"]


def main() -> None:
    for method in ("elastic", "equilibrium"):  # compiles, or loads what is compiled
        half_spaces(Analysis(pallet(1, 1, 2), method))
    baseline = _cone_program_seconds(pallet(3, 2, 8))
    rows = [
        row("one direction", one_direction, pallet(3, 2, 8), baseline),
        row("half-spaces", half_spaces, pallet(3, 2, 8), baseline),
        row("one direction", one_direction, pallet(10, 6, 8), baseline),
    ]
    print_table(["work", "cartons", "m/s^2", "time", "CPU time", "in cone programs", "peak so far"], rows)
    print(f"One cone program of 192 cartons takes {duration(baseline)}.")


if __name__ == "__main__":
    main()
