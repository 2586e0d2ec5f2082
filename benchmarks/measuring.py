"""Timing and printing, for the benchmarks of speed."""

import sys
import time
from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

Input = TypeVar("Input")
Output = TypeVar("Output")


def timed(
    work: Callable[[Input], Output], prepare: Callable[[], Input], repeats: int = 5, cold: bool = True
) -> tuple[float, Output]:
    """The median seconds of `work(prepare())`, and its last result. A cold run finds the library's caches empty."""
    seconds = []
    for _ in range(repeats):
        given = prepare()
        if cold:
            empty_caches()
        start = time.perf_counter()
        result = work(given)
        seconds.append(time.perf_counter() - start)
    return float(np.median(seconds)), result


def empty_caches() -> None:
    """Forget what the library has memoised about shapes and directions."""
    for name, module in list(sys.modules.items()):
        for value in (
            vars(module).values()
            if name.startswith(("robustness_ros.contact", "robustness_ros.statics"))
            else ()
        ):
            if hasattr(value, "cache_clear"):
                value.cache_clear()


def duration(seconds: float) -> str:
    value, unit = (seconds, "s") if seconds >= 0.9995 else (1000 * seconds, "ms")
    return f"{float(f'{value:.3g}'):g} {unit}"


def print_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """In Markdown."""
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(row) + " |")
    print(flush=True)
