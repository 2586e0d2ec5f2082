"""RViz markers from arrays, built so that RViz rejects none."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import ArrayLike
from rclpy.serialization import serialize_message
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from robustness_ros.drawing.solids import Solid, corners, solid_of
from robustness_ros.nodes.conversions import geometry
from robustness_ros.scene import Scene

Color = Sequence[float]

INK = (0.1, 0.1, 0.12, 1.0)
ALARM = (0.85, 0.1, 0.1, 1.0)
_SPACE_WIDTH = 0.5  # of the height of the text. Left at 0, RViz draws a space about a metre wide


@dataclass(frozen=True)
class MarkerFrame:
    """The frame that markers are drawn in, and whether they follow it as it moves."""

    frame: str
    locked: bool

    def render(self, markers: Iterable[Marker]) -> bytes:
        """A serialised array that replaces all that was shown, so the node only has to pass it on."""
        drawn = [Marker(action=Marker.DELETEALL)]  # with a namespace, RViz would clear only that one
        drawn += [marker for marker in markers if marker.points or marker.text]
        counts: Counter[str] = Counter()
        for marker in drawn:
            marker.header.frame_id = self.frame
            marker.frame_locked = self.locked
            marker.id = counts[marker.ns]
            counts[marker.ns] += 1
        return serialize_message(MarkerArray(markers=drawn))


@dataclass(frozen=True, eq=False)
class LoadBounds:
    """The box around the load, by which text, lines and arrows are sized and placed."""

    lower: np.ndarray
    upper: np.ndarray

    @classmethod
    def around(cls, solids: Iterable[Solid]) -> LoadBounds:
        points = corners(solids)
        return cls(points.min(axis=0), points.max(axis=0))

    @classmethod
    def of(cls, scene: Scene) -> LoadBounds:
        load = [item for item in scene.objects if not item.fixed] or scene.objects
        return cls.around(map(solid_of, load))

    @property
    def size(self) -> float:
        return float(np.linalg.norm(self.upper - self.lower))

    @property
    def line_width(self) -> float:
        return self.size / 300

    @property
    def text_height(self) -> float:
        return self.size / 20

    def above(self, up: ArrayLike, fraction: float) -> np.ndarray:
        """The point over the box's middle that clears it by a fraction of its size. `up` is a unit vector."""
        middle = (self.lower + self.upper) / 2
        box = np.array(list(product(*zip(self.lower, self.upper, strict=True))))
        return middle + np.asarray(up) * (((box - middle) @ up).max() + fraction * self.size)


def triangles(namespace: str, vertices: ArrayLike, faces: ArrayLike, colors: ArrayLike) -> Marker:
    """From vertices (V, 3), faces (F, 3), and one RGBA colour or one a vertex."""
    shades = np.asarray(colors, dtype=float)
    indices = np.ravel(faces).tolist()
    marker = _marker(namespace, Marker.TRIANGLE_LIST, (1, 1, 1), shades if shades.ndim == 1 else (1, 1, 1, 1))
    points = geometry.points(vertices)
    marker.points = [points[index] for index in indices]
    if shades.ndim == 2:
        distinct, of_vertex = np.unique(shades, axis=0, return_inverse=True)
        palette = [_color(shade) for shade in distinct]
        marker.colors = [palette[index] for index in of_vertex.ravel()[indices].tolist()]
    return marker


def lines(namespace: str, ends: ArrayLike, color: Color, width: float) -> Marker:
    """From pairs of ends (N, 2, 3)."""
    marker = _marker(namespace, Marker.LINE_LIST, (width, 0, 0), color)
    marker.points = geometry.points(ends)
    return marker


def loop(points: np.ndarray) -> np.ndarray:
    """The ends (K, 2, 3) of the lines round a polygon (K, 3)."""
    return np.stack([points, np.roll(points, -1, axis=0)], axis=1)


def dots(namespace: str, points: ArrayLike, color: Color, diameter: float) -> Marker:
    marker = _marker(namespace, Marker.SPHERE_LIST, (diameter,) * 3, color)
    marker.points = geometry.points(points)
    return marker


def arrow(namespace: str, tail: ArrayLike, tip: ArrayLike, color: Color, width: float) -> Marker:
    marker = _marker(namespace, Marker.ARROW, (width, 2.5 * width, 0), color)
    marker.points = [geometry.point(tail), geometry.point(tip)]
    return marker


def text(namespace: str, words: str, position: ArrayLike, color: Color, height: float) -> Marker:
    marker = _marker(namespace, Marker.TEXT_VIEW_FACING, (_SPACE_WIDTH * height, 0, height), color)
    marker.text = words
    marker.pose.position = geometry.point(position)
    return marker


def newtons(force: float) -> str:
    return f"{force:.3g} N" if np.isfinite(force) else "no limit"


def _marker(namespace: str, kind: int, scale: ArrayLike, color: ArrayLike) -> Marker:
    return Marker(ns=namespace, type=kind, scale=geometry.vector(scale), color=_color(color))


def _color(color: ArrayLike) -> ColorRGBA:
    r, g, b, a = geometry.floats(color)
    return ColorRGBA(r=r, g=g, b=b, a=a)
