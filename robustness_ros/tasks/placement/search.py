"""One try after another: draw two points, mate the item to them, let it settle, and verify the pose."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from robustness_ros.analysis import Analysis
from robustness_ros.contact.tolerances import SETTLE
from robustness_ros.contact.vectors import cross
from robustness_ros.errors import SolverError
from robustness_ros.tasks.geometry.upright_scene import UprightScene
from robustness_ros.tasks.placement.check import PlacementChecker
from robustness_ros.tasks.placement.finds import Finds
from robustness_ros.tasks.placement.improving import Improver
from robustness_ros.tasks.placement.large_piles import is_bounded, unsolved_limits
from robustness_ros.tasks.placement.mating import Posture, mated
from robustness_ros.tasks.placement.middles import middle_postures
from robustness_ros.tasks.placement.ranking import Ranking
from robustness_ros.tasks.placement.request import Request
from robustness_ros.tasks.placement.sampling import surroundings
from robustness_ros.tasks.placement.sinking import sunk
from robustness_ros.tasks.placement.sites import Guide, Sites
from robustness_ros.tasks.placement.snug import Room, main_seat_normal, snug_postures
from robustness_ros.tasks.placement.stances import ItemGeometry, item_geometry
from robustness_ros.tasks.placement.touches import GapFinder
from robustness_ros.tasks.placement.verifier import UNVERIFIED, Verifier

# Postures that are found on purpose, on level seats.
SeatedPostures = Callable[[UprightScene, ItemGeometry, Room], Iterator[Posture]]

_FIRST_CAP = 4.0  # item weights. A point that takes this much is as good as any
_CAP_HALF_LIFE = 50  # tries
_NEARBY_TRIES = 60  # after these, every other try may be anywhere on the supports
_OPEN_EVERY = 3  # tries, of which the first is on a seat with room around it
_SNUG_POSES = 5  # that are looked for on purpose
_SNUG_TRIES = 20
_SNUG_EFFORT = 300.0  # after which one of them will do
_TRY_EFFORT = 2.0  # roughly milliseconds
_LAST_EFFORT = 2500.0  # after which no pose is improved further


class PlacementSearch:
    """`ranking` holds the verified poses; `failures` counts the other tries by their cause."""

    def __init__(self, checker: PlacementChecker, request: Request, guide: Guide | None = None) -> None:
        self._checker = checker
        self._request = request
        scene = checker.before.scene
        self._rng = np.random.default_rng(request.seed)
        self._upright = UprightScene(scene)
        self._geometry = item_geometry(checker.item, scene.contact_tolerance, request.upright)
        self._gap_finder = GapFinder(self._upright, checker.item, self._geometry)
        self._friction = checker.most_friction
        self.is_round = self._geometry.is_round
        self._weight = checker.item.mass_properties.mass * float(np.linalg.norm(scene.gravity))
        guide = guide or self._robustness
        self._reach = self._geometry.radius + checker.clearance
        sites = (
            Sites(self._upright, box, request.supports, self._reach, guide, self._rng)
            for box in self._windows()
        )
        self._further = (found for found in sites if len(found.seats))
        self._sites = list(islice(self._further, 1))
        self._verifier = Verifier(checker, request, self._upright, self._gap_finder)
        self.ranking = Ranking(checker, request.rank_by)
        self._finds = Finds(checker.item.name, self._geometry, self.ranking)
        self.failures: Counter[str] = Counter()
        self.tries = 0

    @property
    def effort(self) -> float:
        """Roughly the milliseconds spent so far. It is counted and not timed, so that plans repeat."""
        return _TRY_EFFORT * self.tries + self._gap_finder.effort + self._verifier.effort

    @property
    def has_seats(self) -> bool:
        return bool(self._sites)

    def attempt(self) -> bool:
        """Whether it found a pose."""
        if self.tries == _NEARBY_TRIES:
            self._sites += self._further
        goes_further = self.tries >= _NEARBY_TRIES and self.tries % 2
        sites = self._sites[-1 if goes_further else 0]
        cap = _FIRST_CAP * self._weight * 0.5 ** (self.tries / _CAP_HALF_LIFE)
        seat = None if self.tries % _OPEN_EVERY else sites.open_seat(cap)
        is_held = seat is not None and seat.normal[2] >= np.cos(np.arctan(self._friction))
        first, second = (seat, seat) if seat and is_held else sites.pair(cap, self._friction)
        odds = self._geometry.odds if first.normal[2] > np.cos(SETTLE) else self._geometry.cradled_odds
        stance = self._geometry.stances[self._rng.choice(len(odds), p=odds) if self.tries else odds.argmax()]
        self.tries += 1
        tolerance = self._upright.tolerance
        clearance = self._checker.clearance
        posture, slides = mated(self._geometry, stance, first, second, tolerance, clearance, self._rng)
        rest = sunk(self._gap_finder, self._into_region(posture), slides, self._friction)
        if failure := "found no rest" if rest is None else self._verify(rest):
            self.failures[failure] += 1
        return not failure

    def snug_tries(self) -> Iterator[None]:
        """Pauses after each. They come before the random tries, are the same for every seed, and count as no effort."""
        for posture in islice(self._on_seats(snug_postures), _SNUG_TRIES):
            self._verify(posture)
            if len(self.ranking) >= (_SNUG_POSES if self._verifier.effort < _SNUG_EFFORT else 1):
                break
            yield
        self._verifier.effort = 0.0

    def improvements(self) -> Iterator[None]:
        """Pauses after each pose tried. A large pile's limits cost too much for any."""
        if not len(self.ranking) or self.ranking.has_waiting:
            return
        by_push = self._request.rank_by == "robustness"
        improver = Improver(
            self._checker, self._geometry, self._upright.axes, by_push, self._finds, self._rest
        )
        for _ in improver.steps(self._on_seats(middle_postures)):
            if self.effort > _LAST_EFFORT:
                break
            yield

    def _on_seats(self, postures: SeatedPostures) -> Iterator[Posture]:
        """They are found in the axes of the main seat, which on a pitching carrier is not level."""
        request = self._request
        seated = self._upright
        normal = main_seat_normal(self._upright, request.supports, self._friction)
        if normal is None:
            return
        if normal[:2].any():
            seated = UprightScene(replace(self._checker.before.scene, gravity=tuple(-normal @ seated.axes)))
        to_seated = seated.axes @ self._upright.axes.T
        window = _turned_box(self._windows()[0], to_seated)
        if request.region is not None:
            reachable = _turned_box(self._windows()[-1], self._upright.axes.T)
            window = _turned_box(np.clip(request.region, *reachable), seated.axes)
        room = Room(window, request.supports, self._checker.clearance, request.clear_approach)
        for posture in postures(seated, self._geometry, room):
            yield Posture(to_seated.T @ posture.rotation, posture.center @ to_seated)

    def _robustness(self, name: str, points: np.ndarray, directions: np.ndarray) -> np.ndarray:
        """For one point. In a large pile it is a lower bound, which takes no solve."""
        before = self._checker.before
        solved, body = before.piles.by_name.get(name, (None, 0))
        if solved is None or not is_bounded(before, solved):
            return before.robustness(name, points, directions)
        load = np.zeros((1, len(solved.pile.names), 6))
        load[:, body] = np.hstack([directions, cross(points - solved.pile.centers[body], directions)])
        return unsolved_limits(before, solved, load)

    def _windows(self) -> list[np.ndarray]:
        """Where to sample first, and where later."""
        upright = self._upright
        radius = self._reach
        region = self._request.region
        if not upright.bodies:
            return []
        padding = np.array([[-1], [1]]) * (radius + upright.tolerance)
        everywhere = np.array([upright.bounds[:, 0].min(axis=0), upright.bounds[:, 1].max(axis=0)]) + padding
        windows = [surroundings(upright, self._request.supports, radius), everywhere]
        if region is None:
            return windows
        reachable = _turned_box(everywhere, upright.axes.T)
        allowed = _turned_box(np.clip(region, *reachable), upright.axes) + padding
        nearby = np.array([np.maximum(windows[0][0], allowed[0]), np.minimum(windows[0][1], allowed[1])])
        return [nearby, allowed] if (nearby[0] < nearby[1]).all() else [allowed]

    def _into_region(self, posture: Posture) -> Posture:
        """Moved sideways to a random place in the region, along each axis on which it is outside."""
        region = self._request.region
        axes = self._upright.axes
        if region is None:
            return posture
        center = posture.center @ axes
        radius = self._geometry.radius
        inner = np.clip(center, *region)
        depths = np.minimum(region[1] - region[0], radius) * self._rng.random(3)
        shift = (inner + np.sign(inner - center) * depths - center) @ axes.T
        return Posture(posture.rotation, posture.center + shift * [1, 1, 0])

    def _verify(self, posture: Posture) -> str:
        """Keep the pose, or say why not."""
        if failure := self._verifier.why_unwanted(posture):
            return failure
        if self._finds.like(posture):
            return "repeated a pose"
        after, failure = self._verifier.verdict(posture)
        if after is not None:
            try:
                self._finds.add(posture, after)
            except SolverError:
                return UNVERIFIED
        return failure

    def _rest(self, start: Posture) -> tuple[Posture, Analysis] | None:
        posture = sunk(self._gap_finder, start, False, self._friction)
        if posture is None or self._verifier.why_unwanted(posture):
            return None
        after = self._verifier.verdict(posture).after
        return None if after is None else (posture, after)


def _turned_box(box: np.ndarray, rotation: np.ndarray) -> np.ndarray:
    """The (2, 3) box around another after a rotation."""
    middle = rotation @ box.mean(axis=0)
    half = np.abs(rotation) @ (box[1] - box[0]) / 2
    return np.array([middle - half, middle + half])
