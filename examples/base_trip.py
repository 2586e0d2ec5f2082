"""The quickest trip of 2 m for a base with a bottle on its tray. It needs the extra `retime`.

$ python examples/base_trip.py
the bottle takes 2.61 m/s^2
a start at 4 m/s^2 has a margin of 0.65
the trip takes 2.15 s
"""

import numpy as np

from robustness_ros import tasks
from robustness_ros.analysis import Analysis
from robustness_ros.scene import Box, Pose, Scene, SceneObject

tray = SceneObject("tray", Box((0.4, 0.3, 0.02)), fixed=True, position=(0, 0, -0.01))
bottle = SceneObject("bottle", Box((0.08, 0.08, 0.3)), mass=1, position=(0, 0, 0.15))
analysis = Analysis(Scene([tray, bottle], friction=0.5))
mount = Pose(position=(0.2, 0, 0.5))  # the tray is ahead of the base's origin, and above it

limit = tasks.acceleration_limits(analysis).horizontal_limit()
print(f"the bottle takes {limit:.2f} m/s^2")

times = np.linspace(0, 0.5, 11)
hasty = tasks.Trajectory(times, np.outer(4 * times**2 / 2, (1, 0, 0)))
check = tasks.check_trajectory(analysis, hasty, mount)
print(f"a start at 4 m/s^2 has a margin of {check.margins.min():.2f}")

# The ramp spreads each jump in acceleration over 0.1 s, which a real base needs.
trip = tasks.retime(analysis, [(0, 0, 0), (2, 0, 0)], mount=mount, max_speed=1.5, safety_factor=0.8, ramp=0.1)
print(f"the trip takes {trip.duration:.2f} s")
