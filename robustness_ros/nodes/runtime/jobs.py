"""What passes between a node and its worker processes."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from robustness_ros.analysis import Analysis, Margins
from robustness_ros.contact import Interface
from robustness_ros.errors import RobustnessError
from robustness_ros.msg import Status
from robustness_ros.nodes.runtime.status import Refusal
from robustness_ros.scene import Scene


class WorkerError(RobustnessError):
    """A worker died or ran out of time. The same job may well succeed on another try."""


class Dropped(RobustnessError):
    """A job was given up before it ended."""


@dataclass(frozen=True, eq=False)
class Snapshot:
    """One revision of the scene. With `interfaces` None, the contacts are yet to be found."""

    scene: Scene
    margins: Margins
    interfaces: tuple[Interface, ...] | None = None
    revision: int = 0
    gravity_frame: str = ""


@dataclass(frozen=True)
class Job:
    """A call of `function(analysis, *arguments)`, on the analysis of a snapshot by a method.

    A job that `reports` also gets the keyword `progress`, a function of the steps done and their total.
    """

    function: Callable[..., Any]
    snapshot: Snapshot
    method: str
    arguments: tuple = ()
    reports: bool = False


class Progress(NamedTuple):
    """What a worker sends ahead of a job's outcome."""

    done: int = 0
    total: int = 0


def require_stable(analysis: Analysis) -> None:
    """Refuse a scene that falls."""
    if not analysis.stable:
        raise Refusal(Status.UNSTABLE, analysis.verdict)
