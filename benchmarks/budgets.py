"""Risk, placement, budgets and cancels on interlocked pallets: python -m benchmarks.budgets

The baseline is one solve of the same pallet's cone program by Clarabel, in the same run.
"""

import json
import resource
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from benchmarks.measuring import duration, print_table
from benchmarks.workloads import pallet
from robustness_ros import tasks
from robustness_ros.analysis import Analysis
from robustness_ros.scene import Box, Scene, SceneObject, save_scene
from robustness_ros.tasks.precompile import precompile

_SMALL = pallet(2, 1, 3)
_LARGE = pallet(3, 2, 8)
_TOP = [item.name for item in _LARGE.objects[-24:]]
_CUBE = SceneObject("cube", Box((0.1, 0.1, 0.1)), mass=1.0)
_SHORT = 2.0  # seconds, of a budget and until a cancel
_CTRL_C_AFTER = 4.0  # seconds


class _Cancelled(Exception):
    pass


def _cone_program_seconds(scene: Scene) -> float:
    bound = Analysis(scene, "equilibrium")
    for solved in bound.piles:
        solved.friction.locked  # noqa: B018
    started = time.process_time()
    bound.max_acceleration((0.8, 0.6, 0.0), 0)
    return time.process_time() - started


def _command(scene: Scene, folder: Path, line: str) -> subprocess.Popen:
    save_scene(scene, folder / "pallet.yaml")
    name, *options = line.split()
    words = [
        sys.executable,
        "-m",
        "robustness_ros.cli",
        name,
        str(folder / "pallet.yaml"),
        *options,
        "--json",
    ]
    return subprocess.Popen(
        words,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # A background job ignores it.
    )


def _children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _command_row(title: str, scene: Scene, folder: Path, line: str) -> list[str]:
    """The whole command, with Python's start."""
    processors = _children_seconds()
    with _command(scene, folder, line) as process:
        started = time.perf_counter()
        answer = json.loads(process.communicate()[0])
    clock = time.perf_counter() - started
    processors = _children_seconds() - processors
    if "magnitudes" in answer:
        found = f"{min(answer['magnitudes']):.2f} m/s^2"
    else:
        best = answer["placements"][:1]
        found = "".join(f"{pose['robustness']:.2f} N, {pose['max_acceleration']:.2f} m/s^2" for pose in best)
    baseline = _cone_program_seconds(scene)
    times = map(duration, (clock, processors, baseline))
    return [title, str(len(scene.objects) - 1), found or "no pose", *times, f"{processors / baseline:.3g}"]


def _past_budget(method: str, confidence: float | None) -> float:
    started = time.perf_counter()
    tasks.plan_placement(Analysis(_LARGE, method), _CUBE, on=_TOP, time_budget=_SHORT, confidence=confidence)
    return time.perf_counter() - started - _SHORT


def _past_cancel(work: Callable[..., object]) -> float:
    due = time.perf_counter() + _SHORT

    def progress(done: int, total: int) -> None:
        if time.perf_counter() > due:
            raise _Cancelled

    try:
        work(Analysis(_LARGE), progress=progress)
    except _Cancelled:
        return time.perf_counter() - due
    return float("nan")  # It was done before.


def _past_ctrl_c(folder: Path, line: str) -> float:
    with _command(_LARGE, folder, line) as process:
        time.sleep(_CTRL_C_AFTER)
        process.send_signal(signal.SIGINT)
        started = time.perf_counter()
        process.communicate()
    return time.perf_counter() - started if process.returncode == 130 else float("nan")


def _lateness(folder: Path) -> dict[str, float]:
    return {
        "budget of `plan_placement`": _past_budget("elastic", None),
        "the same at a confidence": _past_budget("elastic", 0.95),
        "the same with `equilibrium`": _past_budget("equilibrium", None),
        "cancel of `assess_risk`": _past_cancel(
            lambda *given, **more: tasks.assess_risk(*given, **more).failures()
        ),
        "cancel of `plan_disassembly`": _past_cancel(tasks.plan_disassembly),
        "cancel of `weakest_points`": _past_cancel(tasks.weakest_points),
        "cancel of `heat_map`": _past_cancel(tasks.heat_map),
        "Ctrl-C in `robustness risk`": _past_ctrl_c(folder, "risk"),
        "Ctrl-C in `robustness msa --method equilibrium`": _past_ctrl_c(folder, "msa --method equilibrium"),
    }


def main() -> None:
    precompile()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        on_top = f"--on {' '.join(_TOP[1:])}"
        rows = [
            _command_row("`risk`", _SMALL, folder, "risk"),
            _command_row("`risk --no-costs`", _SMALL, folder, "risk --no-costs"),
            _command_row("`place` a cube, in 5 s", _LARGE, folder, "place --item example:cube"),
            _command_row("the same, on top", _LARGE, folder, f"place --item example:cube {on_top}"),
            _command_row("a carton, on top", _LARGE, folder, f"place --object {_TOP[0]} {on_top}"),
        ]
        print_table(["command", "cartons", "limits", "time", "CPU time", "one cone program", "ratio"], rows)
        late = [[title, f"{seconds:+.2f} s"] for title, seconds in _lateness(folder).items()]
        print_table(["on 192 cartons", "ends late by"], late)


if __name__ == "__main__":
    main()
