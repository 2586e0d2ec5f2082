"""Solids to pixels: colour, light, shadow and outlines."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from robustness_ros.drawing.camera import Camera
from robustness_ros.drawing.colors import ForceScale
from robustness_ros.drawing.raster import interpolate, rasterize
from robustness_ros.drawing.solids import Solid, corners

# Towards the light, in the camera's axes: from the left, above and behind the viewer.
_LIGHT = np.array([-0.35, -0.7, -0.62]) / np.linalg.norm([-0.35, -0.7, -0.62])
# The brightness of a face turned from the light. Higher on a heat map, whose colours are read off the bar.
_AMBIENT = 0.7
_HEAT_MAP_AMBIENT = 0.82
_SHADOW = 0.16  # how much a shadow darkens the fixed surroundings
_SHADOW_PIXELS = 700
_SHADOW_BIAS = 4.0  # pixels of depth, so that a surface does not shadow itself
_SUN = (-110.0, 62.0)  # azimuth and elevation in degrees, steep enough to keep shadows near their objects
_CREASE = np.cos(np.radians(28))
_STEP = 6.0  # pixels of depth: a sharper break than this is an outline
_NO_FORCE = 1e-3  # of the low end of the scale: stands in for zero, which has no reciprocal
_INK = np.array([0.13, 0.13, 0.16])
_VEIL = 0.3  # the opacity of a fixed object where it hides a subject


@dataclass(frozen=True, eq=False)
class Layer:
    """Per pixel (H, W): RGB, the depth or inf, the index of the solid or -1, and whether it is an outline."""

    colors: np.ndarray
    depth: np.ndarray
    owners: np.ndarray
    outline: np.ndarray


def layer(solids: Sequence[Solid], camera: Camera, scale: ForceScale | None = None) -> Layer:
    """The solids, lit and outlined, on white."""
    triangles = _projected(solids, camera)
    nearest, depth = rasterize(triangles, camera.width, camera.height)
    # Index -1 is the background, so each table ends with a row for it.
    owners = np.r_[np.repeat(np.arange(len(solids)), [len(s.faces) for s in solids]), -1].astype(np.int32)[
        nearest
    ]
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), np.finfo(float).tiny)
    normals = np.vstack([np.where(normals[:, 2:] > 0, -normals, normals), _LIGHT]).astype(np.float32)
    colors = np.array([solid.color[:3] for solid in solids] + [(1, 1, 1)], dtype=np.float32)[owners]
    if scale is not None:
        is_mapped = np.array([solid.forces is not None for solid in solids] + [False])[owners]
        mapped = np.where(is_mapped, nearest, -1)
        colors[is_mapped] = scale.colors(_forces(solids, triangles, mapped, scale))[:, :3]
    ambient = _AMBIENT if scale is None else _HEAT_MAP_AMBIENT
    colors *= (ambient + (1 - ambient) * np.clip(normals @ _LIGHT, 0, 1))[nearest, None]
    outline = _outline(owners, normals[nearest], depth)
    return Layer(_inked(colors, outline, 0.75), depth, owners, outline)


def over_backdrop(subjects: Layer, backdrop: Layer, shadow: np.ndarray) -> np.ndarray:
    """RGB (H, W, 3). A fixed wall or lid in front of the subjects is drawn see-through."""
    behind = backdrop.colors * (1 - _SHADOW * shadow[..., None])
    veil = np.where(backdrop.depth + _STEP < subjects.depth, np.where(backdrop.outline, 0.8, _VEIL), 0.0)
    cover = np.where(subjects.owners < 0, 1.0, veil)[..., None]
    return _inked(
        cover * behind + (1 - cover) * subjects.colors, subjects.outline & (subjects.owners < 0), 0.75
    )


def with_ghost(image: np.ndarray, ghost: Layer) -> np.ndarray:
    """The image with the outlines of another layer drawn faintly over it."""
    return _inked(image, ghost.outline, 0.35)


def shadow(casters: Sequence[Solid], backdrop: Layer, camera: Camera, level: np.ndarray) -> np.ndarray:
    """How deep in the casters' shadow each pixel (H, W) of the backdrop is, from 0 to 1."""
    sun = Camera.framing(corners(casters), level, _SUN, _SHADOW_PIXELS)
    _, blockers = rasterize(_projected(casters, sun), sun.width, sun.height)
    rows, columns = np.nonzero(backdrop.owners >= 0)
    pixels = np.column_stack([columns + 0.5, rows + 0.5, backdrop.depth[rows, columns]])
    x, y, depth = sun.project(camera.unproject(pixels)).T
    # The sun's picture has an empty border, so clipping sends every point outside it to the light.
    blocker = blockers[np.clip(y, 0, sun.height - 1).astype(int), np.clip(x, 0, sun.width - 1).astype(int)]
    dark = np.zeros(backdrop.depth.shape, dtype=np.float32)
    dark[rows, columns] = blocker + _SHADOW_BIAS < depth
    return ndimage.uniform_filter(dark, max(camera.width // 200, 1)) * (backdrop.owners >= 0)


def _projected(solids: Sequence[Solid], camera: Camera) -> np.ndarray:
    return np.concatenate([np.empty((0, 3, 3)), *(camera.project(s.vertices)[s.faces] for s in solids)])


def _forces(
    solids: Sequence[Solid], triangles: np.ndarray, nearest: np.ndarray, scale: ForceScale
) -> np.ndarray:
    """Newtons at each covered pixel. It is 1 / force that is interpolated, which errs on the weak side."""
    by_face = [np.ones(s.faces.shape) if s.forces is None else np.asarray(s.forces)[s.faces] for s in solids]
    forces = np.concatenate([np.empty((0, 3)), *by_face])
    weakness = interpolate(triangles, 1 / np.maximum(forces, _NO_FORCE * scale.low), nearest)
    with np.errstate(divide="ignore"):
        return 1 / np.abs(weakness)


def _outline(owners: np.ndarray, normals: np.ndarray, depth: np.ndarray) -> np.ndarray:
    """The pixels (H, W) where the solid changes, or its surface folds or steps."""
    lines = np.zeros(owners.shape, dtype=bool)
    depth = np.where(owners < 0, 0, depth).astype(np.float32)
    for axis in (0, 1):
        lines |= owners != np.roll(owners, 1, axis)
        lines |= np.einsum("hwi,hwi->hw", normals, np.roll(normals, 1, axis)) < _CREASE
        lines |= np.abs(np.roll(depth, 1, axis) + np.roll(depth, -1, axis) - 2 * depth) > _STEP
    lines[[0, -1]] = lines[:, [0, -1]] = False
    return lines | np.roll(lines, -1, 0) | np.roll(lines, -1, 1)


def _inked(colors: np.ndarray, where: np.ndarray, opacity: float) -> np.ndarray:
    result = colors.copy()
    result[where] += opacity * (_INK - result[where])
    return result
