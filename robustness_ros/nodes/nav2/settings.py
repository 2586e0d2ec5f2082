"""The limiter's parameters, apart from the other nodes' so that it need not load the analysis."""

from dataclasses import dataclass

from robustness_ros.nodes.driving.settings import DrivingSettings
from robustness_ros.nodes.runtime.parameters import parameter


@dataclass(frozen=True)
class LimiterSettings(DrivingSettings):
    smoother: str = parameter("velocity_smoother", "The name of Nav2's smoother node.", read_only=True)
    state_file: str = parameter(
        "", "Where the robot's own limits are kept for a restart. Empty: under ROS_HOME.", read_only=True
    )
