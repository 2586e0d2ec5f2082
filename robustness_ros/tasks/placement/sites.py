"""Points of the scene to put the item on, drawn in proportion to their robustness. All in upright axes."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np

from robustness_ros.tasks.geometry.upright_scene import UprightScene
from robustness_ros.tasks.placement.sampling import SEAT, samples_of

_SAMPLES = 4000  # over all objects
_FEWEST = 40  # on each object
_FLAT_SHARE = 0.2  # of a body's seats. If fewer are level, they are the crest of something round
_AS_LEVEL = 0.005  # by which the cosine of a roomy seat's slope may fall short of the most level one's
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
        upright: UprightScene,
        window: np.ndarray,
        supports: Collection[str],
        radius: float,
        guide: Guide,
        rng: np.random.Generator,
    ) -> None:
        self._axes = upright.axes
        self._guide = guide
        self._rng = rng
        self._radius = radius
        bodies = upright.near(window)
        count = max(_SAMPLES // max(len(bodies), 1), _FEWEST)
        found = [samples_of(body, window, count, body.name in supports, rng) for body in bodies]
        self._names = [body.name for body, rows in zip(bodies, found, strict=True) for _ in rows]
        self._body_of = np.repeat(np.arange(len(bodies)), [len(rows) for rows in found]).astype(int)
        self._points, self._normals, self._grains = np.concatenate([np.zeros((0, 3, 3)), *found]).transpose(
            1, 0, 2
        )
        self._forces = np.full(len(self._points), np.nan)
        self.seats = np.flatnonzero((self._normals[:, 2] >= SEAT) & ~self._covered(upright))
        bounds = np.array([body.bounds for body in bodies]).reshape(-1, 2, 3)
        self._roomy = self._with_room(bounds, radius)
        if not len(self._roomy):
            self._roomy = self._with_room(bounds, radius / 2)

    def open_seat(self, cap: float) -> Site | None:
        """A level seat with room around it, if there is one: in clutter, most other tries land on something."""
        return self._site(self._draw(self._roomy, cap)) if len(self._roomy) else None

    def pair(self, cap: float, friction: float) -> tuple[Site, Site]:
        """A seat, and a seat or a wall that the item can touch with it. `cap` is in newtons."""
        for _ in range(_DRAWS):
            first = self._draw(self.seats, cap)
            usable, elsewhere = self._partners(first)
            # A slope that is too steep for friction is of use only together with another face.
            is_steep = self._normals[first, 2] < np.cos(np.arctan(friction))
            if elsewhere.any() or not is_steep:
                break
        choices = elsewhere if (self._rng.random() < _OTHER_FACE or is_steep) and elsewhere.any() else usable
        return self._site(first), self._site(self._draw(np.flatnonzero(choices), cap))

    def _partners(self, first: int) -> tuple[np.ndarray, np.ndarray]:
        """Which samples can go with a seat, and which of those are on another face."""
        offsets = self._points - self._points[first]
        usable = self._normals[:, 2] < SEAT
        usable[self.seats] = True
        usable &= np.einsum("ij,ij->i", offsets, offsets) <= (_SPAN * self._radius) ** 2
        # A wall has to rise in front of the seat, not fall away from it.
        usable &= (self._normals[:, 2] >= SEAT) | (np.einsum("ij,ij->i", offsets, self._normals) < 0)
        elsewhere = usable & (
            (self._body_of != self._body_of[first]) | (self._normals @ self._normals[first] < 1 - 1e-6)
        )
        return usable, elsewhere

    def _with_room(self, bounds: np.ndarray, room: float) -> np.ndarray:
        """The most level seats that are well inside their own body's bounds, and `room` metres from others'."""
        points = self._points[self.seats]
        own = self._body_of[self.seats]
        clear = (
            np.minimum(points - bounds[own, 0], bounds[own, 1] - points)[:, :2].min(axis=1, initial=np.inf)
            > room / 2
        )
        for index, (lower, upper) in enumerate(bounds):
            near = np.linalg.norm(np.clip(points, lower, upper)[:, :2] - points[:, :2], axis=1) < room
            rises = (upper[2] > points[:, 2] + _AS_LEVEL * room) & (lower[2] < points[:, 2] + 2 * room)
            clear &= ~(near & rises) | (own == index)
        levels = self._normals[self.seats, 2]
        level = levels >= levels[clear].max(initial=0) - _AS_LEVEL
        is_flat = np.bincount(own, level) >= _FLAT_SHARE * np.bincount(own)
        return self.seats[clear & level & is_flat[own]]

    def _site(self, index: int) -> Site:
        return Site(self._points[index], self._normals[index], self._grains[index])

    def _draw(self, choices: np.ndarray, cap: float) -> int:
        """By rejection, so that only the points that are looked at cost a solve."""
        indices = self._rng.choice(choices, _DRAWS)
        demands = cap * self._rng.random(_DRAWS)
        for index, demand in zip(indices.tolist(), demands, strict=True):
            if np.isnan(self._forces[index]):
                point = self._points[[index]] @ self._axes
                push = -self._normals[[index]] @ self._axes
                self._forces[index] = self._guide(self._names[index], point, push)[0]
            if self._forces[index] >= demand:
                return index
        return int(indices[self._forces[indices].argmax()])

    def _covered(self, upright: UprightScene) -> np.ndarray:
        """Which samples have a convex piece resting on them, or around them."""
        probes = self._points + 2 * upright.tolerance * self._normals
        covered = np.zeros(len(self._points), bool)
        for body in upright.bodies:
            rows = np.flatnonzero(((probes > body.bounds[0]) & (probes < body.bounds[1])).all(axis=1))
            if len(rows) and len(body.surface.faces) < _SAMPLES and body.piece.surface.convex:
                covered[rows[body.piece.closest(probes[rows] @ upright.axes)[1] < 0]] = True
        return covered
