"""The clock that a plan's time budget runs on."""

import time

from robustness_ros.compiling import compiling_seconds


def working_clock() -> float:
    """Seconds that leave out compiling, which would use up the whole budget of the first plan after an install."""
    return time.monotonic() - compiling_seconds()
