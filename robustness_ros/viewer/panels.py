"""The two panels beside the 3D view: the controls, and the answers."""

import asyncio
from collections.abc import Callable
from pathlib import Path

import viser

from robustness_ros.analysis import METHODS, Margins
from robustness_ros.errors import RobustnessError
from robustness_ros.scene import Scene
from robustness_ros.viewer import friction, readout
from robustness_ros.viewer.readout import block, paragraph
from robustness_ros.viewer.saving import free_name, save_new
from robustness_ros.viewer.session import Session, State
from robustness_ros.viewer.stage import Layers

_WIDTH = 290  # pixels
_MOST_NAMED = 8  # objects. With more, their names start hidden.
_MOST_FRICTION = 1.5  # on the slider, unless the scene has more


class Panels:
    """`saved` is the scene as it was last read or written. `redraw` is called when what is to be shown changes."""

    def __init__(
        self,
        server: viser.ViserServer,
        session: Session,
        margins: Margins,
        stem: str,
        redraw: Callable[[], None],
    ) -> None:
        self._gui = server.gui
        self._session = session
        self._margins = margins
        self._redraw = redraw
        self.saved: Scene = session.state.scene
        self._gui.configure_theme(show_logo=False, show_share_button=False)
        self._gui.set_panel_label("Controls")
        self._add_model()
        self._add_view()
        self._add_saving(stem)
        panel = self._gui.add_panel()
        with panel.add_tab("Answers"):
            self._delay = self._gui.add_html("")
            self._answers = self._gui.add_html("")
        panel.dock_left()
        panel.set_width(_WIDTH)
        self._gui.main_panel.dock_right()
        self._gui.main_panel.set_width(_WIDTH)

    @property
    def layers(self) -> Layers:
        return Layers(self._heat_map.value, self._contacts.value, self._names.value)

    def show(self, state: State, delay: str) -> None:
        """`delay` is why the answers are slow to come, if they are."""
        self._delay.content = block(paragraph(delay, "busy", "delay")) if delay else ""
        self._answers.content = readout.answers(state, self._margins)
        self._unsaved.visible = state.scene != self.saved

    def show_stopped(self) -> None:
        self._delay.content = ""
        self._answers.content = block(paragraph("The viewer has stopped.", "error", "verdict"))

    def _add_model(self) -> None:
        gui = self._gui
        session = self._session
        stated = friction.coefficients(self.saved)
        method = gui.add_dropdown("Method", METHODS, initial_value=session.state.method)
        hint = "A contact takes its pair's coefficient, or else the lower of its two objects'."
        whose = gui.add_dropdown("Friction of", list(stated), hint=hint, visible=len(stated) > 1)
        most = max(_MOST_FRICTION, *stated.values())
        slider = gui.add_slider("Friction", 0.0, most, 0.001, self.saved.friction, marks=())

        @method.on_update
        async def _(event: viser.GuiEvent) -> None:
            session.set_method(method.value)

        @whose.on_update
        async def _(event: viser.GuiEvent) -> None:
            slider.value = friction.coefficients(session.state.scene)[whose.value]

        @slider.on_update
        async def _(event: viser.GuiEvent) -> None:
            if event.client is None:  # set from here, and not by the user
                return
            # The box beside the slider takes any number, and the slider must show the one in use.
            slider.value = min(max(slider.value, 0.0), most)
            session.set_friction(whose.value, slider.value)

    def _add_view(self) -> None:
        gui = self._gui
        with gui.add_folder("Show"):
            self._heat_map = gui.add_checkbox("Heat map", True, hint="Without it, objects are see-through.")
            self._contacts = gui.add_checkbox("Contacts", True)
            self._names = gui.add_checkbox(
                "Names", sum(not item.fixed for item in self.saved.objects) <= _MOST_NAMED
            )
        with gui.add_folder("Move"):
            gui.add_html(block(paragraph("Drag an object to move it. It lands on what is there.", "note")))
            self.handles = gui.add_checkbox(
                "Handles", False, hint="To lift or turn the object that you last clicked."
            )
            gui.add_button("Undo move").on_click(lambda _: self._session.undo())
        for box in (self._heat_map, self._contacts, self._names, self.handles):
            box.on_update(lambda _: self._redraw())

    def _add_saving(self, stem: str) -> None:
        gui = self._gui
        folder = Path.cwd()
        with gui.add_folder("Save"):
            name = gui.add_text("New file", free_name(folder, stem))
            button = gui.add_button("Save scene")
            outcome = gui.add_html("")
            self._unsaved = gui.add_html(
                block(paragraph("There are unsaved changes.", "note")), visible=False
            )

        @button.on_click
        async def _(event: viser.GuiEvent) -> None:
            state = self._session.state
            try:
                if state.moving is not None:
                    raise RobustnessError(f"{state.moving!r} has not landed yet")
                file = await asyncio.to_thread(save_new, state.scene, folder, name.value.strip())
            except RobustnessError as error:
                outcome.content = block(paragraph(f"Not saved: {error}", "error", "saved"))
                return
            self.saved = state.scene
            name.value = free_name(folder, file.stem)
            outcome.content = block(paragraph(f"Wrote {file.name}", "good", "saved"))
            self._redraw()
