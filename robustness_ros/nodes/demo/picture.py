"""Draws marker arrays as RViz would, for a computer that has no RViz."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke
from visualization_msgs.msg import Marker, MarkerArray

from robustness_ros.drawing.camera import Camera
from robustness_ros.drawing.page import blank, literal, save_figure
from robustness_ros.drawing.raster import interpolate, rasterize
from robustness_ros.nodes.conversions import geometry

_VIEW = (-65.0, 26.0)  # degrees of azimuth and elevation
_PIXELS = 1400
_PANEL_INCHES = 5.2
_DEPTH_BIAS = 6.0  # pixels by which a line may lie behind the face that it borders
_TEXT_ROOM = 2.5  # text heights kept free to each side of a label's middle


def save_picture(panels: Mapping[str, MarkerArray], title: str, path: Path) -> None:
    """One panel for each titled array, all from the same view."""
    extents = [_extent(marker) for array in panels.values() for marker in array.markers]
    camera = Camera.framing(np.concatenate(extents), np.eye(3), _VIEW, _PIXELS)
    figure = blank(title, _PANEL_INCHES * len(panels), _PANEL_INCHES * camera.height / camera.width + 0.5)
    for index, (caption, array) in enumerate(panels.items(), 1):
        axes = figure.add_subplot(1, len(panels), index)
        axes.set_title(literal(caption), fontsize=10)
        _draw(axes, array, camera)
    save_figure(figure, path)


def _extent(marker: Marker) -> np.ndarray:
    if marker.type != Marker.TEXT_VIEW_FACING:
        return geometry.array(marker.points)
    return geometry.xyz(marker.pose.position) + _TEXT_ROOM * marker.scale.z * np.array(
        [[1, 0, 0], [-1, 0, 0]]
    )


def _colors(marker: Marker) -> np.ndarray:
    """RGB (N, 3), one a point."""
    return np.array([(c.r, c.g, c.b) for c in marker.colors or [marker.color] * max(len(marker.points), 1)])


def _draw(axes: Axes, array: MarkerArray, camera: Camera) -> None:
    faces = [marker for marker in array.markers if marker.type == Marker.TRIANGLE_LIST]
    triangles = camera.project(np.concatenate([geometry.array(m.points) for m in faces])).reshape(-1, 3, 3)
    colors = np.concatenate([_colors(marker) for marker in faces]).reshape(-1, 3, 3)
    nearest, depth = rasterize(triangles, camera.width, camera.height)
    image = np.ones((*nearest.shape, 3))
    image[nearest >= 0] = np.column_stack([interpolate(triangles, colors[..., k], nearest) for k in range(3)])
    axes.imshow(np.clip(image, 0, 1), interpolation="antialiased")
    axes.set_axis_off()
    axes.autoscale(False)
    for marker in array.markers:
        if marker.type == Marker.LINE_LIST:
            _draw_lines(axes, marker, camera, depth)
        elif marker.type == Marker.TEXT_VIEW_FACING:
            x, y, _ = camera.project(geometry.xyz(marker.pose.position))
            halo = [withStroke(linewidth=2.5, foreground="white")]
            style = {"color": _colors(marker)[0], "size": 8, "path_effects": halo}
            axes.text(x, y, literal(marker.text), ha="center", va="center", **style)


def _draw_lines(axes: Axes, marker: Marker, camera: Camera, depth: np.ndarray) -> None:
    """Only the stretches that no triangle hides."""
    width = marker.scale.x * camera.scale * 72 * _PANEL_INCHES / _PIXELS
    for start, end in camera.project(geometry.array(marker.points)).reshape(-1, 2, 3):
        x, y, z = np.linspace(start, end, int(np.linalg.norm((end - start)[:2])) + 2).T
        hidden = z > depth[y.astype(int), x.astype(int)] + _DEPTH_BIAS
        axes.plot(np.where(hidden, np.nan, x), y, color=_colors(marker)[0], lw=width)
