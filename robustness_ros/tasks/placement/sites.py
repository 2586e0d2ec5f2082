"""Points of the scene to put the item on, drawn in proportion to their robustness. All in upright axes."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np

from robustness_ros.contact.vectors import cross, unit
from robustness_ros.tasks.layout import Body, Layout

SEAT = np.cos(np.radians(80))  # a surface whose normal rises less than this is a wall

_SAMPLES = 4000  # over all objects
_FEWEST = 40  # on each object
_MARGIN = 3.0  # item radii of floor around the pile
_FURNITURE = 20.0  # item radii. A fixed piece no wider than this is part of the pile's surroundings
_SPAN = 2.0  # item radii: the furthest apart that two points can be and both touch it
_DRAWS = 8  # the most points looked at to choose one
_OTHER_FACE = 0.5  # share of the tries whose second point is sought on another face than the first

# An object's name, and (N, 3) points and directions in the scene frame -> (N,) newtons.
Guide = Callable[[str, np.ndarray, np.ndarray], np.ndarray]


@dataclass(frozen=True)
class Site:
    point: np.ndarray
    normal: np.ndarray
    grain: np.ndarray  # along an edge of the surface there


class Sites:
    """Samples of the surfaces within a (2, 3) window. Only the objects in `supports` offer seats; all offer walls."""

    def __init__(
        self,
        layout: Layout,
        window: np.ndarray,
        supports: Collection[str],
        guide: Guide,
        rng: np.random.Generator,
    ) -> None:
        self._axes, self._guide, self._rng = layout.axes, guide, rng
        bodies = layout.near(window)
        count = max(_SAMPLES // max(len(bodies), 1), _FEWEST)
        found = [_samples(body, window, count, body.name in supports, rng) for body in bodies]
        self._names = [body.name for body, rows in zip(bodies, found, strict=True) for _ in rows]
        self._body_of = np.repeat(np.arange(len(bodies)), [len(rows) for rows in found]).astype(int)
        self._points, self._normals, self._grains = np.concatenate([np.zeros((0, 3, 3)), *found]).transpose(
            1, 0, 2
        )
        self._forces = np.full(len(self._points), np.nan)
        self.seats = np.flatnonzero((self._normals[:, 2] >= SEAT) & ~self._covered(layout))

    def pair(self, radius: float, cap: float, friction: float) -> tuple[Site, Site]:
        """A seat, and a seat or a wall that an item of this radius can touch with it. `cap` is in newtons."""
        for _ in range(_DRAWS):
            first = self._draw(self.seats, cap)
            usable, elsewhere = self._partners(first, radius)
            # A slope that is too steep for friction is of use only together with another face.
            is_steep = self._normals[first, 2] < np.cos(np.arctan(friction))
            if elsewhere.any() or not is_steep:
                break
        choices = elsewhere if (self._rng.random() < _OTHER_FACE or is_steep) and elsewhere.any() else usable
        return self._site(first), self._site(self._draw(np.flatnonzero(choices), cap))

    def _partners(self, first: int, radius: float) -> tuple[np.ndarray, np.ndarray]:
        """Which samples can go with a seat, and which of those are on another face."""
        offsets = self._points - self._points[first]
        usable = self._normals[:, 2] < SEAT
        usable[self.seats] = True
        usable &= np.einsum("ij,ij->i", offsets, offsets) <= (_SPAN * radius) ** 2
        # A wall has to rise in front of the seat, not fall away from it.
        usable &= (self._normals[:, 2] >= SEAT) | (np.einsum("ij,ij->i", offsets, self._normals) < 0)
        elsewhere = usable & (
            (self._body_of != self._body_of[first]) | (self._normals @ self._normals[first] < 1 - 1e-6)
        )
        return usable, elsewhere

    def _site(self, index: int) -> Site:
        return Site(self._points[index], self._normals[index], self._grains[index])

    def _draw(self, choices: np.ndarray, cap: float) -> int:
        """By rejection, so that only the points that are looked at cost a solve."""
        indices, demands = self._rng.choice(choices, _DRAWS), cap * self._rng.random(_DRAWS)
        for index, demand in zip(indices.tolist(), demands, strict=True):
            if np.isnan(self._forces[index]):
                point, push = self._points[[index]] @ self._axes, -self._normals[[index]] @ self._axes
                self._forces[index] = self._guide(self._names[index], point, push)[0]
            if self._forces[index] >= demand:
                return index
        return int(indices[self._forces[indices].argmax()])

    def _covered(self, layout: Layout) -> np.ndarray:
        """Which samples have a convex piece resting on them, or around them."""
        probes, covered = (
            self._points + 2 * layout.tolerance * self._normals,
            np.zeros(len(self._points), bool),
        )
        for body in layout.bodies:
            rows = np.flatnonzero(((probes > body.bounds[0]) & (probes < body.bounds[1])).all(axis=1))
            if len(rows) and len(body.surface.faces) < _SAMPLES and body.piece.surface.convex:
                covered[rows[body.piece.closest(probes[rows] @ layout.axes)[1] < 0]] = True
        return covered


def surroundings(layout: Layout, supports: Collection[str], radius: float) -> np.ndarray:
    """(2, 3) a window around the movable and the small supports, so that a huge floor does not take every sample."""
    bodies = [body for body in layout.bodies if body.name in supports]
    if not bodies:
        return np.zeros((2, 3))
    widths = [np.ptp(body.bounds[:, :2], axis=0).max() for body in bodies]
    boxes = [
        body.bounds
        for body, width in zip(bodies, widths, strict=True)
        if not body.piece.owner.fixed or width <= _FURNITURE * radius
    ]
    if not boxes:
        smallest = bodies[int(np.argmin(widths))].bounds
        boxes = [np.column_stack([np.tile(smallest[:, :2].mean(axis=0), (2, 1)), smallest[:, 2]])]
    corners = np.concatenate(boxes)
    return np.array([corners.min(axis=0) - _MARGIN * radius, corners.max(axis=0) + _MARGIN * radius])


def _samples(body: Body, window: np.ndarray, count: int, seats: bool, rng: np.random.Generator) -> np.ndarray:
    """(N, 3, 3) a point, its normal and its grain. Seats and walls get half of the samples each."""
    turn = (body.axes @ body.piece.rotation).T
    triangles, normals = body.vertices[body.surface.faces], body.surface.normals @ turn
    found = [np.zeros((0, 3, 3))]
    for kind in [np.abs(normals[:, 2]) < SEAT, normals[:, 2] >= SEAT][: 1 + seats]:
        parts, owners = _near(triangles[kind], window)
        areas = np.linalg.norm(cross(parts[:, 1] - parts[:, 0], parts[:, 2] - parts[:, 0]), axis=1)
        if areas.sum() > 0:
            rows = rng.choice(len(parts), count // 2, p=areas / areas.sum())
            points = np.einsum("ij,ijk->ik", rng.dirichlet(np.ones(3), len(rows)), parts[rows])
            sources = np.flatnonzero(kind)[owners[rows]]
            edges = triangles[sources] - np.roll(triangles[sources], 1, axis=1)
            grains = edges[np.arange(len(rows)), np.linalg.norm(edges, axis=2).argsort(axis=1)[:, 1]]
            inside = ((points >= window[0]) & (points <= window[1])).all(axis=1)
            found.append(np.stack([points, normals[sources], unit(grains)], axis=1)[inside])
    return np.concatenate(found)


def _near(triangles: np.ndarray, window: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Parts of the triangles, halved until those that meet the window lie mostly in it, and the source of each."""
    owners, longest = np.arange(len(triangles)), np.ptp(window[:, :2], axis=0).max() / 2
    while True:
        meets = ((triangles.min(axis=1) <= window[1]) & (triangles.max(axis=1) >= window[0])).all(axis=1)
        triangles, owners = triangles[meets], owners[meets]
        lengths = np.linalg.norm(triangles - np.roll(triangles, -1, axis=1), axis=2)
        split = lengths.max(axis=1) > longest
        if not split.any() or len(triangles) > _SAMPLES:
            return triangles, owners
        a, b, c = (
            triangles[np.flatnonzero(split), (lengths[split].argmax(axis=1) + k) % 3] for k in range(3)
        )
        halves = [np.stack([a, (a + b) / 2, c], axis=1), np.stack([(a + b) / 2, b, c], axis=1)]
        triangles = np.concatenate([triangles[~split], *halves])
        owners = np.concatenate([owners[~split], owners[split], owners[split]])
