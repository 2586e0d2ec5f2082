"""The two panels beside the 3D view: the controls, and the answers."""

import asyncio
from collections.abc import Callable
from pathlib import Path

import viser

from robustness_ros.analysis import METHODS, Margins
from robustness_ros.errors import RobustnessError
from robustness_ros.scene import Scene
from robustness_ros.viewer import building, friction, readout
from robustness_ros.viewer.layers import Coloring, Layers
from robustness_ros.viewer.meshes import Display
from robustness_ros.viewer.object_panel import ObjectPanel
from robustness_ros.viewer.player import Player
from robustness_ros.viewer.readout import block, paragraph
from robustness_ros.viewer.saving import free_name, save_new
from robustness_ros.viewer.session import Session
from robustness_ros.viewer.state import State
from robustness_ros.viewer.steps import Steps

_WIDTH = 290  # pixels
_MOST_NAMED = 30  # objects. With more, their names start hidden.
_MOST_FRICTION = 1.5  # on the slider, unless the scene has more
_INWARD = "into the surface"
_TYPED = "as typed"
_AXES = {
    "+x": (1.0, 0.0, 0.0),
    "-x": (-1.0, 0.0, 0.0),
    "+y": (0.0, 1.0, 0.0),
    "-y": (0.0, -1.0, 0.0),
    "+z": (0.0, 0.0, 1.0),
    "-z": (0.0, 0.0, -1.0),
}


class Panels:
    """`saved` is the scene as it was last read or written. `redraw` is called when what is to be shown changes."""

    def __init__(
        self,
        server: viser.ViserServer,
        session: Session,
        display: Display,
        margins: Margins,
        stem: str,
        redraw: Callable[[], None],
    ) -> None:
        gui = self._gui = server.gui
        self._session = session
        self._margins = margins
        self._redraw = redraw
        self._has_trip = False
        self.saved: Scene = session.state.scene
        gui.configure_theme(show_logo=False, show_share_button=False)
        gui.set_panel_label("Controls")
        gui.add_html(readout.page_title(f"{stem} - robustness"))
        self._undo = gui.add_button("Undo", disabled=True, hint="Takes back the last change of the scene.")
        self._undo.on_click(self._on_undo)
        tabs = gui.add_tab_group()
        with tabs.add_tab("Ask"):
            self._add_model()
            self._add_push()
            self._add_view()
        with tabs.add_tab("Build"):
            gui.add_html(block(paragraph("Drag an object to move it, with all that stands on it.", "note")))
            self.handles = gui.add_checkbox("Handles", False, hint="To lift or turn the selected object.")
            self.handles.on_update(lambda _: redraw())
            self.objects = ObjectPanel(gui, session, display.center, redraw)
        with tabs.add_tab("Play"):
            self.player = Player(server, session, display, redraw)
        with tabs.add_tab("Load"):
            self._steps = Steps(gui, session, redraw)
        self._add_saving(stem)
        self._add_answers()

    @property
    def layers(self) -> Layers:
        coloring = Coloring(self._coloring.value)
        return Layers(
            coloring, self._contacts.value, self._names.value, self.objects.selected, self._steps.partial
        )

    def show(self, state: State, delay: str) -> None:
        """`delay` is why the answers are slow to come, if they are."""
        self._follow_trip(state.motion_file is not None)
        self._delay.content = block(paragraph(delay, "busy", "delay")) if delay else ""
        self._answers.content = readout.answers(state, self._margins, self.layers.coloring)
        self._unsaved.visible = state.scene != self.saved
        self._undo.disabled = not self._session.can_undo
        labels = tuple(friction.coefficients(state.scene))
        if labels != self._whose.options:
            self._whose.options = labels
            self._whose.visible = len(labels) > 1
        self.objects.show(state)
        self.player.show(state)
        self._steps.show(state)

    def show_stopped(self) -> None:
        self._delay.content = ""
        self._answers.content = block(paragraph("The viewer has stopped.", "error", "verdict"))

    def _follow_trip(self, has_trip: bool) -> None:
        """The heat map makes way for a trajectory, as its oranges would hide what gives way."""
        if has_trip != self._has_trip:
            self._has_trip = has_trip
            if self.layers.coloring in (Coloring.PUSH, Coloring.PLAIN):
                self._coloring.value = (Coloring.PLAIN if has_trip else Coloring.PUSH).value

    async def _on_undo(self, event: viser.GuiEvent) -> None:
        self._session.undo()
        self._show_friction()

    def _show_friction(self) -> None:
        scene = self._session.state.scene
        self._friction.value = friction.coefficients(scene).get(self._whose.value, scene.friction)

    def _add_answers(self) -> None:
        panel = self._gui.add_panel()
        with panel.add_tab("Answers"):
            self._delay = self._gui.add_html("")
            self._answers = self._gui.add_html("")
        panel.dock_left()
        panel.set_width(_WIDTH)
        self._gui.main_panel.dock_right()
        self._gui.main_panel.set_width(_WIDTH)

    def _add_model(self) -> None:
        gui = self._gui
        session = self._session
        stated = friction.coefficients(self.saved)
        method = gui.add_dropdown("Method", METHODS, initial_value=session.state.method)
        hint = "A contact takes its pair's coefficient, or else the lower of its two objects'."
        whose = self._whose = gui.add_dropdown(
            "Friction of", list(stated), hint=hint, visible=len(stated) > 1
        )
        most = max(_MOST_FRICTION, *stated.values())
        slider = self._friction = gui.add_slider("Friction", 0.0, most, 0.001, self.saved.friction, marks=())

        @method.on_update
        async def _(event: viser.GuiEvent) -> None:
            session.set_method(method.value)

        @whose.on_update
        async def _(event: viser.GuiEvent) -> None:
            self._show_friction()

        @slider.on_update
        async def _(event: viser.GuiEvent) -> None:
            if event.client is None:  # set from here, and not by the user
                return
            # The box beside the slider takes any number, and the slider must show the one in use.
            slider.value = min(max(slider.value, 0.0), most)
            session.set_friction(whose.value, slider.value)

    def _add_push(self) -> None:
        gui = self._gui
        choice = gui.add_dropdown(
            "Push", [_INWARD, *_AXES, _TYPED], hint="Its direction, in the scene frame."
        )
        typed = gui.add_text("Along x y z", "1 0 1", visible=False)
        fault = gui.add_html("")

        async def aim(event: viser.GuiEvent) -> None:
            typed.visible = choice.value == _TYPED
            try:
                given = building.numbers(typed.value, "the direction", 3) if typed.visible else None
                self._session.aim(_AXES.get(choice.value, given))
                fault.content = ""
            except RobustnessError as error:
                fault.content = block(paragraph(f"The push keeps its direction: {error}", "error", "unaimed"))

        choice.on_update(aim)
        typed.on_update(aim)

    def _add_view(self) -> None:
        gui = self._gui
        with gui.add_folder("Show"):
            self._coloring = gui.add_dropdown("Colours", [coloring.value for coloring in Coloring])
            self._contacts = gui.add_checkbox("Contacts", True)
            movable = sum(not item.fixed for item in self.saved.objects)
            self._names = gui.add_checkbox("Names", movable <= _MOST_NAMED)
        for control in (self._coloring, self._contacts, self._names):
            control.on_update(lambda _: self._redraw())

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
                if not state.is_at_rest:
                    raise RobustnessError("an object has not landed yet")
                file = await asyncio.to_thread(save_new, state.scene, folder, name.value.strip())
            except RobustnessError as error:
                outcome.content = block(paragraph(f"Not saved: {error}", "error", "saved"))
                return
            self.saved = state.scene
            name.value = free_name(folder, file.stem)
            outcome.content = block(paragraph(f"Wrote {file.name}", "good", "saved"))
            self._redraw()
