"""The 3D view. Nodes are named by number, since viser reads a slash in a name as a path."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

import numpy as np
import viser

from robustness_ros.analysis import Collapse
from robustness_ros.drawing.colors import (
    FIXED_COLOR,
    OVERLOADED_COLOR,
    UNRATED_COLOR,
    ForceScale,
    share_colors,
)
from robustness_ros.drawing.heat_map import force_scale
from robustness_ros.drawing.solids import ACTIVE_COLOR, RESTING_COLOR
from robustness_ros.scene import Scene, SceneObject, Shape, triangulate
from robustness_ros.scene.triangulation import own_bounds
from robustness_ros.tasks import SurfaceMap
from robustness_ros.viewer.layers import Coloring, Layers, Partial
from robustness_ros.viewer.meshes import Display, creases, shaded_glb
from robustness_ros.viewer.overlays import INK, Overlays, add_lines
from robustness_ros.viewer.picking import pick
from robustness_ros.viewer.state import State

CAMERA = (-0.8, -1.35, 1.0)  # in the display frame, looking at its origin
FIELD_OF_VIEW = np.radians(38)  # from top to bottom

_SEE_THROUGH = 0.25  # opacity
_AXIS_COLORS = (210, 40, 40), (30, 140, 40), (40, 70, 220)


class _Look(NamedTuple):
    color: tuple[float, ...]
    surface: SurfaceMap | None = None
    scale: ForceScale | None = None


@dataclass
class _Body:
    """An object's nodes. They last, so that a drag outlives a redraw."""

    shape: Shape
    fixed: bool
    look: _Look
    node: viser.GlbHandle
    label: viser.LabelHandle


class Stage:
    """Draws states.

    Attributes:
        on_body: is called with the name and the node of each movable object when it is first drawn.
    """

    def __init__(self, server: viser.ViserServer, scene: Scene) -> None:
        self._api = server.scene
        self.display = Display.of(scene)
        self.on_body: Callable[[str, viser.GlbHandle], None] = lambda name, node: None
        self._api.configure_environment_map(None)
        self._api.configure_default_lights(cast_shadow=False)
        camera = server.initial_camera
        camera.position = CAMERA
        camera.look_at = (0, 0, 0)
        camera.fov = FIELD_OF_VIEW
        self._bodies: dict[str, _Body] = {}
        self._serials = count()
        self._overlays = Overlays(self._api, self.display)
        self._add_axes()

    def show(self, state: State, layers: Layers, failure: Collapse | None) -> None:
        """`failure` is what gives way on a trajectory, at the time that is being shown."""
        self._remove_outdated(state.scene)
        partial = layers.partial
        maps = state.maps if isinstance(state.maps, tuple) and layers.coloring is Coloring.PUSH else ()
        surfaces = {surface.name: surface for surface in maps}
        scale = force_scale(maps)
        active = {*(state.verdict.falling if state.verdict else ()), *(failure.moving if failure else ())}
        if state.move is not None:
            active |= {state.move.name, *state.move.riders}
        for item in state.scene.objects:
            if partial is not None and not item.fixed:
                look = _Look(_step_color(item.name, partial))
            elif item.name in active:
                look = _Look(ACTIVE_COLOR)
            elif item.name in surfaces:
                look = _Look(RESTING_COLOR, surfaces[item.name], scale)
            else:
                look = _Look(self._plain_color(item, state, layers.coloring))
            body = self._bodies.get(item.name) or self._add(item, look)
            if look != body.look:
                body.node.glb_data = self._glb(item, look)
                body.look = look
            body.node.position, body.node.wxyz = self.display.placement(item.pose)
            body.node.visible = partial is None or item.name not in partial.absent
            is_named = (layers.names and not item.fixed) or item.name == layers.selected
            is_pushed = (
                state.push is not None and state.push.name == item.name
            )  # Its name would cover the arrow.
            body.label.visible = is_named and not is_pushed
        if partial is None:
            self._overlays.show(state, layers.contacts, failure)
        else:  # The answers are not about this step.
            self._overlays.show_straps_alone(state.scene if partial.is_strapped else None)

    def _remove_outdated(self, scene: Scene) -> None:
        present = {item.name: (item.shape, item.fixed) for item in scene.objects}
        for name, body in list(self._bodies.items()):
            if present.get(name) != (body.shape, body.fixed):
                self._bodies.pop(name).node.remove()

    def _plain_color(self, item: SceneObject, state: State, coloring: Coloring) -> tuple[float, ...]:
        shares = state.verdict.crush_shares if state.verdict else {}
        if coloring is Coloring.CRUSH and item.name in shares:
            return tuple(share_colors(shares[item.name]).tolist())
        if item.fixed:  # What rises past the middle of the objects may hide them.
            hides = self.display.show(item.pose.apply(triangulate(item.shape)[0]))[:, 2].max() > 0
            return (*FIXED_COLOR[:3], _SEE_THROUGH if hides else 1.0)
        if coloring is Coloring.CRUSH and item.max_top_load is None:
            return UNRATED_COLOR
        return (*RESTING_COLOR[:3], _SEE_THROUGH if coloring is Coloring.SEE_THROUGH else 1.0)

    def _add(self, item: SceneObject, look: _Look) -> _Body:
        path = f"/objects/{next(self._serials)}"
        position, wxyz = self.display.placement(item.pose)
        node = self._api.add_glb(path, self._glb(item, look), position=position, wxyz=wxyz)
        add_lines(self._api, f"{path}/edges", creases(*triangulate(item.shape)) / self.display.size, INK, 1.2)
        label = self._api.add_label(
            f"{path}/name",
            repr(item.name)[1:-1],
            position=self._place_for_name(item) / self.display.size,
            anchor="center-center",
            font_screen_scale=0.8,
            visible=False,
        )
        if not item.fixed:
            self.on_body(item.name, node)
        self._bodies[item.name] = _Body(item.shape, item.fixed, look, node, label)
        return self._bodies[item.name]

    def _place_for_name(self, item: SceneObject) -> np.ndarray:
        """In its own frame, on the side that first faces the eye. Its middle would seem to be on what it carries."""
        center = item.mass_properties.center
        towards_eye = np.array([*CAMERA[:2], 0.0]) @ self.display.axes
        outside = item.pose.apply(center) + towards_eye * np.linalg.norm(
            np.ptp(own_bounds(item.shape), axis=0)
        )
        hit = pick(item, outside, -towards_eye)
        return center if hit is None else hit.point

    def _add_axes(self) -> None:
        """The scene frame's directions, on the floor in front of the objects."""
        origin = np.array([-0.1, -0.46, self.display.floor + 0.003])
        tips = origin + 0.07 * self.display.axes.T
        for axis, tip, color in zip("xyz", tips, _AXIS_COLORS, strict=True):
            add_lines(self._api, f"/axes/{axis}", np.array([[origin, tip]]), color, 2.5)
            beyond = tip + 0.25 * (tip - origin)
            self._api.add_label(
                f"/axes/{axis}/name", axis, position=beyond, anchor="center-center", depth_test=True
            )

    def _glb(self, item: SceneObject, look: _Look) -> bytes:
        """In the object's own frame."""
        vertices, faces = triangulate(item.shape)
        colors = np.array(look.color)
        if look.surface and look.scale:
            vertices = item.pose.inverse().apply(look.surface.vertices)
            faces = look.surface.faces
            colors = look.scale.colors(look.surface.forces)
        return shaded_glb(vertices / self.display.size, faces, colors, self.display.axes @ item.pose.rotation)


def _step_color(name: str, partial: Partial) -> tuple[float, ...]:
    if name in partial.at_fault:
        return OVERLOADED_COLOR
    return ACTIVE_COLOR if name == partial.new else RESTING_COLOR
