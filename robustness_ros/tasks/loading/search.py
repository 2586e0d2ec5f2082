"""Looks for the order of the items, and the liking of each, with which `pack` places the most volume."""

from typing import NamedTuple

import numpy as np

from robustness_ros.tasks.loading.packing import Tables, pack
from robustness_ros.tasks.loading.records import ANCHORS, BLOCK, GENE, Rules

_WARMTH = 0.15  # of the mean item's volume: the loss that is usually accepted, so as to leave a local best
_LOWNESS = 0.3  # the share of an item's volume that it is worth less for each size of the region by which it is higher
_CALL_EFFORT = 40_000  # of one packing, beside the blocks that it looks at


class Packing(NamedTuple):
    """`blocks` has room for every item; the first `used` hold one, or the ground. `worth` also favours a low load."""

    genes: np.ndarray
    blocks: np.ndarray
    used: int
    volume: float
    worth: float


class Chain:
    """A walk from packing to packing. The same seed gives the same walk, as its effort is counted and not timed.

    Attributes:
        best: the packing with the most volume so far.
        is_complete: whether that has every item.
    """

    def __init__(
        self, genes: np.ndarray, ground: np.ndarray, volumes: np.ndarray, seed: tuple[int, ...]
    ) -> None:
        """`volumes` (items,) are in cubic metres."""
        self._genes = genes
        self._ground = ground
        self._volumes = volumes
        self._rng = np.random.default_rng(seed)
        self._effort = 0

    def start(self, tables: Tables, rules: Rules, genes: np.ndarray | None = None) -> None:
        """Begin anew under other rules."""
        self._tables = tables
        self._rules = rules
        blocks = np.concatenate([self._ground, np.zeros(len(self._genes) + 1, BLOCK)], dtype=BLOCK)
        self._present = self._packed(self._genes if genes is None else genes, 0, blocks)
        self.best = self._present

    @property
    def is_complete(self) -> bool:
        return self.best.used - len(self._ground) == len(self._genes)

    def walk(self, effort: int, enough: float) -> None:
        """Until that effort is spent, or a packing has `enough` cubic metres."""
        end = self._effort + effort
        warmth = _WARMTH * self._volumes.mean()
        while self._effort < end and self.best.volume < enough and not self.is_complete:
            genes, start = self._changed(self._present)
            tried = self._packed(genes, start, self._present.blocks.copy(), self._present.used)
            cooling = max(end - self._effort, 0) / effort
            if tried.worth - self._present.worth >= -warmth * cooling * self._rng.exponential():
                self._present = tried
            if (tried.volume, tried.worth) > (self.best.volume, self.best.worth):
                self.best = tried

    def _packed(self, genes: np.ndarray, start: int, blocks: np.ndarray, count: int = 0) -> Packing:
        """The first `count` blocks are of genes that are the same up to `start`."""
        first = len(self._ground)
        kept = first + int(np.searchsorted(blocks["step"][first:count], start))
        count, effort = pack(genes, start, blocks, kept, self._tables, self._rules)
        self._effort += _CALL_EFFORT + effort
        placed = blocks[first:count]
        volumes = self._volumes[placed["owner"]]
        width = max(np.subtract(self._rules.upper[:2], self._rules.lower[:2]).sum(), self._rules.slack)
        heights = (placed["upper"][:, 2] - self._rules.lower[2]) / width
        worth = float(volumes @ (1 / (1 + _LOWNESS * heights)))
        return Packing(genes, blocks, count, float(np.sort(volumes).sum()), worth)

    def _changed(self, packing: Packing) -> tuple[np.ndarray, int]:
        """Other genes, and the first that differs."""
        rng = self._rng
        genes = packing.genes.copy()
        first, second = rng.integers(len(genes), size=2).tolist()
        kind = rng.integers(5)
        if kind == 0:
            genes[[first, second]] = genes[[second, first]]
        elif kind == 1:
            genes = np.insert(np.delete(genes, first), second, genes[first])
        elif kind == 2:  # An item that was left out gets an earlier turn.
            placed = packing.blocks["step"][len(self._ground) : packing.used]
            first = (
                int(rng.choice(np.setdiff1d(np.arange(len(genes)), placed)))
                if len(placed) < len(genes)
                else first
            )
            second = int(rng.integers(first + 1))
            genes = np.insert(np.delete(genes, first), second, genes[first])
        else:
            second = first
        if kind >= 2:
            genes[second]["favourite"] = rng.integers(-1, genes[second]["form_count"])
            genes[second]["anchor"] = rng.integers(ANCHORS)
        return genes, min(first, second)


def first_genes(forms: np.ndarray) -> np.ndarray:
    """For the items that have forms: the largest foot first, and of equal ones the strongest and then the heaviest."""
    _, starts, counts = np.unique(forms["item"], return_index=True, return_counts=True)
    genes = np.zeros(len(starts), GENE)
    genes["first_form"] = starts
    genes["form_count"] = counts
    genes["favourite"] = -1
    feet = np.maximum.reduceat(forms["size"][:, 0] * forms["size"][:, 1], starts)
    own = forms[starts]
    has_seat = np.isfinite(own["seat"]["lower"][:, 0])
    return genes[np.lexsort((-own["mass"], -own["most_carried"], -feet, ~has_seat))]
