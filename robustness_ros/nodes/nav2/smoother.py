"""Nav2's `velocity_smoother` as the limiter sees it: its life cycle and its parameters."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from typing import Any

from lifecycle_msgs.msg import State, TransitionEvent
from lifecycle_msgs.srv import GetState
from rcl_interfaces.msg import Parameter, ParameterType, ParameterValue
from rcl_interfaces.srv import GetParameters, SetParametersAtomically
from rclpy.client import Client
from rclpy.node import Node
from rclpy.task import Future

from robustness_ros.errors import RobustnessError
from robustness_ros.nodes.nav2.smoother_limits import NAMES, Values
from robustness_ros.nodes.runtime.parameters import ParameterError
from robustness_ros.scene.checks import shown

_CALL_TIMEOUT = 2.0  # seconds
# Seconds for which a node offers parameters and no state, before it counts as one with no life cycle.
_DISCOVERY_TIME = 3.0


class SmootherError(RobustnessError):
    """The smoother cannot be given limits now."""


class Smoother:
    """One call at a time.

    Attributes:
        full_name: with its namespace.
        epoch: rises at each step of the life cycle, after which what was written may not be in force.
        has_news: whether there was such a step since the last `require_active`.
    """

    def __init__(self, node: Node, name: str, on_transition: Callable[[], None]) -> None:
        self.name = name
        self.epoch = 0
        self.has_news = False
        self._on_transition = on_transition
        try:
            self._state = node.create_client(GetState, f"{name}/get_state")
            self._reader = node.create_client(GetParameters, f"{name}/get_parameters")
            self._writer = node.create_client(SetParametersAtomically, f"{name}/set_parameters_atomically")
        except ValueError:
            raise ParameterError(f"parameter smoother must be a node's name, not {shown(name)}") from None
        self.full_name = node.resolve_service_name(name)
        node.create_subscription(TransitionEvent, f"{name}/transition_event", self._note_transition, 10)
        self._pending: tuple[Client, Future, float] | None = None
        self._stateless_since = math.inf

    async def require_active(self) -> int:
        """The `epoch`, or a SmootherError unless the smoother is active or has no life cycle."""
        self.has_news = False
        now = time.monotonic()
        if self._reader.service_is_ready() and not self._state.service_is_ready():
            self._stateless_since = min(self._stateless_since, now)
            if now - self._stateless_since > _DISCOVERY_TIME:
                return self.epoch
        elif self._stateless_since < math.inf:
            self._stateless_since = math.inf
            self.epoch = self.epoch + 1
        epoch = self.epoch
        state = (await self._call(self._state, GetState.Request())).current_state
        if state.id != State.PRIMARY_STATE_ACTIVE:
            raise SmootherError(f"{self.name} is {state.label}, and takes limits only while it is active")
        return epoch

    async def read(self) -> Values:
        response = await self._call(self._reader, GetParameters.Request(names=list(NAMES)))
        found = {n: list(value.double_array_value) for n, value in zip(NAMES, response.values, strict=False)}
        if len(found) != len(NAMES) or {len(row) for row in found.values()} not in ({3}, {6}):
            raise SmootherError(f"{self.name} has not declared {', '.join(NAMES)}; is it configured?")
        return found

    async def write(self, values: Values) -> None:
        kind = ParameterType.PARAMETER_DOUBLE_ARRAY
        changes = [
            Parameter(name=n, value=ParameterValue(type=kind, double_array_value=values[n])) for n in NAMES
        ]
        response = await self._call(self._writer, SetParametersAtomically.Request(parameters=changes))
        if not response.result.successful:
            raise SmootherError(f"{self.name} refused the limits: {response.result.reason}")

    def expire(self) -> None:
        """Fail the call under way if it is late. Call this regularly."""
        if self._pending is not None and time.monotonic() > self._pending[2]:
            (client, future, _) = self._pending
            self._pending = None
            if not future.done():
                client.remove_pending_request(future)
                future.set_result(None)

    async def _call(self, client: Client, request: Any) -> Any:
        if not client.service_is_ready():
            raise SmootherError(f"{self.name} is not running")
        future = client.call_async(request)
        self._pending = client, future, time.monotonic() + _CALL_TIMEOUT
        if (response := await future) is None:
            raise SmootherError(f"{self.name} does not answer")
        return response

    def _note_transition(self, _: TransitionEvent) -> None:
        self.epoch = self.epoch + 1
        self.has_news = True
        self._on_transition()
