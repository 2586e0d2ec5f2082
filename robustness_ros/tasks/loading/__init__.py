"""Loading a carrier item by item: checking a packer's plan, and making one."""

from robustness_ros.tasks.loading.check import LoadingCheck, check_loading
from robustness_ros.tasks.loading.planner import LoadPlan, plan_load

__all__ = ["LoadPlan", "LoadingCheck", "check_loading", "plan_load"]
