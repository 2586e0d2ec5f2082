"""Steps through the loading of a scene: its movable objects go on in their order, and then its straps."""

from collections.abc import Callable

import viser

from robustness_ros.tasks import LoadingCheck
from robustness_ros.viewer.layers import Partial
from robustness_ros.viewer.readout import block, paragraph
from robustness_ros.viewer.session import Session
from robustness_ros.viewer.state import State

_HINT = "The objects go on in the scene's order. The answers on the left are for the whole load."


class Steps:
    """
    Attributes:
        partial: the load at the step that was last shown. None unless the user is stepping.
    """

    def __init__(self, gui: viser.GuiApi, session: Session, redraw: Callable[[], None]) -> None:
        self.partial: Partial | None = None
        self._redraw = redraw
        self._step = 0
        self._check: LoadingCheck | None = None  # the last that was shown
        gui.add_html(block(paragraph(_HINT, "note")))
        stepping = gui.add_checkbox("Step through", False)
        self._slider = gui.add_slider("Step", 0, 1, 1, 0, marks=(), visible=False)
        self._buttons = gui.add_button_group("Go", ("Back", "Next"), visible=False)
        self._text = gui.add_html("")

        @stepping.on_update
        async def _(event: viser.GuiEvent) -> None:
            session.check_loading(stepping.value)

        @self._slider.on_update
        async def _(event: viser.GuiEvent) -> None:
            if event.client is not None:
                self._go_to(int(self._slider.value))

        @self._buttons.on_click
        async def _(event: viser.GuiEvent) -> None:
            self._go_to(self._step + (1 if self._buttons.value == "Next" else -1))

    def show(self, state: State) -> None:
        """A new verdict goes to its first failure."""
        self._slider.visible = self._buttons.visible = state.checks_loading
        if not state.checks_loading:
            self.partial = None
            self._text.content = ""
            return
        order = [item.name for item in state.scene.objects if not item.fixed]
        last = len(order) + bool(state.scene.straps)
        check = state.loading if isinstance(state.loading, LoadingCheck) else None
        # A fault with no item of its own comes with the straps, as nothing movable is there before the first item.
        failing = None
        if check is not None and not check.safe:
            failing = order.index(check.first_failure) + 1 if check.first_failure else last
        if check is not self._check and failing is not None:
            self._step = failing
        self._check = check
        step = self._step = min(max(self._step, 0), last)
        self._slider.max = max(last, 1)
        self._slider.value = step
        at_fault = {*check.moving, *check.overloaded, *check.blocking} if check and step == failing else set()
        new = order[step - 1] if 0 < step <= len(order) else None
        self.partial = Partial(frozenset(order[step:]), new, frozenset(at_fault), step > len(order))
        what = repr(new) if new else "the straps" if step else "the empty carrier"
        self._text.content = block(paragraph(f"Step {step} of {last}: {what}", key="step"), _verdict(state))

    def _go_to(self, step: int) -> None:
        self._step = step
        self._redraw()


def _verdict(state: State) -> str:
    check = state.loading
    if check is None:
        return paragraph("Working…", "busy", "loading")
    if isinstance(check, str):
        return paragraph(check, "error", "loading")
    if check.safe:
        return paragraph("Each item can come down from above, and every step stands.", "good", "loading")
    return paragraph(check.reason, "error", "loading")
