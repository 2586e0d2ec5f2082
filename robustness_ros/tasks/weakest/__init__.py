"""The weakest point of each object."""

from robustness_ros.tasks.weakest.search import WeakPoint, weakest_points

__all__ = ["WeakPoint", "weakest_points"]
