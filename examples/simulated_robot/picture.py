"""An animation of several drives of one mission, side by side. It needs no display and no OpenGL."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from robustness_ros.drawing.camera import Camera
from robustness_ros.drawing.raster import rasterize
from robustness_ros.drawing.solids import ACTIVE_COLOR, Solid, solid_of
from robustness_ros.msg import Status
from robustness_ros.scene import Box, Cylinder, Pose, SceneObject

from .journey import Outcome, Sample
from .loads import TRAY
from .missions import Mission
from .model import TRACK, TRAY_IN_BASE, WHEEL_RADIUS
from .route import Floor

_PIXELS = 420
SMOOTHING = 2  # times as many pixels are drawn each way
_VIEW = (-68.0, 18.0)  # degrees of azimuth and elevation
_IN_VIEW = np.array([(x, y, z) for x in (-0.6, 0.6) for y in (-0.3, 0.3) for z in (-0.15, 0.85)])
_EVERY_SAMPLE = 2
_TILE = 0.5  # metres
_TILES_AROUND = 7
_LIGHT = np.array([-0.3, -0.5, 0.81])
_TILE_COLORS = ((0.93, 0.93, 0.92), (0.85, 0.86, 0.86))
LOAD_COLOR = (0.3, 0.55, 0.85)
_PALETTE = 48  # colours


def _part(shape, pose: Pose, grey: float) -> tuple[SceneObject, tuple[float, ...]]:
    return SceneObject("part", shape, fixed=True).moved(pose), (grey,) * 3


CHASSIS_PARTS = [
    _part(Box((0.58, 0.36, 0.16)), Pose((0, 0, 0.03)), 0.5),
    _part(Cylinder(WHEEL_RADIUS, 0.05), Pose.from_rpy((0, TRACK / 2, 0), (np.pi / 2, 0, 0)), 0.2),
    _part(Cylinder(WHEEL_RADIUS, 0.05), Pose.from_rpy((0, -TRACK / 2, 0), (np.pi / 2, 0, 0)), 0.2),
]
_BASE_PARTS = [
    *CHASSIS_PARTS,
    _part(Box((0.1, 0.1, 0.18)), Pose((0.05, 0, 0.2)), 0.4),
    _part(TRAY.shape, TRAY_IN_BASE @ TRAY.pose, 0.72),
]


def save_animation(mission: Mission, drives: Mapping[str, Outcome], path: Path) -> None:
    """A GIF in real time, with a panel for each titled drive. One that ends sooner stays at its last moment."""
    camera = Camera.framing(_IN_VIEW, np.eye(3), _VIEW, _PIXELS * SMOOTHING)
    longest = max((outcome.samples for outcome in drives.values()), key=len)
    frames = []
    for index in range(0, len(longest), _EVERY_SAMPLE):
        panels = []
        for title, outcome in drives.items():
            sample = outcome.samples[min(index, len(outcome.samples) - 1)]
            panels.append(np.asarray(_panel(mission, sample, camera, title)))
        frames.append(Image.fromarray(np.hstack(panels)).quantize(_PALETTE, Image.Quantize.FASTOCTREE))
    milliseconds = 1000 * (longest[_EVERY_SAMPLE].time - longest[0].time)
    frames[0].save(path, save_all=True, append_images=frames[1:], duration=round(milliseconds), loop=0)


def _panel(mission: Mission, sample: Sample, camera: Camera, title: str) -> Image.Image:
    camera = replace(camera, center=camera.center + sample.base.position)
    solids = tiles_of(mission.floor, sample.base)
    solids += [solid_of(part.moved(sample.base @ part.pose), color) for part, color in _BASE_PARTS]
    for item in mission.items:
        color = ACTIVE_COLOR[:3] if item is mission.handled else LOAD_COLOR
        solids.append(solid_of(item.body.moved(sample.objects[item.name]), color))
    return panel_of(solids, camera, title + _limit_words(sample))


def panel_of(solids: list[Solid], camera: Camera, title: str) -> Image.Image:
    triangles = np.concatenate([solid.vertices[solid.faces] for solid in solids])
    colors = np.concatenate([np.tile(solid.color, (len(solid.faces), 1)) for solid in solids])
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    lit = 0.8 + 0.25 * (normals @ _LIGHT) / np.linalg.norm(normals, axis=1)
    nearest, _ = rasterize(camera.project(triangles), camera.width, camera.height)
    shades = np.vstack([np.clip(colors * lit[:, None], 0, 1), np.ones(3)])
    image = Image.fromarray((255 * shades).astype(np.uint8)[nearest]).reduce(SMOOTHING)
    pen = ImageDraw.Draw(image)
    pen.rectangle((0, 0, image.width, 26), fill="white")
    pen.line((0, 0, 0, image.height), fill="white", width=3)
    pen.text((8, 5), title, fill="black", font=ImageFont.load_default(14))
    return image


def _limit_words(sample: Sample) -> str:
    limits = sample.limits
    if limits is None:
        return ""
    return f": {limits.horizontal_limit:.1f} m/s^2" if limits.status.code == Status.OK else ": waiting"


def tiles_of(floor: Floor, base: Pose) -> list[Solid]:
    """The floor around the base, chequered so that its motion shows."""
    first_x, first_y = np.floor(np.array(base.position[:2]) / _TILE).astype(int) - _TILES_AROUND
    columns, rows = (range(first, first + 2 * _TILES_AROUND + 2) for first in (first_x, first_y))
    profile = floor.profile().T
    tiles = []
    for left, right in pairwise(columns):
        for near, far in pairwise(rows):
            places = _TILE * np.array([(left, near), (right, near), (right, far), (left, far)])
            corners = np.column_stack([places, np.interp(places[:, 0], *profile)])
            tiles.append(Solid(corners, np.array([(0, 1, 2), (0, 2, 3)]), _TILE_COLORS[(left + near) % 2]))
    return tiles
