"""One try after another: draw two points, mate the item to them, let it settle, and verify the pose."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from robustness_ros.analysis import Analysis
from robustness_ros.contact import OverlapError
from robustness_ros.contact.tolerances import SETTLE
from robustness_ros.contact.vectors import cross, unit
from robustness_ros.errors import SolverError
from robustness_ros.scene import SceneObject
from robustness_ros.statics.tolerances import SIDE_TOUCH
from robustness_ros.tasks.geometry.upright_scene import TOUCH, UprightScene
from robustness_ros.tasks.placement.check import PlacementChecker
from robustness_ros.tasks.placement.large_piles import is_bounded, unsolved_limits
from robustness_ros.tasks.placement.mating import Posture, mated
from robustness_ros.tasks.placement.ranking import Ranking
from robustness_ros.tasks.placement.request import Request
from robustness_ros.tasks.placement.sampling import surroundings
from robustness_ros.tasks.placement.sinking import sunk
from robustness_ros.tasks.placement.sites import Guide, Sites
from robustness_ros.tasks.placement.snug import Room, main_seat_normal, snug_postures
from robustness_ros.tasks.placement.stances import MOST_TILT, item_geometry
from robustness_ros.tasks.placement.touches import GapFinder

_FIRST_CAP = 4.0  # item weights. A point that takes this much is as good as any
_CAP_HALF_LIFE = 50  # tries
_NEARBY_TRIES = 60  # after these, every other try may be anywhere on the supports
_OPEN_EVERY = 3  # tries, of which the first is on a seat with room around it
_SNUG_POSES = 5  # that are looked for on purpose
_SNUG_TRIES = 20
_SNUG_EFFORT = 300.0  # after which one of them will do
_OVERLAP = 0.1  # tolerances that a planned pose may overlap by: what the facets of round shapes need
_SAME_POSE = 0.1  # item radii. A pose whose hull is nowhere further than this from another's adds nothing
# Roughly the milliseconds of a try, of a verdict with its limits, and of each contact point in that.
_TRY_EFFORT = 2.0
_PILE_EFFORT = 10.0
_POINT_EFFORT = 0.6
_PROBES = np.array([[x, y, z] for x in (-1, 0, 1) for y in (-1, 0, 1) for z in (-1, 0, 1)], dtype=float)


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
        self._outlines: list[np.ndarray] = []
        self.ranking = Ranking(checker, request.rank_by)
        self.failures: Counter[str] = Counter()
        self.tries = 0
        self._verifying = 0.0

    @property
    def effort(self) -> float:
        """Roughly the milliseconds spent so far. It is counted and not timed, so that plans repeat."""
        return _TRY_EFFORT * self.tries + self._gap_finder.effort + self._verifying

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
        for posture in islice(self._snug_postures(), _SNUG_TRIES):
            self._verify(posture)
            if len(self.ranking) >= (_SNUG_POSES if self._verifying < _SNUG_EFFORT else 1):
                break
            yield
        self._verifying = 0.0

    def _snug_postures(self) -> Iterator[Posture]:
        """They are found in the axes of the main seat, which on a pitching carrier is not level."""
        request = self._request
        seated = self._upright
        normal = main_seat_normal(self._upright, request.supports)
        if normal[2] < np.cos(np.arctan(self._friction)):
            return
        if normal[:2].any():
            seated = UprightScene(replace(self._checker.before.scene, gravity=tuple(-normal @ seated.axes)))
        to_seated = seated.axes @ self._upright.axes.T
        window = _turned_box(self._windows()[0], to_seated)
        if request.region is not None:
            reachable = _turned_box(self._windows()[-1], self._upright.axes.T)
            window = _turned_box(np.clip(request.region, *reachable), seated.axes)
        room = Room(window, request.supports, self._checker.clearance, request.clear_approach)
        for posture in snug_postures(seated, self._geometry, room):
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
        """Keep the pose, or say why not. The cheap tests come first."""
        checker = self._checker
        request = self._request
        tolerance = self._upright.tolerance
        center = posture.center @ self._upright.axes
        if (
            request.region is not None
            and np.abs(np.clip(center, *request.region) - center).max() > TOUCH * tolerance
        ):
            return "left the region"
        if request.upright and posture.rotation[2, 2] < np.cos(MOST_TILT):
            return "did not stay upright"
        outline = (self._geometry.hull @ posture.rotation.T @ _PROBES.T).max(
            axis=0
        ) + _PROBES @ posture.center
        if any(
            np.abs(outline - other).max() < _SAME_POSE * self._geometry.radius for other in self._outlines
        ):
            return "repeated a pose"
        item = checker.item.moved(self._gap_finder.pose_of(posture))
        self._verifying += self._gap_finder.contact_effort(posture)
        if checker.obstacles.overlap(item, _OVERLAP * tolerance):
            return "collided"
        if checker.against_a_strap(item):
            return "lay across a strap"
        if request.clear_approach and not self._has_clear_approach(item):
            return "had no clear approach"
        try:
            after = checker.after(item)
        except OverlapError:
            return "collided"
        if not _supports(after, item.name) <= request.supports:
            return "rested on something else"
        if checker.within_clearance(after):
            return "had too little clearance"
        own = after.piles.by_name[item.name][0]
        self._verifying += _PILE_EFFORT + (
            0 if is_bounded(after, own) else _POINT_EFFORT * len(own.pile.points)
        )
        try:
            if falling := checker.falling(after):
                return "fell" if falling == (item.name,) else "made something fall"
            if checker.why_overloaded(after):
                return "overloaded something"
            self.ranking.add(after)
        except SolverError:
            return "could not be verified"
        self._outlines.append(outline)
        return ""

    def _has_clear_approach(self, item: SceneObject) -> bool:
        paths = self._checker.before.strap_paths
        return not (self._upright.in_the_way_up(item) or self._upright.straps_in_the_way_up(item, paths))


def _supports(after: Analysis, name: str) -> set[str]:
    """The objects that an item rests on, as opposed to those that it touches with its side."""
    up = -unit(np.array(after.scene.gravity))
    own = (face for face in after.interfaces if name in (face.first, face.second))
    seats = (face for face in own if abs(face.normal @ up) >= SIDE_TOUCH)
    return {other for face in seats for other in (face.first, face.second)} - {name}


def _turned_box(box: np.ndarray, rotation: np.ndarray) -> np.ndarray:
    """The (2, 3) box around another after a rotation."""
    middle = rotation @ box.mean(axis=0)
    half = np.abs(rotation) @ (box[1] - box[0]) / 2
    return np.array([middle - half, middle + half])
