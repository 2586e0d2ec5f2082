"""One scene in, answers out."""

from robustness_ros.analysis.facade import METHODS, Analysis
from robustness_ros.analysis.margins import Margins
from robustness_ros.analysis.queries import Load
from robustness_ros.statics.collapse import Collapse, Mode, Motion

__all__ = ["METHODS", "Analysis", "Collapse", "Load", "Margins", "Mode", "Motion"]
