"""The controls that change, remove and add objects. Callbacks are coroutines, which viser runs in order."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import viser

from robustness_ros.errors import RobustnessError
from robustness_ros.scene import Pose, SceneObject
from robustness_ros.viewer import building
from robustness_ros.viewer.readout import block, paragraph
from robustness_ros.viewer.session import Session
from robustness_ros.viewer.state import State

_NOTHING = "(none)"
_BESIDE = "beside the others"
_ON_TOP = "on the selected one"


class ObjectPanel:
    """
    Args:
        middle: (3,) the point of the scene near which new objects go.
        redraw: is called when the selection changes.
    """

    def __init__(
        self, gui: viser.GuiApi, session: Session, middle: np.ndarray, redraw: Callable[[], None]
    ) -> None:
        self._session = session
        self._middle = middle
        self._redraw = redraw
        self._selected: str | None = None
        self._shown: SceneObject | None = None
        self._add_editor(gui)
        self._add_maker(gui)

    @property
    def selected(self) -> str | None:
        """The object that was last clicked, dragged, added or chosen, while it is in the scene."""
        return self._selected if self._selected in self._session.state.scene.names else None

    def select(self, name: str | None) -> None:
        self._selected = name
        self._redraw()

    def show(self, state: State) -> None:
        """What is being typed stays until the selected object changes."""
        item = state.scene.object(self._selected) if self._selected in state.scene.names else None
        options = (_NOTHING, *map(repr, state.scene.names))
        if options != self._choice.options:
            self._choice.options = options
        if item == self._shown:
            return
        self._shown = item
        self._choice.value = repr(item.name) if item else _NOTHING
        for control in (self._position, self._top_load, *self._buttons):
            control.visible = item is not None
        self._mass.visible = self._loose.visible = item is not None and not item.fixed
        if item is not None:
            self._mass.value = _typed_mass(item)
            self._position.value = building.typed(item.position)
            self._top_load.value = _typed_top_load(item)
            self._loose.value = item.loose

    def _add_editor(self, gui: viser.GuiApi) -> None:
        with gui.add_form("Selected object") as form:
            self._choice = gui.add_dropdown("Object", [_NOTHING], hint="Or click one in the view.")
            self._mass = gui.add_text("Mass (kg)", "", visible=False)
            self._position = gui.add_text(
                "Position (m)", "", visible=False, hint="x y z. It drops from there."
            )
            hint = "What may press down on it. Leave it empty for no limit."
            self._top_load = gui.add_text("Top load (N)", "", visible=False, hint=hint)
            hint = "It may shift inside what contains it."
            self._loose = gui.add_checkbox("Loose", False, visible=False, hint=hint)
            apply = gui.add_button("Apply", visible=False)
            remove = gui.add_button("Remove", visible=False, color="gray")
            fault = gui.add_html("")
        self._buttons = apply, remove
        _submit_with(form, apply, fault, self._apply)

        @self._choice.on_update
        async def _(event: viser.GuiEvent) -> None:
            if event.client is not None:
                names = {repr(name): name for name in self._session.state.scene.names}
                self.select(names.get(self._choice.value))

        @remove.on_click
        async def _(event: viser.GuiEvent) -> None:
            if self.selected is not None:
                self._session.remove(self.selected)

    def _add_maker(self, gui: viser.GuiApi) -> None:
        with gui.add_form("New object") as form:
            self._kind = gui.add_dropdown("Shape", list(building.SIZES))
            self._size = gui.add_text("Size (m)", "")
            self._new_mass = gui.add_text("Its mass (kg)", "1")
            self._name = gui.add_text("Name", "", hint="Leave it empty to name it after its shape.")
            self._place = gui.add_dropdown("Put it", [_BESIDE, _ON_TOP])
            button = gui.add_button("Add")
            fault = gui.add_html("")
        _submit_with(form, button, fault, self._add)
        self._offer_size()

        @self._kind.on_update
        async def _(event: viser.GuiEvent) -> None:
            self._offer_size()

    def _offer_size(self) -> None:
        sizes = building.SIZES[self._kind.value]
        self._size.hint = ", ".join(sizes)
        self._size.value = building.typed(list(sizes.values()))

    def _apply(self) -> None:
        """A field that was left as it was shown keeps all its digits."""
        if self.selected is None:
            return
        before = item = self._session.state.scene.object(self.selected)
        changes: dict[str, Any] = {"loose": self._loose.value}
        if self._mass.value != _typed_mass(item):
            changes |= {"mass": building.number(self._mass.value, "mass"), "density": None}
        if (text := self._top_load.value.strip()) != _typed_top_load(item):
            changes["max_top_load"] = building.number(text, "the top load") if text else None
        item = replace(item, **changes)
        if self._position.value != building.typed(item.position):
            item = item.moved(Pose(building.numbers(self._position.value, "position", 3), item.orientation))
        if item != before:
            self._session.change(item)

    def _add(self) -> None:
        scene = self._session.state.scene
        on = self.selected if self._place.value == _ON_TOP else None
        if on is None and self._place.value == _ON_TOP:
            raise RobustnessError("no object is selected; click the one to put it on")
        item = SceneObject(
            self._name.value.strip() or building.unused_name(scene, self._kind.value),
            building.shape_of(self._kind.value, self._size.value),
            mass=building.number(self._new_mass.value, "mass"),
        )
        self._session.add(building.placed(scene, item, on, self._middle))
        self._name.value = ""
        self.select(item.name)


def _submit_with(
    form: viser.GuiFormHandle,
    button: viser.GuiButtonHandle,
    fault: viser.GuiHtmlHandle,
    act: Callable[[], None],
) -> None:
    """The button, or Enter, does `act`. If that is refused, `fault` says why."""

    @button.on_click
    async def _(event: viser.GuiEvent) -> None:
        form.submit()

    @form.on_submit
    async def _(event: viser.GuiEvent) -> None:
        try:
            act()
            fault.content = ""
        except RobustnessError as error:
            fault.content = block(paragraph(f"Nothing has changed: {error}", "error", "refused"))


def _typed_mass(item: SceneObject) -> str:
    return "" if item.fixed else building.typed([item.mass_properties.mass])


def _typed_top_load(item: SceneObject) -> str:
    return "" if item.max_top_load is None else building.typed([item.max_top_load])
