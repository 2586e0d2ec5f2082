"""A heat map as a picture, or as a coloured mesh."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, LogNorm
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from robustness_ros.drawing.colors import FIXED_COLOR, INFINITE_COLOR, ForceScale
from robustness_ros.drawing.mesh_files import glb_bytes, ply_bytes
from robustness_ros.drawing.page import check_suffix, page, panel_pixels
from robustness_ros.drawing.panel import MAX_NAMED, Stage, View
from robustness_ros.drawing.solids import Solid, strap_solids, surroundings
from robustness_ros.scene import Scene
from robustness_ros.scene.files.disk import write_bytes
from robustness_ros.scene.triangulation import joined

if TYPE_CHECKING:
    from robustness_ros.tasks import SurfaceMap

__all__ = ["draw_heat_map", "save_colored_mesh"]

MESH_SUFFIXES = (".glb", ".ply")

_BAR_INCHES = 1.2


def draw_heat_map(
    scene: Scene, maps: Sequence[SurfaceMap], views: Sequence[View] = (), title: str = ""
) -> Figure:
    """The push that each surface point takes, with a panel for each view: (azimuth, elevation) in degrees."""
    solids = _solids(maps)
    scale = force_scale(maps)
    angles: list[View | None] = [*views] or [None]
    stages = [Stage(scene, solids, view, panel_pixels(len(angles))) for view in angles]
    title = title or "The push that each point takes before something moves"
    figure, panels = page(title, len(stages), max(stage.aspect for stage in stages), _BAR_INCHES)
    for stage, axes in zip(stages, panels, strict=True):
        stage.show(axes, solids, scale)
        stage.compass(axes)
    if any(np.isfinite(surface.forces).any() for surface in maps):
        _color_bar(figure, panels, scale, any((surface.forces < scale.low).any() for surface in maps))
    keys = [(INFINITE_COLOR, "infinite: nothing gives"), (FIXED_COLOR, "fixed")]
    patches = [Patch(facecolor=color, edgecolor="0.2", label=label) for color, label in keys]
    figure.legend(handles=patches, loc="lower right", frameon=False, fontsize=9)
    return figure


def save_colored_mesh(scene: Scene, maps: Sequence[SurfaceMap], path: str | os.PathLike[str]) -> None:
    """Write the heat map as a GLB or PLY with vertex colours, in the scene frame."""
    suffix = check_suffix(path, MESH_SUFFIXES)
    solids = _solids(maps)
    scale = force_scale(maps)
    straps = strap_solids(scene)
    fixed = [*surroundings(scene, [*solids, *straps]), *straps]
    colors = [scale.colors(surface.forces) for surface in maps]
    colors += [np.tile(solid.color, (len(solid.vertices), 1)) for solid in fixed]
    rgba = np.concatenate([np.empty((0, 4)), *colors])
    vertices, faces = joined((solid.vertices, solid.faces) for solid in [*solids, *fixed])
    write_bytes(Path(path), (glb_bytes if suffix == ".glb" else ply_bytes)(vertices, faces, rgba))


def force_scale(maps: Sequence[SurfaceMap]) -> ForceScale:
    """The one scale of all the objects."""
    return ForceScale.fit(np.concatenate([np.empty(0), *(surface.forces for surface in maps)]))


def _solids(maps: Sequence[SurfaceMap]) -> list[Solid]:
    named = len(maps) <= MAX_NAMED
    return [Solid(m.vertices, m.faces, forces=m.forces, label=m.name if named else "") for m in maps]


def _color_bar(figure: Figure, panels: list[Axes], scale: ForceScale, has_weaker: bool) -> None:
    colors = ListedColormap(scale.colors(np.geomspace(scale.low, scale.high, 256)))
    mappable = ScalarMappable(LogNorm(scale.low, scale.high), colors)
    extend = "both" if has_weaker else "max"
    bar = figure.colorbar(mappable, ax=panels, extend=extend, shrink=0.7, aspect=22, label="force (N)")
    ticks = [scale.low, *_round_values(scale)]
    labels = [f"{float(f'{tick:.3g}'):g}" for tick in ticks]
    bar.set_ticks(ticks, labels=[f"0 to {labels[0]}" if has_weaker else labels[0], *labels[1:]])
    bar.minorticks_off()


def _round_values(scale: ForceScale) -> list[float]:
    """Round forces inside the scale, clear of its lower end, and few enough to label."""
    decades = np.log10(scale.high / scale.low)
    steps = [1] if decades > 3 else [1, 2, 5] if decades > 0.9 else [1, 1.5, 2, 3, 4, 5, 6, 8]
    powers = range(int(np.floor(np.log10(scale.low))), int(np.ceil(np.log10(scale.high))) + 1)
    values = [step * 10.0**power for power in powers for step in steps]
    return [value for value in values if scale.low * 10 ** (0.05 * decades) < value <= scale.high]
