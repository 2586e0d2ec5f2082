"""What `missions.py` measures its times against: the nodes' own rules with exact poses, no margin and no delay.

They run in this process, without ROS traffic. With no margin the load often falls, which these drives ignore.
"""

from dataclasses import replace

import numpy as np

from examples.simulated_robot.driver import TOP_SPEED, TOP_YAW_RATE
from examples.simulated_robot.journey import PLANNING_TICKS, Journey, Link, Outcome
from examples.simulated_robot.missions import Mission
from examples.simulated_robot.model import TRAY_IN_BASE
from examples.simulated_robot.sources import scene_of
from examples.simulated_robot.world import NAV2_ACCELERATIONS, TICK, World
from robustness_ros.analysis import Analysis
from robustness_ros.nodes.driving.strength import STILL, Strength
from robustness_ros.nodes.governor.settings import GovernorSettings
from robustness_ros.nodes.governor.steps import next_twist
from robustness_ros.nodes.msa.limit_messages import Attitude, find_limits, limits_message
from robustness_ros.nodes.nav2.fitted_box import fitted_box
from robustness_ros.nodes.nav2.smoother_limits import allowed
from robustness_ros.nodes.runtime.settings import LimitsSettings
from robustness_ros.tasks import settle

_LINEAR, _ANGULAR = NAV2_ACCELERATIONS.tolist()
SMOOTHER_LIMITS = {
    "max_accel": [_LINEAR, 0.0, _ANGULAR],
    "max_decel": [-_LINEAR, 0.0, -_ANGULAR],
    "max_velocity": [TOP_SPEED, 0.0, TOP_YAW_RATE],
    "min_velocity": [-TOP_SPEED, 0.0, -TOP_YAW_RATE],
}

_PERIOD = PLANNING_TICKS * TICK  # seconds
_LIMITS = LimitsSettings(
    output_frame="base_link", max_speed=TOP_SPEED, max_yaw_rate=TOP_YAW_RATE, direction_count=2
)
_GOVERNOR = GovernorSettings(max_acceleration=_LINEAR, max_yaw_acceleration=_ANGULAR, min_braking=0.1)
_GRAVITY = np.array([0.0, 0.0, -9.81])


class _IdealLink(Link):
    def __init__(self, mission: Mission) -> None:
        super().__init__(World(mission))
        self._mission = mission
        self._twist = STILL
        self._carry([item.body for item in mission.first_load])

    def handle(self, stage: str) -> None:
        mission = self._mission
        if stage == "done":
            moved = (
                [] if mission.change.kind == "remove" else [mission.handled.body.moved(mission.change.end)]
            )
            self._carry([*(item.body for item in mission.items if item is not mission.handled), *moved])

    def command(self, speed: float, yaw_rate: float) -> None:
        gravity = tuple((_GRAVITY @ self.world.tray.rotation).tolist())
        limits = limits_message(self._found, Attitude(gravity, TRAY_IN_BASE))
        self._twist = self._next(np.array([speed, 0.0, yaw_rate]), limits)
        self.world.command(self._twist[0], self._twist[2])

    def _next(self, command: np.ndarray, limits) -> np.ndarray:
        raise NotImplementedError

    def _carry(self, objects: list) -> None:
        scene = replace(scene_of(objects), friction=self._mission.friction)
        self._found = find_limits(Analysis(settle(scene)), TRAY_IN_BASE, _LIMITS)


class _IdealGovernor(_IdealLink):
    def _next(self, command: np.ndarray, limits) -> np.ndarray:
        self.braking = min(limits.magnitudes[1], _LINEAR)
        return next_twist(self._twist, command, Strength.of(limits), _PERIOD, _GOVERNOR)


class _IdealLimiter(_IdealLink):
    def _next(self, command: np.ndarray, limits) -> np.ndarray:
        box = fitted_box(SMOOTHER_LIMITS, limits, Strength.of(limits))
        values = allowed(SMOOTHER_LIMITS, SMOOTHER_LIMITS, box, _GOVERNOR.min_braking)
        self.top_speed = values["max_velocity"][0]
        self.braking = -values["max_decel"][0]
        most = _PERIOD * np.array(values["max_accel"])
        goal = np.clip(command, values["min_velocity"], values["max_velocity"])
        return self._twist + np.clip(goal - self._twist, -most, most)


def drive_ideally(mission: Mission, drive: str) -> Outcome:
    """`drive` is "governor" or "nav2"."""
    link = {"governor": _IdealGovernor, "nav2": _IdealLimiter}[drive](mission)
    return Journey(mission, link).play()
