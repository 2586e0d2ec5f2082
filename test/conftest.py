"""Tests, and the processes that they start, run machine code and leave no compiler behind."""

import os

os.environ["ROBUSTNESS_ROS_FOREGROUND"] = "1"
