"""Queries about one scene: whether it stands, and which forces and accelerations it takes."""

from robustness_ros.analysis.facade import METHODS, Analysis
from robustness_ros.analysis.margins import Margins
from robustness_ros.analysis.queries import Load
from robustness_ros.statics.collapse import Collapse, Mode, Motion

__all__ = ["METHODS", "Analysis", "Collapse", "Load", "Margins", "Mode", "Motion"]
