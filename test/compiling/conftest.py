import fcntl
import os
import subprocess
import sys
from pathlib import Path

import pytest

KERNELS = """
from robustness_ros.compiling import compiled

@compiled
def twice(x):
    return 2 * x

@compiled
def outer(x):
    return twice(x) + 1

@compiled
def count_up(counter, steps):
    for _ in range(steps):
        for _ in range(1000):
            counter[0] += 1
"""
ASK = """
print(outer(1.0), "compiled" if outer.dispatcher.signatures else "loaded" if outer.signatures else "interpreted")
"""


class Program:
    """Runs Python beside a module of kernels, as a user with a cache of their own."""

    def __init__(self, folder):
        self.source = folder / "source"
        self.temporary = folder / "temporary"
        self.cache = folder / "robustness_ros"
        self.source.mkdir()
        self.temporary.mkdir()
        (self.source / "kernels.py").write_text(KERNELS)

    def run(self, code=ASK, before="", foreground=False, **variables):
        """What it prints on stdout, as words. `stderr` gets the rest."""
        environment = os.environ | {
            "PYTHONPATH": str(Path(__file__).parents[2]),
            "TMPDIR": str(self.temporary),
            "NUMBA_CACHE_DIR": "",
            "XDG_CACHE_HOME": str(self.cache.parent),
            "ROBUSTNESS_ROS_FOREGROUND": str(int(foreground)),
        }
        command = [sys.executable, "-c", f"{before}\nfrom kernels import *\n{code}"]
        done = subprocess.run(
            command, cwd=self.source, env=environment | variables, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        self.stderr = done.stderr
        return done.stdout.split()

    def wait_for_compiler(self):
        for file in self.cache.glob("orders-*/lock"):
            with open(file) as lock:
                fcntl.flock(lock, fcntl.LOCK_EX)


@pytest.fixture
def program(tmp_path):
    made = Program(tmp_path)
    yield made
    made.wait_for_compiler()
