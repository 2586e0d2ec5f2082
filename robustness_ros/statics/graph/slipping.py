"""The paper's robustness to slipping: cone roots at the points, summed over interfaces, and a maximum flow (V-B)."""

import networkx as nx
import numpy as np

from robustness_ros.statics.pile import GROUND, Pile
from robustness_ros.statics.tolerances import ZERO_COMPONENT


def cone_roots(forces: np.ndarray, directions: np.ndarray, frictions: np.ndarray) -> np.ndarray:
    """How much of a unit direction can be added to a force before it leaves the friction cone (equations 14 to 20).

    `forces` and `directions` are (..., 3), normal component first, and broadcast with `frictions`.
    """
    f_n, f_u, f_v = np.moveaxis(forces, -1, 0)
    e_n, e_u, e_v = np.moveaxis(np.where(np.abs(directions) > ZERO_COMPONENT, directions, 0.0), -1, 0)
    e_t = np.hypot(e_u, e_v)
    squared = frictions**2
    # The force is on the cone where d s^2 + 2 b s + c = 0.
    d = squared * e_n**2 - e_t**2
    b = squared * f_n * e_n - f_u * e_u - f_v * e_v
    c = np.maximum(squared * f_n**2 - f_u**2 - f_v**2, 0)
    root = np.sqrt(np.maximum(b**2 - d * c, 0))
    with np.errstate(divide="ignore", invalid="ignore"):
        # Each form is free of cancellation on its side, and the first also holds for d = 0.
        leaves = np.where(b < 0, c / (root - b), np.where(d < 0, (root + b) / -d, np.inf))
        opens = np.where(e_n < 0, f_n / -e_n, np.inf)
    return np.where((e_n > 0) & (e_t <= frictions * e_n + ZERO_COMPONENT), np.inf, np.minimum(leaves, opens))


def capacities(pile: Pile, forces: np.ndarray, directions: np.ndarray) -> np.ndarray:
    """(N, 3) -> (N, 2 q) newtons that each interface passes on: from its first body, then from its second.

    This is equation 21, once for each sense of the flow.
    """
    local = np.einsum("mij,nj->nmi", pile.frames, directions)
    starts = np.searchsorted(pile.interface_of, np.arange(len(pile.interfaces)))
    sums = [
        np.add.reduceat(cone_roots(forces, sign * local, pile.frictions), starts, axis=1) for sign in (-1, 1)
    ]
    return np.hstack(sums)


def max_flow(pile: Pile, capacity: np.ndarray, source: int) -> tuple[float, np.ndarray]:
    """Equation 22: the force that (2 q,) capacities carry from a body to the ground, and (n,) which bodies slip."""
    # networkx can return the wrong side of a cut with float capacities, so they are counted in tiny units.
    quantum = 1e-12 * pile.unit_force
    network = nx.DiGraph()
    for (tail, head), limit in zip(
        np.vstack([pile.sides, pile.sides[:, ::-1]]).tolist(), capacity, strict=True
    ):
        before = network.get_edge_data(tail, head, {"capacity": 0})["capacity"]
        network.add_edge(
            tail, head, capacity=before + (int(limit / quantum) if np.isfinite(limit) else np.inf)
        )
    try:
        flow, (slipping, _) = nx.minimum_cut(network, source, GROUND)
    except nx.NetworkXUnbounded:
        return np.inf, np.zeros(len(pile.names), dtype=bool)
    slipping = nx.descendants(network.subgraph(slipping), source) | {source}
    return flow * quantum, np.isin(np.arange(len(pile.names)), list(slipping))


def cut_capacities(capacity: np.ndarray, leaving: np.ndarray) -> np.ndarray:
    """(N, 2 q) capacities and (C, 2 q) edges that leave each cut -> (N, C).

    The least of these is the maximum flow of equation 22, for a whole batch of directions at once.
    """
    unlimited = np.isinf(capacity)
    return np.where(unlimited @ leaving.T, np.inf, np.where(unlimited, 0.0, capacity) @ leaving.T)
