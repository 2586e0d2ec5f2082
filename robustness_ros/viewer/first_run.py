"""Keeps the viewer answering while the solvers are still being compiled."""

from robustness_ros.compiling import watching
from robustness_ros.errors import RobustnessError
from robustness_ros.viewer.session import Session
from robustness_ros.viewer.state import State


class FirstRunSession(Session):
    """Drops slow work as soon as the state changes, so that a click need not wait for an interpreted heat map.

    Attributes:
        delay: why the present work is slow, or "". `on_change` is called when this changes too.
    """

    delay = ""

    def _answered(self, state: State) -> State:
        def watch(delay: str) -> None:
            if self._closed or self.state is not state:
                # No answer about an old state is shown.
                raise RobustnessError("the work is no longer wanted")
            self._set_delay(delay)

        try:
            with watching(watch):
                return super()._answered(state)
        finally:
            self._set_delay("")

    def _set_delay(self, delay: str) -> None:
        if delay != self.delay:
            self.delay = delay
            self._on_change()
