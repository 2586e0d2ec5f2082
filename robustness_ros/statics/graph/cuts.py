"""The cuts of the contact interface graph: sets of bodies that can move as one while the rest stays (V-A1)."""

import numpy as np

from robustness_ros.compiling.checkpoints import checkpoint
from robustness_ros.errors import SceneError
from robustness_ros.statics.pile import Pile

MAX_CONNECTED_SETS = 20_000  # in one pile; their number can double with each object
MAX_CUTS = 2_000


def cuts_of(pile: Pile) -> np.ndarray:
    """(C, n) the moving bodies of each cut: a connected set that leaves all the others joined to the ground (V-C1)."""
    count = len(pile.names)
    # Sets are bit masks. The ground, body -1, is the top bit.
    neighbours = [0] * (count + 1)
    for first, second in (pile.sides % (count + 1)).tolist():
        neighbours[first] |= 1 << second
        neighbours[second] |= 1 << first
    everything = (1 << (count + 1)) - 1

    connected = {1 << body: neighbours[body] for body in range(count)}
    pending = list(connected)
    while pending:
        checkpoint()
        members = pending.pop()
        for body in _bits(connected[members] & ~members & (everything >> 1)):
            if (grown := members | 1 << body) not in connected:
                connected[grown] = connected[members] | neighbours[body]
                pending.append(grown)
        _require_within(len(connected), MAX_CONNECTED_SETS, "connected sets", pile)

    cuts = sorted(
        members for members in connected if _reach(count, members, neighbours) | members == everything
    )
    _require_within(len(cuts), MAX_CUTS, "cuts", pile)
    return np.array([[bool(members >> body & 1) for body in range(count)] for members in cuts])


def leaving_edges(pile: Pile, cuts: np.ndarray) -> np.ndarray:
    """(C, 2 q) the interfaces whose first body alone moves, then those whose second alone does."""
    first, second = np.moveaxis(np.pad(cuts, ((0, 0), (0, 1)))[:, pile.sides], 2, 0)
    return np.hstack([first & ~second, second & ~first])


def _bits(members: int) -> list[int]:
    return [body for body in range(members.bit_length()) if members >> body & 1]


def _reach(start: int, blocked: int, neighbours: list[int]) -> int:
    reached = 1 << start
    frontier = [start]
    while frontier:
        fresh = neighbours[frontier.pop()] & ~reached & ~blocked
        reached |= fresh
        frontier += _bits(fresh)
    return reached


def _require_within(count: int, budget: int, what: str, pile: Pile) -> None:
    if count > budget:
        raise SceneError(
            f"The {len(pile.names)} objects around {pile.names[0]!r} have more than {budget} {what}, which is past "
            "the graph method's budget. Use the elastic method, or treat heavy objects as fixed (fixed_above_mass)."
        )
