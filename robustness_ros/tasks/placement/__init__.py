"""Where to put an item down: judging poses, and finding them."""

from robustness_ros.tasks.placement.check import check_placement
from robustness_ros.tasks.placement.planner import Placements, plan_placement
from robustness_ros.tasks.placement.poses import Placement

__all__ = ["Placement", "Placements", "check_placement", "plan_placement"]
