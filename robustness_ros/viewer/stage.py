"""The 3D view. Nodes are named by number, since viser reads a slash in a name as a path."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import viser

from robustness_ros.analysis import Collapse
from robustness_ros.drawing.collapse import displaced
from robustness_ros.drawing.colors import FIXED_COLOR, ForceScale
from robustness_ros.drawing.heat_map import force_scale
from robustness_ros.drawing.solids import ACTIVE_COLOR, RESTING_COLOR, solid_of
from robustness_ros.scene import Pose, Scene, SceneObject, triangulate
from robustness_ros.scene.triangulation import joined
from robustness_ros.tasks import SurfaceMap
from robustness_ros.viewer.meshes import Display, creases, shaded_glb
from robustness_ros.viewer.readout import CONTACT_COLOR, amount
from robustness_ros.viewer.session import State

CAMERA = (-0.8, -1.35, 1.0)  # in the display frame, looking at its origin
FIELD_OF_VIEW = np.radians(38)  # from top to bottom

_INK = (35, 35, 45)
_MOVER_INK = (230, 90, 0)
_SEE_THROUGH = 0.25  # opacity
_ARROW = 0.2  # display units


@dataclass(frozen=True)
class Layers:
    """What is shown. Without the heat map, objects are see-through."""

    heat_map: bool
    contacts: bool
    names: bool


class Stage:
    """Draws states. `bodies` are the movable objects' nodes by name; they last, so that a drag outlives a redraw."""

    def __init__(self, server: viser.ViserServer, scene: Scene) -> None:
        self._api = server.scene
        self.display = Display.of(scene)
        self._api.configure_environment_map(None)
        self._api.configure_default_lights(cast_shadow=False)
        camera = server.initial_camera
        camera.position = CAMERA
        camera.look_at = (0, 0, 0)
        camera.fov = FIELD_OF_VIEW
        self.bodies: dict[str, viser.GlbHandle] = {}
        self._labels: dict[str, viser.LabelHandle] = {}
        self._looks: dict[str, tuple] = {}
        self._overlays: dict[str, tuple[Any, list]] = {}
        for number, item in enumerate(scene.objects):
            self._add(f"/objects/{number}", item)
        self._add_axes()

    def show(self, state: State, layers: Layers) -> None:
        maps = state.maps if isinstance(state.maps, tuple) and layers.heat_map else ()
        by_name = {surface.name: surface for surface in maps}
        scale = force_scale(maps)
        falling = state.verdict.falling if state.verdict else ()
        for name, body in self.bodies.items():
            item = state.scene.object(name)
            color = ACTIVE_COLOR if name in falling or name == state.moving else RESTING_COLOR
            color = (*color[:3], 1.0 if layers.heat_map else _SEE_THROUGH)
            look = color, by_name.get(name), scale if maps else None
            if look != self._looks.get(name):
                body.glb_data = self._glb(item, *look)
                self._looks[name] = look
            body.position, body.wxyz = self.display.placement(item.pose)
            self._labels[name].visible = layers.names
        self._overlay("contacts", state.verdict if layers.contacts else None, lambda: self._contacts(state))
        self._overlay("push", state.collapse, lambda: self._push(state))

    def _add(self, node: str, item: SceneObject) -> None:
        vertices, faces = triangulate(item.shape)
        color = RESTING_COLOR
        if item.fixed:  # What rises past the middle of the objects may hide them.
            hides = self.display.show(item.pose.apply(vertices))[:, 2].max() > 0
            color = (*FIXED_COLOR[:3], _SEE_THROUGH if hides else 1.0)
        position, wxyz = self.display.placement(item.pose)
        body = self._api.add_glb(node, self._glb(item, color), position=position, wxyz=wxyz)
        self._lines(f"{node}/edges", creases(vertices, faces) / self.display.size, _INK, 1.2)
        if not item.fixed:
            center = item.mass_properties.center / self.display.size
            text = repr(item.name)[1:-1]
            self._labels[item.name] = self._api.add_label(
                f"{node}/name",
                text,
                position=center,
                anchor="center-center",
                font_screen_scale=0.8,
                visible=False,
            )
            self.bodies[item.name] = body

    def _add_axes(self) -> None:
        """The scene frame's directions, on the floor in front of the objects."""
        origin = np.array([-0.1, -0.46, self.display.floor + 0.003])
        tips = origin + 0.07 * self.display.axes.T
        for axis, tip, color in zip("xyz", tips, ((210, 40, 40), (30, 140, 40), (40, 70, 220)), strict=True):
            self._lines(f"/axes/{axis}", np.array([[origin, tip]]), color, 2.5)
            beyond = tip + 0.25 * (tip - origin)
            self._api.add_label(
                f"/axes/{axis}/name", axis, position=beyond, anchor="center-center", depth_test=True
            )

    def _glb(
        self,
        item: SceneObject,
        color: tuple,
        surface: SurfaceMap | None = None,
        scale: ForceScale | None = None,
    ) -> bytes:
        """In the object's own frame."""
        (vertices, faces) = triangulate(item.shape)
        colors = np.array(color)
        if surface and scale:
            vertices = item.pose.inverse().apply(surface.vertices)
            faces = surface.faces
            colors = scale.colors(surface.forces)
        return shaded_glb(vertices / self.display.size, faces, colors, self.display.axes @ item.pose.rotation)

    def _lines(
        self, node: str, segments: np.ndarray, color: tuple, pixels: float
    ) -> viser.LineSegmentsHandle:
        return self._api.add_line_segments(
            node, segments, color, thickness=pixels, thickness_units="screen", visible=bool(len(segments))
        )

    def _overlay(self, key: str, source: Any, draw: Callable[[], list]) -> None:
        """Keep the nodes that show `source`, and no others."""
        drawn, nodes = self._overlays.get(key, (None, []))
        if source is not drawn:
            for node in nodes:
                node.remove()
            self._overlays[key] = source, [] if source is None else draw()

    def _contacts(self, state: State) -> list:
        patches = [self.display.show(face.points) for face in state.verdict.contacts] if state.verdict else []
        if not patches:
            return []
        outlines = np.concatenate(
            [np.stack([points, np.roll(points, 1, axis=0)], axis=1) for points in patches]
        )
        dots = self._api.add_point_cloud(
            "/contacts/points", np.concatenate(patches), CONTACT_COLOR, point_size=0.009, point_shape="circle"
        )
        return [dots, self._lines("/contacts/outlines", outlines, CONTACT_COLOR, 3.5)]

    def _push(self, state: State) -> list:
        """The arrow with its force, and the outlines of what moves, a little way into the motion."""
        if state.push is None or not isinstance(state.collapse, Collapse):
            return []
        point, direction = state.push.in_scene(state.scene)
        head = self.display.show(point)
        tail = head - _ARROW * self.display.axes @ direction
        sizes: dict[str, Any] = {"shaft_radius": 0.005, "head_radius": 0.016, "head_length": 0.045}
        nodes: list = [
            self._api.add_arrows("/push/arrow", np.array([[tail, head]]), _INK, **sizes),
            self._api.add_label(
                "/push/force",
                amount(state.collapse.limit, "N"),
                position=tail + 0.2 * (tail - head),
                anchor="center-center",
            ),
        ]
        if motions := state.collapse.motions:
            movers = displaced([solid_of(state.scene.object(motion.name)) for motion in motions], motions)
            vertices, faces = joined((self.display.show(solid.vertices), solid.faces) for solid in movers)
            inner = np.concatenate([_shrunk(self.display.show(solid.vertices)) for solid in movers])
            ghost = shaded_glb(inner, faces, (*ACTIVE_COLOR[:3], 0.22), Pose().rotation)
            nodes.append(self._api.add_glb("/push/movers", ghost))
            nodes.append(self._lines("/push/edges", creases(vertices, faces), _MOVER_INK, 2.0))
        return nodes


def _shrunk(vertices: np.ndarray) -> np.ndarray:
    """A little smaller, so that the faces of an object that slides do not flicker through its heat map."""
    return vertices + 0.03 * (vertices.mean(axis=0) - vertices)
