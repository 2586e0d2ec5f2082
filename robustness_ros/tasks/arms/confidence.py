"""A timing that keeps the load in enough of the worlds that its uncertainty allows."""

from collections.abc import Callable

import numpy as np

from robustness_ros.analysis import Analysis
from robustness_ros.errors import QueryError
from robustness_ros.tasks.risk.assessment import risk_for
from robustness_ros.tasks.transport.cargo import Cargo
from robustness_ros.tasks.transport.carrier import Carrier, Passage
from robustness_ros.tasks.transport.inertia import margins_of
from robustness_ros.tasks.transport.trial import loads_of, try_out

_ROOM = 1.01  # factor on a stretched duration, beyond the least that could do
_MOST_JOINING = 3  # worlds at once
_GLANCE = 40  # instants of a first look at each world


class Worlds:
    """The weakest few worlds are given up, as far as the confidence allows, and the load must hold in all others.

    Most of those never set a limit, so a world joins the `cargo` only once a timing has failed worst in it.
    """

    def __init__(self, carrier: Carrier, cargo: Cargo, confidence: float) -> None:
        self._carrier = carrier
        self._cargo = cargo
        self._confidence = confidence
        self._risk = risk_for(cargo.worlds[0], confidence)
        self._given_up: set[Analysis] | None = None

    def glance_at(self, passage: Passage) -> None:
        """Add weak worlds by a few instants of a passage, before a retiming that costs much more."""
        for world in self._weakest(_few(self._terms(passage))):
            self._cargo.add(world)

    def kept_by(self, retime: Callable[[], Passage], most_excess: float) -> Passage:
        """Call `retime`, which must heed the cargo as it then is, until its result holds at the confidence.

        A result whose load is too high by at most the factor `most_excess` is first tried a little slower.
        """
        cargo = self._cargo
        passage = retime()
        while True:
            terms = self._terms(passage)
            weakest = self._weakest(_few(terms)) or self._weakest(terms)
            if not weakest:
                return passage
            for world in weakest:
                cargo.add(world)
            excess = cargo.usages(terms).max() / cargo.budget
            if excess <= most_excess:
                trial = try_out(self._carrier, cargo, passage.stretched(_ROOM * np.sqrt(excess)), np.inf)
                if trial.holds(cargo.budget):
                    passage = trial.passage
                    continue
            passage = retime()

    def _terms(self, passage: Passage) -> np.ndarray:
        return np.unique(loads_of(self._carrier, self._cargo, passage).terms, axis=0)

    def _weakest(self, terms: np.ndarray) -> list[Analysis]:
        """The new worlds that fail worst under any of the (M, 12) terms."""
        cargo = self._cargo
        margins = {}

        def least_margin(world: Analysis) -> float:
            margins[world] = margins_of(world, terms, cargo.mount)
            return float(margins[world].min())

        least = self._risk.quantile(least_margin, self._confidence)
        if least == 0:
            raise QueryError(
                f"No timing keeps this load at a confidence of {self._confidence:g}: within its uncertainty, "
                "it falls or rolls too often."
            )
        if self._given_up is None:
            self._given_up = {world for world, found in margins.items() if found.min() < least}
        # In a fixed order, since threads fill the table in any.
        others = sorted(
            margins.keys() - self._given_up - set(cargo.worlds), key=lambda world: margins[world].tolist()
        )
        if least * cargo.budget >= 1 or not others:
            return []
        table = np.array([margins[world] for world in others])
        failing = table.min(axis=0) * cargo.budget < 1
        weakest = sorted(np.unique(table.argmin(axis=0)[failing]), key=lambda row: table[row].min())
        return [others[row] for row in weakest[:_MOST_JOINING]]


def _few(terms: np.ndarray) -> np.ndarray:
    return terms[:: max(len(terms) // _GLANCE, 1)]
