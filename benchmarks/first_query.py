"""How much longer a first answer takes with an empty cache than with a full one: python -m benchmarks.first_query

Each run is a new process, timed from its start to its end. The cases with the viewer need viser.
"""

import os
import re
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress

from benchmarks.measuring import duration, print_table
from robustness_ros.tasks.precompile import precompile

_REPEATS = 3
_LIBRARY = """
from robustness_ros.analysis import Analysis
from robustness_ros.scene import load_scene

analysis = Analysis(load_scene("config/examples/table.yaml"))
print(analysis.robustness("slab", [[-0.2, 0, 0.21]], [[1, 0, 0]]).round(6))
"""
# The click comes once the verdict is shown, and so while the viewer works on its slower answers.
_VIEWER = """
import sys, time
from robustness_ros.analysis import Analysis
from robustness_ros.scene import load_scene
from robustness_ros.viewer.picking import Push
from robustness_ros.viewer.server import Viewer

scene = load_scene(f"config/examples/{sys.argv[1]}.yaml")
viewer = Viewer(Analysis(scene), "127.0.0.1", 0, 16, "scene")
session = viewer._session
while session.state.verdict is None:
    time.sleep(0.01)
item = next(item for item in scene.objects if not item.fixed)
session.ask(Push(item.name, item.mass_properties.center, (1, 0, 0)))
while session.state.collapse is None:
    time.sleep(0.01)
print(round(session.state.collapse.limit, 6))
viewer.close()
"""
_COMMANDS = [
    "query example:table --object slab --point -0.2 0 0.21 --direction 1 0 0",
    "check example:workbench",
    "msa example:tray --direction 1 0 0",
    "msa example:tray",
]
_CASES = {
    "a push on the table, in Python": ["-c", _LIBRARY],
    "a click on the table, in the viewer": ["-c", _VIEWER, "table"],
    "a click on the workbench, in the viewer": ["-c", _VIEWER, "workbench"],
    **{
        f"`{line.partition(' --object')[0]}`": ["-m", "robustness_ros.cli", *line.split()]
        for line in _COMMANDS
    },
}


def run(arguments: list[str], **variables: str) -> tuple[float, str]:
    """The seconds that a process takes, and what it prints. Its compiler is ended, so that it slows no later run."""
    environment = os.environ | {"ROBUSTNESS_ROS_FOREGROUND": "0"} | variables
    start = time.perf_counter()
    done = subprocess.run(
        [sys.executable, *arguments], env=environment, capture_output=True, text=True, check=True
    )
    seconds = time.perf_counter() - start
    for pid in re.findall(r"Process (\d+) is compiling", done.stderr):
        with suppress(ProcessLookupError):
            os.kill(int(pid), signal.SIGKILL)
    return seconds, done.stdout


def compare(arguments: list[str]) -> list[str]:
    """The median times with a full cache and with an empty one, their ratio, and whether the answers are the same."""
    warm = []
    cold = []
    for _ in range(_REPEATS):
        warm.append(run(arguments))
        with tempfile.TemporaryDirectory() as empty:
            cold.append(run(arguments, NUMBA_CACHE_DIR=empty))
    full, first = (statistics.median(seconds for seconds, _ in runs) for runs in (warm, cold))
    answers = {printed for _, printed in warm + cold}
    return [duration(full), duration(first), f"{first / full:.1f}", "yes" if len(answers) == 1 else "NO"]


def main() -> None:
    precompile()
    rows = [[name, *compare(arguments)] for name, arguments in _CASES.items()]
    print_table(["first answer", "full cache", "empty cache", "ratio", "same answer"], rows)


if __name__ == "__main__":
    main()
