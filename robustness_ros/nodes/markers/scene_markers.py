"""The picture of a scene on `robustness_markers`. All but `banner` run in a worker."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Sequence

import numpy as np
from visualization_msgs.msg import Marker

from robustness_ros.analysis import Analysis
from robustness_ros.contact.strap_paths import strap_paths
from robustness_ros.drawing.colors import (
    FIXED_COLOR,
    INFINITE_COLOR,
    OVERLOADED_COLOR,
    STRAP_COLOR,
    ForceScale,
)
from robustness_ros.drawing.solids import RESTING_COLOR, Solid, solid_of, surroundings
from robustness_ros.nodes.conversions.geometry import up_of
from robustness_ros.nodes.markers import primitives
from robustness_ros.nodes.markers.primitives import ALARM, INK, LoadBounds, MarkerFrame
from robustness_ros.nodes.runtime.jobs import require_stable
from robustness_ros.scene import Scene, topology
from robustness_ros.tasks import heat_map, horizontal_directions

_PATCH_COLOR = (0.0, 0.6, 0.45, 1.0)
_FORCE_COLOR = (0.85, 0.25, 0.2, 1.0)
_ENVELOPE_COLOR = (0.1, 0.4, 0.85, 1.0)
_CREASE = np.radians(30)  # a sharper fold is drawn as an edge
_ENVELOPE_DIRECTIONS = 48
_LEGEND_STEPS = 16
_BANNER_COLUMNS = 48
_BANNER_HEIGHT = 0.03  # metres, where no scene gives a size


def picture(
    analysis: Analysis, marker_frame: MarkerFrame, resolution: int, tolerance: float, low: float, high: float
) -> bytes:
    """The heat map with its legend, edges, straps, overloads, contacts and the acceleration envelope."""
    require_stable(analysis)
    scene = analysis.scene
    bounds = LoadBounds.of(analysis.scene)
    maps = heat_map(analysis, resolution, tolerance) if resolution else ()
    drawn = list(_bodies(scene, bounds, hidden={surface.name for surface in maps}))
    if maps:
        forces = np.concatenate([surface.forces for surface in maps])
        scale = ForceScale(low, high) if 0 < low < high else ForceScale.fit(forces)
        drawn += [primitives.triangles("heat_map", s.vertices, s.faces, scale.colors(s.forces)) for s in maps]
        drawn += _legend(scale, bounds)
    drawn += [*_straps(scene, bounds), *_overloads(analysis, bounds)]
    return marker_frame.render([*drawn, *_contacts(analysis, bounds), *_envelope(analysis, bounds)])


def failure(analysis: Analysis, marker_frame: MarkerFrame, words: str, falling: Sequence[str]) -> bytes:
    """The objects with no forces on them, those that fall in red, under the cause."""
    scene = analysis.scene
    bounds = LoadBounds.of(analysis.scene)
    label = _notice(words, bounds.above(up_of(scene), 0.3), bounds.text_height)
    return marker_frame.render([*_bodies(scene, bounds, alarmed=falling), *_straps(scene, bounds), label])


def banner(marker_frame: MarkerFrame, words: str) -> bytes:
    """Words alone, which take no time to draw."""
    return marker_frame.render([_notice(words, np.zeros(3), _BANNER_HEIGHT)])


def edges(solid: Solid) -> np.ndarray:
    """The ends (N, 2, 3) of a solid's creases. RViz does not light coloured triangles, so these give it form."""
    corners = solid.vertices[solid.faces]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    ends, rows, _ = topology.edge_table(solid.faces)
    sides = topology.face_pairs(rows)
    first, second = (normals[side // 3] for side in sides)
    folds = np.arctan2(np.linalg.norm(np.cross(first, second), axis=1), (first * second).sum(axis=1))
    return solid.vertices[ends[rows[sides[0][folds > _CREASE]]]]


def _notice(words: str, position: np.ndarray, height: float) -> Marker:
    return primitives.text("status", textwrap.fill(words, _BANNER_COLUMNS), position, ALARM, height)


def _bodies(
    scene: Scene, bounds: LoadBounds, hidden: set[str] | None = None, alarmed: Sequence[str] = ()
) -> Iterator[Marker]:
    load = {item.name: solid_of(item) for item in scene.objects if not item.fixed}
    for solid in surroundings(scene, list(load.values())):
        yield primitives.triangles("fixed_objects", solid.vertices, solid.faces, FIXED_COLOR)
        yield primitives.lines("edges", edges(solid), INK, bounds.line_width)
    for name, solid in load.items():
        if name not in (hidden or ()):
            color = ALARM if name in alarmed else RESTING_COLOR
            yield primitives.triangles("objects", solid.vertices, solid.faces, color)
        yield primitives.lines("edges", edges(solid), INK, bounds.line_width)


def _straps(scene: Scene, bounds: LoadBounds) -> Iterator[Marker]:
    for path in strap_paths(scene):
        yield primitives.lines(
            "straps", primitives.loop(path.points)[:-1], STRAP_COLOR, 6 * bounds.line_width
        )


def _overloads(analysis: Analysis, bounds: LoadBounds) -> Iterator[Marker]:
    """The edges of each object that is crushed, and its load on top of it."""
    for item in map(analysis.scene.object, analysis.overloaded):
        solid = solid_of(item)
        load = primitives.newtons(analysis.top_loads[item.name])
        words = f"{load} on a limit of {primitives.newtons(item.max_top_load or 0.0)}"
        position = LoadBounds.around([solid]).above(up_of(analysis.scene), 0.05)
        yield primitives.lines("overloaded", edges(solid), OVERLOADED_COLOR, 4 * bounds.line_width)
        yield primitives.text("overloaded", words, position, OVERLOADED_COLOR, 0.8 * bounds.text_height)


def _legend(scale: ForceScale, bounds: LoadBounds) -> Iterator[Marker]:
    """A colour bar that stands beside the load, with the colour of infinity on top."""
    width = 0.05 * bounds.size
    height = 0.5 * bounds.size
    foot = np.array([bounds.upper[0] + 0.3 * bounds.size, bounds.upper[1], bounds.lower[2]])

    def strip(levels: np.ndarray, colors: np.ndarray) -> Marker:
        vertices = [foot + np.array([x, 0, level * height]) for level in levels for x in (0, width)]
        front = [[k, k + 1, k + 3, k, k + 3, k + 2] for k in range(0, len(vertices) - 2, 2)]
        both_sides = np.concatenate([front, np.fliplr(front)]).reshape(-1, 3)
        return primitives.triangles("legend", vertices, both_sides, np.repeat(colors, 2, axis=0))

    levels = np.linspace(0, 1, _LEGEND_STEPS + 1)
    forces = np.geomspace(scale.low, scale.high, len(levels))
    yield strip(levels, scale.colors(forces))
    yield strip(np.array([1.1, 1.2]), np.array([INFINITE_COLOR] * 2))
    for level, force in [*zip(levels[::4], forces[::4], strict=True), (1.15, np.inf)]:
        position = foot + np.array([3.5 * width, 0, level * height])
        tick = position - np.outer([2.5, 1.6], [width, 0, 0])
        yield primitives.lines("legend", tick, INK, bounds.line_width)
        yield primitives.text("legend", primitives.newtons(force), position, INK, 0.8 * bounds.text_height)


def _contacts(analysis: Analysis, bounds: LoadBounds) -> Iterator[Marker]:
    if not analysis.interfaces:
        return
    outlines = np.concatenate([primitives.loop(interface.points) for interface in analysis.interfaces])
    points = outlines[:, 0]
    forces = np.concatenate(analysis.rest_forces)
    yield primitives.lines("contact_patches", outlines, _PATCH_COLOR, 2 * bounds.line_width)
    yield primitives.dots("contact_patches", points, _PATCH_COLOR, 4 * bounds.line_width)
    if largest := np.linalg.norm(forces, axis=1).max():
        ends = np.stack([points, points + forces * (0.15 * bounds.size / largest)], axis=1)
        yield primitives.lines("contact_forces", ends, _FORCE_COLOR, 2 * bounds.line_width)


def _envelope(analysis: Analysis, bounds: LoadBounds) -> Iterator[Marker]:
    """The horizontal MSA as a polar plot over the load, cut off at 1 g."""
    up = up_of(analysis.scene)
    directions = horizontal_directions(_ENVELOPE_DIRECTIONS, up)
    limits = analysis.max_acceleration(directions)
    if not np.isfinite(limits).any():
        return
    shown = np.minimum(limits, np.linalg.norm(analysis.scene.gravity))
    center = bounds.above(up, 0.2)
    rim = center + directions * (shown * 0.35 * bounds.size / (shown.max() or 1.0))[:, None]
    yield primitives.lines(
        "acceleration_envelope", primitives.loop(rim), _ENVELOPE_COLOR, 2 * bounds.line_width
    )
    weakest = [center, rim[np.argmin(limits)]]
    yield primitives.lines("acceleration_envelope", weakest, _ENVELOPE_COLOR, bounds.line_width)
    words = f"least MSA {limits.min():.3g} m/s^2"
    yield primitives.text(
        "acceleration_envelope", words, bounds.above(up, 0.4), _ENVELOPE_COLOR, bounds.text_height
    )
