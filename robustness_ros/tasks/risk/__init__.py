"""Limits at a stated confidence, from many worlds drawn around a scene."""

from robustness_ros.tasks.risk.assessment import Risk, assess_risk
from robustness_ros.tasks.risk.costs import UnknownCost
from robustness_ros.tasks.risk.failures import Failure

__all__ = ["Failure", "Risk", "UnknownCost", "assess_risk"]
