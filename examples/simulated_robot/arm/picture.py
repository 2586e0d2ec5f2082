"""An animation of several runs of one errand, side by side."""

from collections.abc import Mapping
from pathlib import Path

import mujoco
import numpy as np
from PIL import Image

from robustness_ros.drawing.camera import Camera
from robustness_ros.drawing.solids import solid_of
from robustness_ros.scene import Box, Pose, SceneObject

from ..picture import CHASSIS_PARTS, LOAD_COLOR, SMOOTHING, panel_of, tiles_of
from ..route import Floor
from .execution import SAMPLE_PERIOD, Run
from .model import model_of
from .motions import TRAY, Errand

_PIXELS = 340
_VIEW = (8.0, 16.0)  # degrees of azimuth and elevation
_IN_VIEW = np.array([(x, y, z) for x in (0.0, 0.7) for y in (-0.95, 0.95) for z in (-0.1, 1.45)])
_EVERY_SAMPLE = 2
_PAUSES = 500, 1500  # milliseconds on the first and the last frame
_PALETTE = 64  # colours
_ARM_COLOR = (0.95, 0.62, 0.25)
_TRAY_COLOR = (0.72, 0.72, 0.72)


def save_animation(errand: Errand, runs: Mapping[str, Run], path: Path) -> None:
    """A GIF in real time, with a panel for each titled run. One that ends sooner stays at its last moment."""
    camera = Camera.framing(_IN_VIEW, np.eye(3), _VIEW, _PIXELS * SMOOTHING)
    parts = _parts(errand)
    floor = tiles_of(Floor(0.0), Pose())
    pictures = []
    for index in range(0, max(len(run.samples) for run in runs.values()), _EVERY_SAMPLE):
        panels = []
        for title, run in runs.items():
            poses = run.samples[min(index, len(run.samples) - 1)]
            solids = [solid_of(part.moved(poses[body] @ part.pose), color) for body, part, color in parts]
            panels.append(np.asarray(panel_of(floor + solids, camera, f"{title}: {run.duration:.2f} s")))
        pictures.append(np.hstack(panels))
    # With one palette, what stands still is stored once.
    palette = Image.fromarray(np.vstack(pictures[::4])).quantize(_PALETTE, Image.Quantize.FASTOCTREE)
    first, *others = (
        Image.fromarray(picture).quantize(palette=palette, dither=Image.Dither.NONE) for picture in pictures
    )
    step = round(1000 * SAMPLE_PERIOD * _EVERY_SAMPLE)
    durations = [_PAUSES[0], *[step] * (len(others) - 1), _PAUSES[1]]
    first.save(path, save_all=True, append_images=others, duration=durations, loop=0)


def _parts(errand: Errand) -> list[tuple[str, SceneObject, tuple[float, ...]]]:
    """Each with the body that it is fixed in, and its colour."""
    model = model_of(errand)
    parts = [("base_link", part, color) for part, color in CHASSIS_PARTS]
    parts += [(item.name, item.moved(Pose()), LOAD_COLOR) for item in errand.load]
    parts.append((TRAY.name, TRAY, _TRAY_COLOR))
    for geom in map(model.geom, range(model.ngeom)):
        if not geom.name and geom.type[0] == mujoco.mjtGeom.mjGEOM_BOX:
            link = SceneObject("link", Box(2 * geom.size), fixed=True, position=geom.pos)
            parts.append((model.body(geom.bodyid[0]).name, link, _ARM_COLOR))
    return parts
