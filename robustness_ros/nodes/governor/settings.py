"""The governor's parameters."""

from dataclasses import dataclass

from robustness_ros.nodes.driving.settings import DrivingSettings
from robustness_ros.nodes.runtime.parameters import DAY, parameter


@dataclass(frozen=True)
class GovernorSettings(DrivingSettings):
    enable_stamped_cmd_vel: bool = parameter(
        False, "Commands are TwistStamped, and not Twist.", read_only=True
    )
    control_rate: float = parameter(50.0, "How often a command goes out, Hz.", (5.0, 500.0))
    command_timeout: float = parameter(
        0.5, "Seconds of ROS time after which a command is void, and the base stops.", (0.01, DAY)
    )
    onset_time: float = parameter(
        0.0, "Seconds over which an acceleration builds up to the load's limit. 0: at once.", (0.0, 2.0)
    )
    max_acceleration: float = parameter(
        0.0, "The base's own limit for speeding up and braking, m/s^2. 0: none.", (0.0, 100.0)
    )
    max_yaw_acceleration: float = parameter(0.0, "The same for turning, rad/s^2. 0: none.", (0.0, 1000.0))
