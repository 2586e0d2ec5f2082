"""Machine code is kept outside the package, and a second run loads it."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

CALLEE = "from robustness_ros.compiling import compiled\n@compiled\ndef twice(x):\n    return {} * x\n"
CALLER = """from callee import compiled, twice
@compiled
def outer(x):
    return twice(x) + 1
print(outer(1.0), sum(outer.stats.cache_hits.values()))
"""


@pytest.fixture
def run(tmp_path):
    source = tmp_path / "source"
    source.mkdir()
    (tmp_path / "temporary").mkdir()
    (source / "caller.py").write_text(CALLER)
    (source / "callee.py").write_text(CALLEE.format(2))

    def run(**variables):
        variables |= {"PYTHONPATH": str(Path(__file__).parents[1]), "TMPDIR": str(tmp_path / "temporary")}
        environment = {**os.environ, "NUMBA_CACHE_DIR": "", **variables}
        command = [sys.executable, "-B", "caller.py"]
        printed = subprocess.run(
            command, cwd=source, env=environment, capture_output=True, text=True, check=True
        )
        assert {path.name for path in source.iterdir()} == {"caller.py", "callee.py"}
        return printed.stdout.split()

    return run


def test_a_second_run_loads_the_code_until_any_compiled_file_changes(run, tmp_path):
    cache = str(tmp_path / "cache")
    assert [run(XDG_CACHE_HOME=cache) for _ in range(2)] == [["3.0", "0"], ["3.0", "1"]]
    (tmp_path / "source" / "callee.py").write_text(CALLEE.format(5))
    assert run(XDG_CACHE_HOME=cache) == ["6.0", "0"]


def test_without_a_home_to_write_to_the_cache_is_a_private_temporary_folder(run, tmp_path):
    assert [run(XDG_CACHE_HOME=os.devnull) for _ in range(2)] == [["3.0", "0"], ["3.0", "1"]]
    (folder,) = (tmp_path / "temporary").iterdir()
    folder.chmod(0o777)
    assert run(XDG_CACHE_HOME=os.devnull) == ["3.0", "0"]
