"""The search for a load, in stages: first for volume, and then for strength. The best of each stage is proved."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from robustness_ros.statics.solvers.threads import side_by_side
from robustness_ros.tasks.clock import OutOfTime, until, working_clock
from robustness_ros.tasks.loading.problem import Problem
from robustness_ros.tasks.loading.proof import Proof, proved
from robustness_ros.tasks.loading.search import Chain, Packing, first_genes
from robustness_ros.tasks.transport.limits import LARGE_PILE

_CHAINS = 2
_FILLING_STAGES = 6
_STRENGTHENING_STAGES = 6
_MOST_IN_VAIN = 3  # stages in a row that find nothing better
_EFFORT = 1_000_000_000  # of one chain in one stage, for many items: about three seconds
_EFFORT_FOR_FEW = 30_000  # times the square of their number, and times the number of their kinds
_LEAST_EFFORT = 4_000_000
_CAUTION = (
    1.02  # the packer aims at so much more than is asked for, as the limits of a load fall a little short
)
_MORE_CAUTION = 1.05  # on top: for a large load, and each time that the mechanics reject a packing
_STRONGER = 1.25  # times the strength so far: the first aim. Each miss halves the step
_FIRST_PROOF = 12  # items. Until there is a plan, each proof is of three times as many as the last
_RESERVE = 1.5  # times the seconds of the last proof, which are kept for the next


class Stages:
    """
    Attributes:
        best: the best load that has been proved.
        was_cut_short: whether the deadline has ended a stage.
    """

    def __init__(
        self, problem: Problem, min_acceleration: float, seed: int, empty: Proof, deadline: float
    ) -> None:
        self.best = empty
        self.was_cut_short = False
        self._problem = problem
        self._least = min_acceleration
        is_large = len(problem.items) >= LARGE_PILE
        self._aim = _CAUTION * min_acceleration * (_MORE_CAUTION if is_large else 1)
        self._deadline = deadline
        self._proof_seconds = 0.0
        hopeful = [item for item in range(len(problem.items)) if problem.fits_alone(item, self._aim)]
        genes = first_genes(problem.forms)
        self._genes = genes[np.isin(problem.forms["item"][genes["first_form"]], hopeful)]
        self._chains = [
            Chain(self._genes, problem.ground, problem.volumes, (seed, k)) for k in range(_CHAINS)
        ]
        self._effort = min(max(_EFFORT_FOR_FEW * len(hopeful) ** 2 * problem.kinds, _LEAST_EFFORT), _EFFORT)

    def run(self, progress: Callable[[int, int], None]) -> None:
        """Raises `OutOfTime` at the deadline. `best` then still holds."""
        total = _FILLING_STAGES + _STRENGTHENING_STAGES
        progress(0, total)
        if len(self._genes):
            with until(self._deadline):
                self._fill(lambda stage: progress(stage, total))
                self._strengthen(lambda stage: progress(_FILLING_STAGES + stage, total))
        progress(total, total)

    def _fill(self, done: Callable[[int], None]) -> None:
        self._start(self._aim, self._genes)
        first = self._leader()
        count = _FIRST_PROOF
        while count < first.used - len(self._problem.ground):
            self._prove(first._replace(used=len(self._problem.ground) + count))
            count *= 3
        in_vain = 0
        for stage in range(_FILLING_STAGES + 1):
            leader = self._walked(np.inf) if stage else first
            in_vain += 1
            if leader.volume > self.best.volume:
                in_vain = 0
                if (proof := self._prove(leader)).volume < leader.volume:
                    self._learn_from(proof, leader)
            done(stage)
            if len(self.best.order) == len(self._genes) or in_vain >= _MOST_IN_VAIN:
                return

    def _strengthen(self, done: Callable[[int], None]) -> None:
        step = _STRONGER - 1
        genes = self._leader().genes
        in_vain = 0
        for stage in range(1, _STRENGTHENING_STAGES + 1):
            strength = self.best.acceleration
            aim = min((1 + step) * strength, self._problem.most_acceleration)
            if aim < _CAUTION * strength or in_vain >= _MOST_IN_VAIN or not self.best.order:
                return
            self._start(aim, genes)
            leader = self._walked(self.best.volume)
            if leader.volume >= self.best.volume:
                self._prove(leader)
            if self.best.acceleration > strength:
                genes = leader.genes
                in_vain = 0
            else:
                step /= 2
                in_vain += 1
            done(stage)

    def _learn_from(self, proof: Proof, rejected: Packing) -> None:
        """The packer takes what was there before to be firm, and knows nothing of how a load is really shared."""
        if not self._problem.close(proof.blamed):
            self._aim *= _MORE_CAUTION
        self._start(self._aim, rejected.genes)

    def _start(self, acceleration: float, genes: np.ndarray) -> None:
        for chain in self._chains:
            chain.start(*self._problem.setting(acceleration), genes)

    def _leader(self) -> Packing:
        return max(
            (chain.best for chain in self._chains), key=lambda packing: (packing.volume, packing.worth)
        )

    def _walked(self, enough: float) -> Packing:
        """The leader after one more stage. That ends early if its proof would otherwise come too late."""
        if self.was_cut_short:
            raise OutOfTime
        self.was_cut_short = True
        with (
            suppress(OutOfTime),
            until(self._deadline - _RESERVE * self._proof_seconds),
            side_by_side(
                lambda chain: chain.walk(self._effort, enough), self._chains, worthwhile=True
            ) as walks,
        ):
            list(walks)
            self.was_cut_short = False
        return self._leader()

    def _prove(self, packing: Packing) -> Proof:
        started = working_clock()
        proof = proved(self._problem, packing.blocks[len(self._problem.ground) : packing.used], self._least)
        self._proof_seconds = working_clock() - started
        if (proof.volume, proof.acceleration) > (self.best.volume, self.best.acceleration):
            self.best = proof
        return proof
