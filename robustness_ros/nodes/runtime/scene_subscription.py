"""The tracker's scene as another node sees it, and whether it can still be believed."""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from rclpy.node import Node
from rclpy.serialization import deserialize_message

from robustness_ros.msg import ContactGraph, Heartbeat, Status
from robustness_ros.nodes.conversions.graph_messages import read_graph
from robustness_ros.nodes.runtime.base import LATCHED
from robustness_ros.nodes.runtime.jobs import Snapshot
from robustness_ros.nodes.runtime.polling import PolledSubscription
from robustness_ros.nodes.runtime.status import Refusal, make_status


def heartbeat_topic(graph_topic: str) -> str:
    """Under the graph's resolved name, so that remapping the one remaps the other."""
    return f"{graph_topic}/heartbeat"


class SceneSubscription:
    """Listens to `contact_graph` and its heartbeat.

    Attributes:
        snapshot: the latest scene that could be read, whatever its status.
        falling: the names of the objects that fall in it.
    """

    def __init__(self, node: Node, timeout: Callable[[], float], on_graph: Callable[[], None]) -> None:
        self.snapshot: Snapshot | None = None
        self.revision = 0
        self.falling: tuple[str, ...] = ()
        self._timeout = timeout
        self._on_graph = on_graph
        self._heard_at: float | None = None
        graphs = node.create_subscription(ContactGraph, "contact_graph", self._receive, LATCHED, raw=True)
        topic = graphs.topic_name
        self._beats = PolledSubscription(node, Heartbeat, heartbeat_topic(topic), 1)
        self._status = make_status(Status.NO_SCENE, f"nothing on {topic} yet: is scene_tracker running?")

    @property
    def status(self) -> Status:
        if self._heard_at is not None and time.monotonic() - self._heard_at > self._timeout():
            text = f"the scene tracker has been silent for longer than tracker_timeout, {self._timeout():g} s"
            return make_status(Status.STALE, text)
        return self._status

    @property
    def warnings(self) -> str:
        """The tracker's doubts about a scene that stands."""
        return self._status.message if self._status.code == Status.OK else ""

    def listen(self) -> None:
        """Take in the heartbeat. Call this regularly."""
        for beat in self._beats.take():
            # A beat for another revision vouches for a graph that has not arrived, not for this one.
            if self._heard_at is not None and beat.revision == self.revision:
                self._heard_at = time.monotonic()

    def require(self) -> Snapshot:
        """The latest scene if it stands and is live, or else a Refusal."""
        status = self.status
        if status.code != Status.OK or self.snapshot is None:
            raise Refusal(status.code, status.message)
        return self.snapshot

    def _receive(self, data: bytes) -> None:
        self.revision, self.falling, self._status, self.snapshot = _read(data)
        self._heard_at = time.monotonic()
        self._on_graph()


class _Graph(NamedTuple):
    revision: int
    falling: tuple[str, ...]
    status: Status
    snapshot: Snapshot | None


@lru_cache(maxsize=1)
def _read(data: bytes) -> _Graph:
    """Once for all the nodes of a process."""
    graph = deserialize_message(data, ContactGraph)
    status = graph.status
    snapshot = None
    try:
        if graph.header.frame_id or status.code == Status.OK:
            snapshot = read_graph(graph)
    except Exception as error:
        status = make_status(Status.FAILED, f"the contact graph cannot be read: {error}")
    return _Graph(graph.revision, tuple(graph.falling), status, snapshot)
