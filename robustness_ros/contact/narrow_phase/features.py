"""Touches that involve no flat face: crossed edges, and bumpy or finely curved surfaces."""

import numpy as np
from scipy.spatial import cKDTree

from robustness_ros.contact.kernels.foot import foot_of
from robustness_ros.contact.kernels.polygons import lie_on
from robustness_ros.contact.narrow_phase.samples import Samples, samples_between
from robustness_ros.contact.patch import Patch
from robustness_ros.contact.piece import Piece
from robustness_ros.contact.tolerances import (
    DEEP,
    FEWEST_SAMPLES,
    FLAT_FOOT,
    LEVEL,
    NORMAL_REACH,
    SLOPE_NEIGHBOURS,
    SPREAD,
)
from robustness_ros.contact.vectors import as_tuple, tangents, unit


def feature_patches(a: Piece, b: Piece, known: list[Patch], tolerance: float) -> list[Patch]:
    """The touches of two pieces that the known patches do not account for, the closest first."""
    samples, sources = samples_between(a, b, tolerance)
    free = np.ones(len(sources), dtype=bool)
    for patch in known if len(free) else ():
        free &= ~_in_plane(samples, patch.points[0], patch.normal, tolerance, 2 * SPREAD)
        free &= ~_on_patch(samples, patch.points, patch.normal, tolerance)
    centers = np.array([piece.center for piece in (a, b) if not piece.owner.fixed])
    patches = []
    while free.any():
        seed = int(np.where(free, samples.gaps, np.inf).argmin())
        normal = samples.normals[seed]
        point = samples.points[seed]
        for _ in range(2):  # the seed's own normal is that of one bump
            members = free & _in_plane(samples, point, normal, tolerance, SPREAD)
            members[seed] = True
            normal = unit(samples.normals[members].sum(axis=0))
        if not _is_skirt(samples, seed, free):
            patches.append(_patch(samples[members], sources[members], centers, tolerance))
            members |= _on_patch(samples, samples.points[members], patches[-1].normal, tolerance)
        free &= ~members
    return patches


def _in_plane(
    samples: Samples, point: np.ndarray, normal: np.ndarray, tolerance: float, angle: float
) -> np.ndarray:
    heights = (samples.points - point) @ normal
    return (samples.normals @ normal > np.cos(angle)) & (np.abs(heights) <= DEEP * tolerance)


def _on_patch(samples: Samples, points: np.ndarray, normal: np.ndarray, tolerance: float) -> np.ndarray:
    """Samples on the flanks of a patch's own bumps. A ridge lower than the tolerance cannot be trusted to block."""
    return lie_on(samples.points, points, as_tuple(normal), tolerance, DEEP * tolerance)


def _is_skirt(samples: Samples, seed: int, free: np.ndarray) -> bool:
    """Whether the gap keeps closing from the seed toward samples that are already dealt with."""
    if free.all():
        return False
    distances, around = cKDTree(samples.points).query(
        samples.points[seed], k=min(SLOPE_NEIGHBOURS, len(free))
    )
    alike = samples.normals[around] @ samples.normals[seed] > np.cos(2 * SPREAD)
    return bool((alike & (samples.gaps[seed] - samples.gaps[around] > LEVEL * distances)).any())


def _patch(samples: Samples, sources: np.ndarray, centers: np.ndarray, tolerance: float) -> Patch:
    normal = _normal_at_lowest(samples, sources, tolerance)
    origin = samples.points[samples.gaps.argmin()]
    axes = np.vstack([tangents(normal), normal])
    local = (samples.points - origin) @ axes.T
    flat = np.column_stack([local[:, :2], _most_curved(local, samples.gaps)])
    foot, bearing = foot_of(flat, (centers - origin) @ axes.T)
    points = origin + np.column_stack([bearing[:, :2], local[:, 2]])[foot] @ axes
    if foot.sum() >= FEWEST_SAMPLES:
        spreads, directions = np.linalg.eigh(np.cov(points.T))
        whole = np.linalg.eigvalsh(np.cov(samples.points.T))[1]
        is_flat = spreads[1] > max(FLAT_FOOT**2 * whole, tolerance**2)
        if is_flat and abs(directions[:, 0] @ normal) > np.cos(SPREAD):
            normal = directions[:, 0] * np.sign(directions[:, 0] @ normal)  # its plane's, and not a bump's
    return Patch(points, normal, samples.gaps[foot].min(), bumpy=True)


def _normal_at_lowest(samples: Samples, sources: np.ndarray, tolerance: float) -> np.ndarray:
    """The normal where the gap is least, from the flatter of the two surfaces if both are sampled."""
    sides = [side for side in (sources == 0, sources == 1) if side.sum() >= FEWEST_SAMPLES]
    if len(sides) == 2:
        samples = samples[max(sides, key=lambda side: np.linalg.norm(samples.normals[side].mean(axis=0)))]
    return unit(np.exp((samples.gaps.min() - samples.gaps) / (NORMAL_REACH * tolerance)) @ samples.normals)


def _most_curved(local: np.ndarray, gaps: np.ndarray) -> np.ndarray:
    """The gap, or one body's own height if that curves more: a ball has no wider foot for lying in a bowl."""
    if len(gaps) < FEWEST_SAMPLES:
        return gaps
    fields = np.column_stack([gaps, gaps / 2 + local[:, 2], gaps / 2 - local[:, 2]])
    terms = np.column_stack([(local[:, :2] ** 2).sum(axis=1), local[:, :2], np.ones(len(gaps))])
    return fields[:, np.linalg.lstsq(terms, fields, rcond=None)[0][0].argmax()]
