"""What a robot does with an analysis: map it, drive with it, place on it and take it apart."""

from robustness_ros.tasks.heat_map import SurfaceMap, heat_map
from robustness_ros.tasks.limits import (
    ACCELERATION_CAP,
    AccelerationLimits,
    acceleration_limits,
    horizontal_directions,
)
from robustness_ros.tasks.weakest import WeakPoint, weakest_points

__all__ = [
    "ACCELERATION_CAP",
    "AccelerationLimits",
    "SurfaceMap",
    "WeakPoint",
    "acceleration_limits",
    "heat_map",
    "horizontal_directions",
    "weakest_points",
]
