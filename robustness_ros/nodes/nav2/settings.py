"""The limiter's parameters, apart from the other nodes' so that it need not load the analysis."""

from dataclasses import dataclass

from robustness_ros.nodes.runtime.parameters import parameter

_DAY = 86_400.0


@dataclass(frozen=True)
class LimiterSettings:
    smoother: str = parameter("velocity_smoother", "The name of Nav2's smoother node.", read_only=True)
    base_frame: str = parameter("base_link", "The frame that the limits must be in.")
    limits_timeout: float = parameter(1.0, "Seconds of silence after which limits are void.", (0.05, _DAY))
    min_braking: float = parameter(
        0.25, "The fraction of the robot's own braking that is kept whatever the load.", (0.01, 1.0)
    )
    state_file: str = parameter(
        "", "Where the robot's own limits are kept for a restart. Empty: nowhere.", read_only=True
    )
