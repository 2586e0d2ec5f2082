"""Where objects touch: proximity, contact patches and the contact interface graph."""

from robustness_ros.contact.graph import FIXED
from robustness_ros.contact.interface import Interface
from robustness_ros.contact.pair import OverlapError
from robustness_ros.contact.proximity import distance_to_surface

__all__ = ["FIXED", "Interface", "OverlapError", "distance_to_surface"]
