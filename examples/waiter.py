"""A UR5 swings a tray with a bottle through a quarter turn, level and then leaning. It needs the extra `arms`.

$ python examples/waiter.py
in one second, the least margin is 0.43; safe: False
level, it takes 1.51 s
leaning, it takes 1.08 s; safe to stop: False
"""

from pathlib import Path

import numpy as np

from robustness_ros import tasks
from robustness_ros.analysis import Analysis
from robustness_ros.scene import Box, Cylinder, Scene, SceneObject

tray = SceneObject("tray", Box((0.3, 0.3, 0.01)), fixed=True, position=(0, 0, -0.005))
bottle = SceneObject("bottle", Cylinder(radius=0.04, height=0.3), mass=1, position=(0, 0, 0.15))
analysis = Analysis(Scene([tray, bottle], friction=0.5))
arm = tasks.Arm.from_urdf(Path(__file__).with_name("ur5.urdf"), link="tool0")
waypoints = np.radians([[-45, -70, 80, -100, 90, 0], [45, -70, 80, -100, 90, 0]])

hasty = tasks.JointTrajectory(arm.joint_names, [0, 1], waypoints, velocities=np.zeros((2, 6)))
check = tasks.check_joint_trajectory(analysis, arm, hasty)
print(f"in one second, the least margin is {check.margins.min():.2f}; safe: {check.safe}")

level = tasks.retime_joints(analysis, arm, arm.joint_names, waypoints, safety_factor=0.8, max_jerk=50)
print(f"level, it takes {level.duration:.2f} s")

# A leaned path needs a new collision check, and an emergency stop may drop its load.
leaned = tasks.retime_joints(analysis, arm, arm.joint_names, waypoints, safety_factor=0.8, max_tilt=0.5)
safe_to_stop = tasks.check_joint_trajectory(analysis, arm, leaned).safe_to_stop
print(f"leaning, it takes {leaned.duration:.2f} s; safe to stop: {safe_to_stop}")
