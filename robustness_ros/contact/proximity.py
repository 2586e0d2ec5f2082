"""What is near what: boxes that overlap, and distances from FCL."""

import math

import fcl
import numpy as np

from robustness_ros.contact.kernels.frames import meeting
from robustness_ros.contact.piece import Piece, pieces_of
from robustness_ros.contact.vectors import extremes
from robustness_ros.scene import SceneObject, Sphere
from robustness_ros.scene.triangulation import own_bounds

_ALL_PAIRS = 100_000  # up to this many pairs of boxes, comparing them all beats splitting
_SMALL_MESH = 2000  # triangles. For more, a tree of the part in reach is cheaper than one of the whole
_MAX_CROSSINGS = 20_000  # pairs of triangles asked of FCL


def boxes_around(corners: np.ndarray, padding: float = 0.0) -> np.ndarray:
    """(N, K, 3) points -> (N, 2, 3) lower and upper corners."""
    lower, upper = extremes(corners)
    return np.stack([lower - padding, upper + padding], axis=1)


def overlapping(first: np.ndarray, second: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Index pairs of the (N, 2, 3) and (M, 2, 3) boxes that overlap."""
    first = np.ascontiguousarray(first)
    second = np.ascontiguousarray(second)
    if len(first) * len(second) <= _ALL_PAIRS or len(first) == 1:
        rows, columns = meeting(first, second).nonzero()
        return rows, columns
    found = []
    order = np.argsort(first[:, 0, np.ptp(first[:, 0], axis=0).argmax()], kind="stable")
    for half in np.array_split(order, 2):
        around = np.array([[first[half, 0].min(axis=0), first[half, 1].max(axis=0)]])
        near = np.flatnonzero(meeting(around, second))
        rows, columns = overlapping(first[half], second[near])
        found.append([half[rows], near[columns]])
    rows, columns = np.concatenate(found, axis=1)
    return rows, columns


def within_bounds(piece: Piece, points: np.ndarray, padding: float) -> np.ndarray:
    """Which of (N, 3) points lie in the piece's own padded box."""
    local = piece.to_local(points)
    (lower, upper) = piece.surface.bounds
    inside = (local >= lower - padding) & (local <= upper + padding)
    return inside[:, 0] & inside[:, 1] & inside[:, 2]


def crossing_triangles(a: Piece, b: Piece) -> np.ndarray:
    """(N, 2) indices of triangles of the two pieces that cut each other."""
    (first, rows) = _within_reach(a, b)
    (second, columns) = _within_reach(b, a)
    if first is None or second is None:
        return np.zeros((0, 2), dtype=int)
    result = fcl.CollisionResult()
    request = fcl.CollisionRequest(num_max_contacts=_MAX_CROSSINGS, enable_contact=False)
    fcl.collide(first, second, request, result)
    pairs = np.array([(contact.b1, contact.b2) for contact in result.contacts], dtype=int).reshape(-1, 2)
    return np.column_stack([rows[pairs[:, 0]], columns[pairs[:, 1]]])


def gap_between(a: Piece, b: Piece) -> float:
    """Metres between two surfaces; 0 if they cross."""
    for ball, other in ((a, b), (b, a)):
        if isinstance(ball.shape, Sphere):
            return max(float(other.closest(ball.position[None])[1][0]) - ball.shape.radius, 0.0)
    return max(fcl.distance(_collision_object(a), _collision_object(b)), 0.0)


def nearest_object(item: SceneObject, others: list[SceneObject], tolerance: float) -> tuple[str, float]:
    """The name of the closest of some objects, and the gap to it in metres; infinite if there is none."""
    pairs = [
        (a, b) for a in pieces_of(item, tolerance) for other in others for b in pieces_of(other, tolerance)
    ]
    apart = [np.maximum(a.bounds[0] - b.bounds[1], b.bounds[0] - a.bounds[1]).max() for a, b in pairs]
    name = ""
    least = math.inf
    for index in np.argsort(apart, kind="stable"):
        if apart[index] >= least:
            break
        if (gap := gap_between(*pairs[index])) < least:
            name = pairs[index][1].owner.name
            least = gap
    return name, least


def distance_to_surface(item: SceneObject, points: np.ndarray) -> np.ndarray:
    """Measure how far points are from an object's surface, from inside or outside.

    Args:
        item: the object, at its pose.
        points: (N, 3) metres, in the scene frame.

    Returns:
        (N,) metres, never negative.
    """
    points = np.asarray(points, dtype=float).reshape(-1, 3)
    return np.min([np.abs(piece.closest(points)[1]) for piece in pieces_of(item, math.inf)], axis=0)


def distance_to_bounds(item: SceneObject, points: np.ndarray) -> tuple[np.ndarray, float]:
    """Metres from each of (N, 3) points to the object's own bounding box, and that box's diagonal."""
    lower, upper = own_bounds(item.shape)
    local = item.pose.rotation.T @ points.T - (item.position @ item.pose.rotation)[:, None]
    outside = np.maximum(np.maximum(lower[:, None] - local, local - upper[:, None]), 0)
    return np.sqrt((outside * outside).sum(axis=0)), math.dist(lower, upper)


def _within_reach(piece: Piece, other: Piece) -> tuple[fcl.CollisionObject | None, np.ndarray]:
    """FCL's view of the triangles that can meet the other piece, and their indices."""
    surface = piece.surface
    if len(surface.faces) > _SMALL_MESH:
        boxes = boxes_around(other.to_local(piece.vertices)[surface.faces])
        near = overlapping(other.surface.bounds[None], boxes)[1]
        if len(near) < len(surface.faces) / 3:
            return _collision_object(piece, surface.model_of(near)) if len(near) else None, near
    return _collision_object(piece), np.arange(len(surface.faces))


def _collision_object(piece: Piece, model: fcl.BVHModel | None = None) -> fcl.CollisionObject:
    return fcl.CollisionObject(model or piece.surface.model, fcl.Transform(piece.rotation, piece.position))
