"""Runs the launch tests wherever launch is installed. `colcon test` runs the same files."""

import subprocess
import sys
from pathlib import Path

import pytest

pytest.importorskip(
    "launch_testing", reason="launch is not on PyPI; the same scenarios have run on child processes"
)


@pytest.mark.parametrize("name", ["suite", "demo"])
def test_launch(name, tmp_path):
    file = Path(__file__).parent / "launch_tests" / f"{name}.py"
    command = [sys.executable, "-m", "launch_testing.launch_test", str(file)]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=1200)
    assert run.returncode == 0, run.stdout + run.stderr
    assert "Ran 0 tests" not in run.stderr
