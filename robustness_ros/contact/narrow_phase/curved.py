"""Exact contacts of spheres and cylinders, so that the tolerance gives neither a flat foot."""

import math
from dataclasses import replace

import numpy as np

from robustness_ros.contact.gaps.depth import sphere_depth
from robustness_ros.contact.narrow_phase.overlap import require_shallow
from robustness_ros.contact.patch import Patch
from robustness_ros.contact.piece import Piece
from robustness_ros.contact.tolerances import LEVEL, LINE_OF_CONTACT, ROUNDING, SETTLE
from robustness_ros.contact.vectors import cross, dot, unit
from robustness_ros.scene import Box, Cylinder, Sphere

_MAX_CANDIDATES = 2000  # the closest triangles tried; a ball that fits its socket touches them all


def ball_on_primitive(a: Piece, b: Piece, tolerance: float) -> list[Patch]:
    """The one touch, if any, of a ball with a box, a cylinder or a ball. The normal points into the first."""
    ball, other = (a, b) if isinstance(a.shape, Sphere) else (b, a)
    assert isinstance(ball.shape, Sphere)
    x, y, z = other.to_local(ball.position).tolist()
    if isinstance(other.shape, Box):
        nearest = [
            min(max(v, -size / 2), size / 2) for v, size in zip((x, y, z), other.shape.size, strict=True)
        ]
    elif isinstance(other.shape, Cylinder):
        share = other.shape.radius / max(math.hypot(x, y), other.shape.radius)
        top = other.shape.height / 2
        nearest = [share * x, share * y, min(max(z, -top), top)]
    else:
        assert isinstance(other.shape, Sphere)
        share = other.shape.radius / max(math.hypot(x, y, z), other.shape.radius)
        nearest = [share * x, share * y, share * z]
    distance = math.dist(nearest, (x, y, z))
    gap = distance - ball.shape.radius
    require_shallow(-gap if distance else sphere_depth(ball, other), a, b, tolerance)
    if gap > tolerance or not distance:
        return []
    point = other.to_scene(np.array([nearest]))
    return [Patch(point, (ball.position - point[0]) / (distance if ball is a else -distance), gap)]


def sphere_patches(ball: Piece, others: list[Piece], tolerance: float) -> list[Patch]:
    """One point wherever the others' surface comes closest to the ball. Normals point into the ball."""
    assert isinstance(ball.shape, Sphere)
    radius = ball.shape.radius
    found = [_closest_points(other, ball.position, radius + tolerance) for other in others]
    offsets, surface_normals = (np.concatenate(column) for column in zip(*found, strict=True))
    offsets -= ball.position
    distances = np.linalg.norm(offsets, axis=1)
    order = np.argsort(distances, kind="stable")[:_MAX_CANDIDATES]
    order = order[distances[order] <= radius + tolerance]
    offsets = offsets[order]
    distances = distances[order]
    surface_normals = surface_normals[order]
    normals = -unit(offsets)
    # A point on or behind the tangent plane of a closer one is only the same touch, seen from further off.
    above = offsets @ normals.T + distances > 1e-2 * ROUNDING * radius
    patches = []
    for k in np.flatnonzero(~np.tril(~above, -1).any(axis=1)):
        # In a hollow, a ball that noise has put a little up the side is still at the bottom.
        hollow = above[:, k] & (surface_normals @ normals[k] > np.cos(LEVEL))
        points = ball.position - distances[k] * np.vstack([normals[k], surface_normals[hollow]])
        patches.append(Patch(points, normals[k], distances[k] - radius, bumpy=True))
    return patches


def _closest_points(piece: Piece, point: np.ndarray, reach: float) -> tuple[np.ndarray, np.ndarray]:
    """The closest point of a round piece, or of each triangle within reach that faces the point, with normals."""
    if isinstance(piece.shape, Sphere | Cylinder):
        found = piece.closest(point[None])[0]
        return found, unit(point - found)
    surface = piece.surface
    local = piece.to_local(point)
    corners = surface.triangles
    near = np.linalg.norm(np.clip(local, corners.min(axis=1), corners.max(axis=1)) - local, axis=1) <= reach
    near &= dot(local - corners[:, 0], surface.normals) > 0
    found = surface.closest_on(np.flatnonzero(near), local)
    return piece.to_scene(found), surface.normals[near] @ piece.rotation.T


def on_true_cylinders(patch: Patch, a: Piece, b: Piece) -> Patch:
    """Move a patch that was found on a prism to the line or point where the true cylinder touches."""
    cylinders = [(piece, sign) for piece, sign in ((a, -1), (b, 1)) if isinstance(piece.shape, Cylinder)]
    if not cylinders:
        return patch
    sideways = [
        piece for piece, _ in cylinders if abs(piece.rotation[:, 2] @ patch.normal) < np.sin(2 * LEVEL)
    ]
    normal = patch.normal
    points = patch.points
    if len(sideways) == 2:
        normal = _between_axes(a, b, points.mean(axis=0))
    elif patch.on_prism and sideways:
        normal = unit(_from_axis(sideways[0], points.mean(axis=0)))
    normal = normal * np.sign(normal @ patch.normal)
    for piece, sign in cylinders:
        points = _on_line_of_contact(piece, points, sign * normal)
    return replace(patch, points=points, normal=normal)


def _from_axis(piece: Piece, points: np.ndarray) -> np.ndarray:
    return (piece.to_local(points) * [1, 1, 0]) @ piece.rotation.T


def _between_axes(a: Piece, b: Piece, near: np.ndarray) -> np.ndarray:
    across = cross(a.rotation[:, 2], b.rotation[:, 2])
    if np.linalg.norm(across) > np.sin(SETTLE):
        return unit(across)
    return unit(_from_axis(b, near) - _from_axis(a, near))


def _on_line_of_contact(piece: Piece, points: np.ndarray, outward: np.ndarray) -> np.ndarray:
    assert isinstance(piece.shape, Cylinder)
    toward = (outward @ piece.rotation)[:2]
    local = piece.to_local(points)
    close = unit(local[:, :2]) @ unit(toward) > np.cos(LINE_OF_CONTACT * 2 * np.pi / piece.segments)
    is_cap = np.linalg.norm(toward) < np.sin(2 * LEVEL)
    if is_cap or not close.all():
        return points
    local[:, :2] = piece.shape.radius * unit(toward)
    rise = outward @ piece.rotation[:, 2]
    if abs(rise) >= np.sin(2 * LEVEL):
        local[:, 2] = np.sign(rise) * piece.shape.height / 2
    return piece.to_scene(local)
