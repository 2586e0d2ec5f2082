import subprocess
import sys

HANG = """
import ctypes
from robustness_ros.nodes.runtime.exit_timer import exit_after
exit_after(1, 7)
ctypes.PyDLL(None).pause()  # holds the GIL
"""


def test_a_process_that_hangs_in_native_code_ends_with_its_own_code():
    assert subprocess.run([sys.executable, "-c", HANG], timeout=60).returncode == 7
