"""What is drawn over the objects: contacts, straps, the push, and the ghosts of what gives way."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
import trimesh
import viser
from numpy.typing import ArrayLike

from robustness_ros.analysis import Collapse
from robustness_ros.contact.strap_paths import strap_paths
from robustness_ros.drawing.collapse import displaced
from robustness_ros.drawing.colors import STRAP_COLOR
from robustness_ros.drawing.solids import ACTIVE_COLOR, solid_of
from robustness_ros.scene import Pose, Scene
from robustness_ros.scene.triangulation import joined
from robustness_ros.viewer.meshes import Display, creases, shaded_glb
from robustness_ros.viewer.readout import CONTACT_COLOR, amount
from robustness_ros.viewer.state import State

INK = (35, 35, 45)
ARROW_COLOR = (0.0, 0.62, 0.95, 1.0)  # azure, which no colour scale has

_MOVER_INK = (230, 90, 0)
# In display units. A slender head leaves the shaft in sight when the arrow points away from the eye.
_ARROW_LENGTH = 0.28
_SHAFT_RADIUS = 0.0045
_HEAD_RADIUS = 0.016
_HEAD_LENGTH = 0.085
_STRAP_RADIUS = 0.006
_SIDES = 16  # of a round rod


def add_lines(
    api: viser.SceneApi, node: str, segments: np.ndarray, color: tuple, pixels: float
) -> viser.LineSegmentsHandle:
    """From (N, 2, 3) ends."""
    return api.add_line_segments(
        node, segments, color, thickness=pixels, thickness_units="screen", visible=bool(len(segments))
    )


class Overlays:
    """Each is drawn anew only when what it shows is another value."""

    def __init__(self, api: viser.SceneApi, display: Display) -> None:
        self._api = api
        self._display = display
        self._drawn: dict[str, tuple[Any, list]] = {}

    def show(self, state: State, contacts: bool, failure: Collapse | None) -> None:
        """`failure` is what gives way on a trajectory, at the time that is being shown."""
        scene = state.scene
        collapse = state.collapse if isinstance(state.collapse, Collapse) else None
        ghost = failure or collapse
        self._keep("contacts", state.verdict if contacts else None, lambda: self._contacts(state))
        self._keep("straps", scene if scene.straps else None, lambda: self._straps(scene))
        self._keep("push", collapse, lambda: self._push(state))
        self._keep("ghost", ghost, lambda: self._ghost(scene, ghost) if ghost else [])

    def show_straps_alone(self, scene: Scene | None) -> None:
        for key in self._drawn.keys() - {"straps"}:
            self._keep(key, None, list)
        self._keep("straps", scene, lambda: self._straps(scene) if scene else [])

    def _keep(self, key: str, source: Any, draw: Callable[[], list]) -> None:
        """Keep the nodes that show `source`, and no others."""
        drawn, nodes = self._drawn.get(key, (None, []))
        if source is not drawn:
            for node in nodes:
                node.remove()
            self._drawn[key] = source, [] if source is None else draw()

    def _contacts(self, state: State) -> list:
        contacts = state.verdict.contacts if state.verdict else ()
        patches = [self._display.show(contact.points) for contact in contacts]
        if not patches:
            return []
        outlines = np.concatenate(
            [np.stack([points, np.roll(points, 1, axis=0)], axis=1) for points in patches]
        )
        dots = self._api.add_point_cloud(
            "/contacts/points", np.concatenate(patches), CONTACT_COLOR, point_size=0.009, point_shape="circle"
        )
        return [dots, add_lines(self._api, "/contacts/outlines", outlines, CONTACT_COLOR, 3.5)]

    def _straps(self, scene: Scene) -> list:
        nodes: list = []
        rods = []
        for number, (strap, path) in enumerate(zip(scene.straps, strap_paths(scene), strict=True)):
            points = self._display.show(path.points)
            rods += [_rod(*ends, _STRAP_RADIUS) for ends in pairwise(points)]
            text = amount(strap.tension, "N")
            nodes.append(
                self._api.add_label(f"/straps/{number}", text, position=points[0], anchor="top-center")
            )
        return [*nodes, self._solid("/straps/rods", rods, STRAP_COLOR)]

    def _push(self, state: State) -> list:
        """The arrow with its force. One that pulls starts at the surface, or the object would hide it."""
        assert state.push is not None and isinstance(state.collapse, Collapse)
        point, direction = state.pushed()
        pulls = direction @ state.push.in_scene(state.scene)[1] < 0
        along = self._display.axes @ direction
        tip = self._display.show(point) + pulls * _ARROW_LENGTH * along
        tail = tip - _ARROW_LENGTH * along
        neck = tip - _HEAD_LENGTH * along
        head = trimesh.creation.cone(_HEAD_RADIUS, _HEAD_LENGTH, _SIDES)
        head.apply_transform(trimesh.geometry.align_vectors((0, 0, 1), along)).apply_translation(neck)
        arrow = [_rod(tail, neck, _SHAFT_RADIUS), (head.vertices, head.faces)]
        free_end = tip if pulls else tail
        force = amount(state.collapse.limit, "N")
        return [
            self._solid("/push/arrow", arrow, ARROW_COLOR),
            add_lines(self._api, "/push/edges", creases(*joined(arrow)), INK, 1.2),
            # Under the end, so that it never covers the arrow.
            self._api.add_label("/push/force", force, position=free_end - (0, 0, 0.02), anchor="top-center"),
        ]

    def _ghost(self, scene: Scene, collapse: Collapse) -> list:
        """The outlines of what moves, a little way into the motion."""
        if not (motions := collapse.motions):
            return []
        movers = displaced([solid_of(scene.object(motion.name)) for motion in motions], motions)
        pieces = [(self._display.show(solid.vertices), solid.faces) for solid in movers]
        inner = [(_shrunk(vertices), faces) for vertices, faces in pieces]
        return [
            self._solid("/ghost/movers", inner, (*ACTIVE_COLOR[:3], 0.22)),
            add_lines(self._api, "/ghost/edges", creases(*joined(pieces)), _MOVER_INK, 2.0),
        ]

    def _solid(self, node: str, pieces: list, color: ArrayLike) -> viser.GlbHandle:
        """From the vertices and faces of pieces, in the display frame."""
        return self._api.add_glb(node, shaded_glb(*joined(pieces), color, Pose().rotation))


def _rod(start: np.ndarray, end: np.ndarray, radius: float) -> tuple[np.ndarray, np.ndarray]:
    rod = trimesh.creation.cylinder(radius, sections=_SIDES, segment=[start, end])
    return rod.vertices, rod.faces


def _shrunk(vertices: np.ndarray) -> np.ndarray:
    """A little smaller, so that the faces of an object that slides do not flicker through its heat map."""
    return vertices + 0.03 * (vertices.mean(axis=0) - vertices)
