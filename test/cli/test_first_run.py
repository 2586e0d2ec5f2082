"""The command with an empty cache."""

import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.fixture
def start(tmp_path):
    """Starts a command, and returns it once it has named its compiler. That is stopped, so it compiles nothing."""
    compilers = []

    def start(line):
        process = subprocess.Popen(
            [sys.executable, "-m", "robustness_ros.cli", *line.split()],
            cwd=ROOT,
            env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "ROBUSTNESS_ROS_FOREGROUND": "0"},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # A background job ignores it.
        )
        note = re.match(r"robustness: note: Process (\d+) is compiling", process.stderr.readline())
        compilers.append(int(note[1]))
        os.kill(compilers[-1], signal.SIGSTOP)
        return process

    yield start
    for pid in compilers:
        os.kill(pid, signal.SIGKILL)


def test_a_query_is_answered_without_machine_code(start):
    with start("query example:table --object slab --point -0.2 0 0.21 --direction 1 0 0") as process:
        assert "2.943 N" in process.communicate(timeout=300)[0]
        assert process.returncode == 0


def test_a_long_wait_is_explained_and_ctrl_c_ends_it(start, tmp_path):
    with start(f"map example:table --tolerance 0 -o {tmp_path}/map.ply") as process:
        assert any("Waiting for the solvers to be compiled" in line for line in process.stderr)
        process.send_signal(signal.SIGINT)
        try:
            assert process.wait(timeout=60) == 130
        finally:
            process.kill()
