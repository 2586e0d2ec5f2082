"""One round of the state at rest: least-squares forces in the round cones, with each contact opened by a gap."""

import numpy as np

from robustness_ros.scene import Cylinder, Sphere
from robustness_ros.statics.pile import GROUND, Pile
from robustness_ros.statics.solvers.conic import ConeProgram, Outcome
from robustness_ros.statics.solvers.matrices import assemble

UNBALANCED = 1e-5  # share of its load by which a body may be out of balance: the rounding of poses
# A ball or a can balances exactly or not at all. It may lean this far on supports whose poses are measured.
_ROLLING_SLOPE = np.sin(np.radians(0.75))
_IMBALANCE_PRICE = 1e5  # far above the displacement of any pile that stands, in scaled units
_ROLLING_PRICE = 1e3  # likewise, and cheaper: a ball's imbalance must not be handed to its support


class Springs:
    """Minimise |f|^2 / 2 + opening . f_n over the forces in the cones that balance the pile."""

    def __init__(self, pile: Pile) -> None:
        self._pile = pile
        self._program, self._spare = self._build(0), 0
        self._prices, self._allowed = np.zeros(0), np.zeros(0)

    def solve(self, opening: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray] | None:
        """Scaled forces (m, 3), mu times the slip (m,), how far each point is open (m,), and twists (n, 6)."""
        pile, rows = self._pile, self._pile.weight.size
        cost = np.concatenate([np.outer(opening, [1, 0, 0]).ravel(), self._prices])
        result = self._program.solve(cost)
        if result.outcome is not Outcome.SOLVED and not self._spare:
            self._admit_imbalance()
            return self.solve(opening)
        result.required("the forces at rest")
        if self._spare and (np.abs(result.x[-rows:] - result.x[-2 * rows : -rows]) > self._allowed).any():
            return None
        forces = result.x[: pile.points.size].reshape(-1, 3)
        duals = result.z[rows + self._spare :].reshape(-1, 3)
        slip = np.hypot(duals[:, 1], duals[:, 2])
        return forces, slip, duals[:, 0] - slip, -result.z[:rows].reshape(-1, 6) / pile.wrench_scales

    def _admit_imbalance(self) -> None:
        pile, self._spare = self._pile, 2 * self._pile.weight.size
        rolling = np.outer(_rolling_levers(pile) / pile.radii, [0, 0, 0, 1, 1, 1])
        self._allowed = ((UNBALANCED + rolling) * (pile.carried / pile.wrench_scales[:, 0])[:, None]).ravel()
        self._prices = np.tile(np.where(rolling.ravel() > 0, _ROLLING_PRICE, _IMBALANCE_PRICE), 2)
        self._program = self._build(self._spare)

    def _build(self, spare: int) -> ConeProgram:
        pile, rows, size = self._pile, self._pile.weight.size, self._pile.points.size
        blocks = [(0, 0, pile.scaled_jacobian.T), (rows + spare, 0, np.ones(size))]
        if spare:
            ones = np.ones(rows)
            blocks += [(0, size, ones), (0, size + rows, -ones), (rows, size, np.ones(spare))]
        offset = np.concatenate([(pile.weight / pile.wrench_scales).ravel(), np.zeros(spare + size)])
        curvature = np.concatenate(
            [((pile.cone_scales / pile.force_scales[:, None]) ** 2).ravel(), np.zeros(spare)]
        )
        return ConeProgram(assemble((len(offset), size + spare), blocks), offset, rows, spare, curvature)


def _rolling_levers(pile: Pile) -> np.ndarray:
    """(n,) metres by which a body's load may miss its support. Zero on one fixed face, whose slope is exact."""
    radii = [item.shape.radius if isinstance(item.shape, Sphere | Cylinder) else 0.0 for item in pile.objects]
    touches, on_ground = (
        np.bincount(sides.ravel() + 1, minlength=len(radii) + 1)[1:]
        for sides in (pile.sides, pile.sides[(pile.sides == GROUND).any(axis=1)])
    )
    return _ROLLING_SLOPE * np.array(radii) * ((touches > 1) | (on_ground == 0))
