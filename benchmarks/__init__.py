"""Measurements. Run each from the repository root as `python -m benchmarks.NAME`."""

import os

# Time machine code, even where the cache is empty.
os.environ["ROBUSTNESS_ROS_FOREGROUND"] = "1"
