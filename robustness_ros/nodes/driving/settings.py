"""The parameters that both ways of limiting a base have. They load none of the analysis."""

from dataclasses import dataclass

from robustness_ros.nodes.runtime.parameters import DAY, parameter


@dataclass(frozen=True)
class DrivingSettings:
    base_frame: str = parameter("base_link", "The frame that the limits must be in.")
    limits_timeout: float = parameter(1.0, "Seconds of silence after which limits are void.", (0.05, DAY))
    min_braking: float = parameter(
        0.25, "The fraction of the robot's own braking that is kept whatever the load.", (0.01, 1.0)
    )
