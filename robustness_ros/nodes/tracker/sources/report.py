"""What a source tells the tracker."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from robustness_ros.nodes.tracker.pose_filter import PoseFilter
from robustness_ros.scene import Pose, Shape


@dataclass(frozen=True)
class Reported:
    """An object as its source knows it, before the catalogue adds to that.

    Attributes:
        shape: None if the source gives none.
        pose: in the scene frame. An object that has a filter is where that says.
        held: whether the source itself says that a gripper has it.
        fixed: whether it can only be fixed, as a plane is.
        fault: why the source cannot read it. Its shape is then only a box around it.
        has_yaw: false for an object that is only known to stand upright.
        remark: a phrase on what is amiss with its detection.
    """

    name: str
    class_id: str
    shape: Shape | None
    pose: Pose = field(default_factory=Pose)
    held: bool = False
    fixed: bool = False
    fault: str = ""
    has_yaw: bool = True
    remark: str = ""


@dataclass(frozen=True)
class Report:
    """A source's objects now.

    Attributes:
        filters, noise: by name, for objects whose poses are measured. Noise is in metres and radians.
        hidden: the objects that have not been seen lately.
        warning: sentences for the status, such as why a recent message was refused.
        seen_at: by name, when each measured object was last seen, in seconds.
        departures: by name, the event for which each object has left since the last report.
    """

    objects: tuple[Reported, ...]
    filters: Mapping[str, PoseFilter] = field(default_factory=dict)
    noise: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    hidden: tuple[str, ...] = ()
    warning: str = ""
    seen_at: Mapping[str, float] = field(default_factory=dict)
    departures: Mapping[str, str] = field(default_factory=dict)
