"""The poses that a search has verified, and their order."""

from typing import NamedTuple

import numpy as np

from robustness_ros.analysis import Analysis
from robustness_ros.contact.vectors import unit
from robustness_ros.errors import SolverError
from robustness_ros.tasks.clock import OutOfTime
from robustness_ros.tasks.placement.check import PlacementChecker
from robustness_ros.tasks.placement.large_piles import is_bounded
from robustness_ros.tasks.placement.limits import Limits, LimitSearch, own_piles, pile_limits
from robustness_ros.tasks.placement.poses import Placement

_NO_LIMITS = Limits(0.0, 0.0)
NO_TIME = "The time budget ran out before its limits were found, so they are given as 0."
_LITTLE_TIME = "The time budget ran out, so its limits are safe but may be too low."

# A pose gives way to a lower one that has these shares of its limits: the scene's, and the item's own.
_AS_SAFE = np.array([0.9, 0.6, 0.9, 0.6])
_LOWER = 10.0  # tolerances


class _Ranked(NamedTuple):
    key: tuple[float, ...]  # limits, of which higher ones are better
    height: float  # metres, of the item's centre of mass
    placement: Placement


class _Waiting(NamedTuple):
    """A pose in a scene with a large pile. `own` is what the item takes there if nothing else gives way."""

    promise: tuple[float, ...]
    own: Limits
    after: Analysis


class Ranking:
    """A large pile's limits take far longer than a try. So there the poses wait, and the most promising go first."""

    def __init__(self, checker: PlacementChecker, rank_by: str) -> None:
        self._checker = checker
        self._name = checker.item.name
        self._by_push = rank_by == "robustness"
        self._ranked: list[_Ranked] = []
        self._waiting: list[_Waiting] = []

    def __len__(self) -> int:
        return len(self._ranked) + len(self._waiting)

    @property
    def has_waiting(self) -> bool:
        return bool(self._waiting)

    def add(self, after: Analysis) -> None:
        """Take a pose that has passed every check. If time runs out, it is kept with what is known of its limits."""
        try:
            if any(is_bounded(after, solved) for solved in after.piles):
                self._waiting.append(self._with_promise(after))
            else:
                limits = LimitSearch(after, self._name).run()
                self._keep(after, limits, pile_limits(after, own_piles(after, self._name)))
        except OutOfTime:
            self._keep(after, _NO_LIMITS, _NO_LIMITS, NO_TIME)
            raise

    def remove(self, after: Analysis) -> None:
        """Drop a pose that has its limits."""
        pose = after.scene.object(self._name).pose
        self._ranked = [ranked for ranked in self._ranked if ranked.placement.pose != pose]

    def find_limits(self, most: int) -> None:
        """Of the most promising poses that wait."""
        for _, own, after in sorted(self._waiting, key=lambda pose: pose.promise, reverse=True)[:most]:
            search = LimitSearch(after, self._name)
            try:
                self._keep(after, search.run(), own)
            except SolverError as error:
                self._keep(after, _NO_LIMITS, _NO_LIMITS, f"Its limits could not be found. {error}")
            except OutOfTime:
                if min(search.safe) > 0:
                    self._keep(after, search.safe, own, _LITTLE_TIME)
                else:
                    self._keep(after, _NO_LIMITS, _NO_LIMITS, NO_TIME)
                raise

    def best(self, most: int) -> list[Placement]:
        """A pose on the verge of rolling or tipping is offered only where there is no other kind.

        One that has a rival, which is lower and as safe, only fills the list up, and never comes before that rival.
        """
        steady = [pose for pose in self._ranked if pose.key[1] > 0]
        ranked = sorted(steady or self._ranked, key=lambda pose: pose.key, reverse=True)
        keys = np.array([pose.key for pose in ranked])
        heights = np.array([pose.height for pose in ranked])
        step = _LOWER * self._checker.before.scene.contact_tolerance

        unrivalled = []
        spare = []
        for rank, pose in enumerate(ranked):
            rivals = np.flatnonzero(
                (heights < pose.height - step) & (keys >= _AS_SAFE * pose.key).all(axis=1)
            )
            if not len(rivals):
                unrivalled.append(rank)
            elif rivals[0] < rank:
                spare.append(rank)
        return [ranked[rank].placement for rank in sorted([*unrivalled, *spare][:most])]

    def _with_promise(self, after: Analysis) -> _Waiting:
        """Of poses in which the item itself takes about as much, the lower burdens the pile less."""
        alone = self._checker.alone(after)
        own = pile_limits(alone, list(alone.piles)) if alone.stable else _NO_LIMITS
        rough = [float(f"{limit:.2g}") for limit in (own if self._by_push else own[::-1])]
        return _Waiting((*rough, -self._height(after)), own, after)

    def _height(self, after: Analysis) -> float:
        item = after.scene.object(self._name)
        return -float(item.pose.apply(item.mass_properties.center) @ unit(np.array(after.scene.gravity)))

    def _keep(self, after: Analysis, limits: Limits, own: Limits, reason: str = "") -> None:
        """Where something else limits the scene, the item's `own` limits break the tie."""
        pushes = limits.push, own.push
        accelerations = limits.acceleration, own.acceleration
        key = (*pushes, *accelerations) if self._by_push else (*accelerations, *pushes)
        self._ranked.append(_Ranked(key, self._height(after), self._checker.standing(after, limits, reason)))
