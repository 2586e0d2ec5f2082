"""Where to put an item down: judging poses, and finding them."""

from robustness_ros.tasks.placement.check import Placement, check_placement
from robustness_ros.tasks.placement.planner import Placements, plan_placement

__all__ = ["Placement", "Placements", "check_placement", "plan_placement"]
