"""Whether a pose that the search has come upon meets the request. Postures are in upright axes."""

from typing import NamedTuple

import numpy as np

from robustness_ros.analysis import Analysis
from robustness_ros.contact import OverlapError
from robustness_ros.contact.vectors import unit
from robustness_ros.errors import SolverError
from robustness_ros.scene import SceneObject
from robustness_ros.statics.tolerances import SIDE_TOUCH
from robustness_ros.tasks.geometry.upright_scene import TOUCH, UprightScene
from robustness_ros.tasks.placement.check import PlacementChecker
from robustness_ros.tasks.placement.large_piles import is_bounded
from robustness_ros.tasks.placement.mating import Posture
from robustness_ros.tasks.placement.request import Request
from robustness_ros.tasks.placement.stances import MOST_TILT
from robustness_ros.tasks.placement.touches import GapFinder

UNVERIFIED = "could not be verified"

_OVERLAP = 0.1  # tolerances that a planned pose may overlap by: what the facets of round shapes need
# Roughly the milliseconds of a verdict with its limits, and of each contact point in that.
_PILE_EFFORT = 10.0
_POINT_EFFORT = 0.6


class Verdict(NamedTuple):
    """The analysis with the item at a pose that passes, or else why it does not."""

    after: Analysis | None = None
    failure: str = ""


class Verifier:
    """`effort` counts the work done, roughly in milliseconds."""

    def __init__(
        self, checker: PlacementChecker, request: Request, upright: UprightScene, gap_finder: GapFinder
    ) -> None:
        self._checker = checker
        self._request = request
        self._upright = upright
        self._gap_finder = gap_finder
        self.effort = 0.0

    def why_unwanted(self, posture: Posture) -> str:
        """Empty, unless the request rules the posture out. This costs nothing."""
        region = self._request.region
        center = posture.center @ self._upright.axes
        if region is not None:
            outside = np.abs(np.clip(center, *region) - center).max()
            if outside > TOUCH * self._upright.tolerance:
                return "left the region"
        if self._request.upright and posture.rotation[2, 2] < np.cos(MOST_TILT):
            return "did not stay upright"
        return ""

    def verdict(self, posture: Posture) -> Verdict:
        """The cheap tests come first."""
        item = self._checker.item.moved(self._gap_finder.pose_of(posture))
        self.effort += self._gap_finder.contact_effort(posture)
        if failure := self._why_no_room(item):
            return Verdict(failure=failure)
        try:
            after = self._checker.after(item)
            failure = self._why_misplaced(after) or self._why_unsound(after)
        except OverlapError:
            return Verdict(failure="collided")
        except SolverError:
            return Verdict(failure=UNVERIFIED)
        return Verdict(failure=failure) if failure else Verdict(after)

    def _why_no_room(self, item: SceneObject) -> str:
        if self._checker.obstacles.overlap(item, _OVERLAP * self._upright.tolerance):
            return "collided"
        if self._checker.against_a_strap(item):
            return "lay across a strap"
        if self._request.clear_approach and not self._has_clear_approach(item):
            return "had no clear approach"
        return ""

    def _has_clear_approach(self, item: SceneObject) -> bool:
        paths = self._checker.before.strap_paths
        return not (self._upright.in_the_way_up(item) or self._upright.straps_in_the_way_up(item, paths))

    def _why_misplaced(self, after: Analysis) -> str:
        if not self._supports(after) <= self._request.supports:
            return "rested on something else"
        if self._checker.within_clearance(after):
            return "had too little clearance"
        return ""

    def _why_unsound(self, after: Analysis) -> str:
        name = self._checker.item.name
        own = after.piles.by_name[name][0]
        self.effort += _PILE_EFFORT
        if not is_bounded(after, own):
            self.effort += _POINT_EFFORT * len(own.pile.points)
        if falling := self._checker.falling(after):
            return "fell" if falling == (name,) else "made something fall"
        return "overloaded something" if self._checker.why_overloaded(after) else ""

    def _supports(self, after: Analysis) -> set[str]:
        """The objects that the item rests on, as opposed to those that it touches with its side."""
        up = -unit(np.array(after.scene.gravity))
        seats = (face for face in self._checker.own_interfaces(after) if abs(face.normal @ up) >= SIDE_TOUCH)
        return {other for face in seats for other in (face.first, face.second)} - {self._checker.item.name}
