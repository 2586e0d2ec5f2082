"""Where a pile's answers rest on something that its scene does not say, or are zero though it stands."""

from collections import defaultdict
from collections.abc import Callable, Iterable

import numpy as np

from robustness_ros.contact.tolerances import LEVEL
from robustness_ros.statics.collapse import listed
from robustness_ros.statics.free_motions import free_by_graph, free_motions
from robustness_ros.statics.friction_state import FrictionState
from robustness_ros.statics.rest import round_radii
from robustness_ros.statics.solved_pile import SolvedPile
from robustness_ros.statics.tolerances import LEANING_TORQUE, UNEQUAL_FRICTION

_REMEDIES = {
    "roll": "Chock what rolls.",
    "topple": "What topples is only balanced, and any disturbance ends that: support it.",
    "slide": "What slides has no friction to spare: check its friction, or block it.",
}


def model_warnings(solved: SolvedPile, method: str) -> list[str]:
    friction = solved.friction
    found = []
    pile = friction.pile
    if solved.precarious:
        found.append(
            f"{listed(list(solved.precarious))} can stand only on the very corners of the contacts, and may slip "
            "at a touch. The elastic method finds no margin in that pile."
        )
    if friction.locked.any():
        names = [pile.names[body] for body in np.unique(pile.sides[friction.locked]) if body >= 0]
        found.append(
            f"Self-locking contacts on {listed(names)}: the real grip depends on how tightly they were "
            "wedged in. Answers use the grip at rest, and can be too high for a load that loosens it."
        )
    if names := _out_of_balance(friction):
        found.append(
            f"The supports of {listed(names)} are not quite level. The slope is taken for noise in the poses; "
            "if it is real, expect rolling."
        )
    if method == "equilibrium" and (names := _on_unequal_supports(friction)):
        found.append(
            f"Supports of unequal friction under {listed(names)}: answers put the load on those that grip best, "
            "and are too high if the others carry it. To be safe, give them all the lowest friction."
        )
    if method == "graph" and (names := list(free_by_graph(solved))):
        found.append(
            f"The graph method gives limits of zero for {listed(names)}, as it takes contacts that are at their "
            "friction limit to slide. Use the default method."
        )
    return found


def zero_limit_warnings(piles: Iterable[SolvedPile], remedy_for: Callable[[set[str]], str]) -> list[str]:
    """One warning for all the objects that the slightest load moves, if any. `remedy_for` them may add a sentence."""
    names_by_verb = defaultdict(set)
    for solved in piles:
        for name, verb in free_motions(solved).items():
            if name not in solved.precarious:  # which has its own warning
                names_by_verb[verb].add(name)
    if not names_by_verb:
        return []
    motions = "; ".join(
        f"{listed(sorted(names))} {verb}{'s' * (len(names) == 1)}"
        for verb, names in sorted(names_by_verb.items())
    )
    remedies = [remedy for verb, remedy in _REMEDIES.items() if verb in names_by_verb]
    remedies.append(remedy_for(set().union(*names_by_verb.values())))
    return [f"Some limits are zero, because at the slightest load {motions}. {' '.join(remedies)}".strip()]


def _out_of_balance(friction: FrictionState) -> list[str]:
    pile = friction.pile
    if friction.rest.balanced is not None:
        return []
    torques = np.abs(friction.held[:, 3:]).max(axis=1) * (round_radii(pile) > 0)
    leaning = torques > LEANING_TORQUE * pile.carried * pile.radii
    return [name for name, leans in zip(pile.names, leaning, strict=True) if leans]


def _on_unequal_supports(friction: FrictionState) -> list[str]:
    """The bodies that rest on parallel gripping interfaces with unlike coefficients."""
    pile = friction.pile
    rises = pile.normals @ pile.up
    upper = np.where(rises > 0, *pile.sides.T)
    normals = pile.normals * np.sign(rises)[:, None]
    frictions = np.array([face.friction for face in pile.interfaces])
    names = []
    for body, name in enumerate(pile.names):
        seats = (upper == body) & (frictions > 0)
        parallel = normals[seats] @ normals[seats].T > np.cos(LEVEL)
        if (parallel & (frictions[seats, None] > UNEQUAL_FRICTION * frictions[seats])).any():
            names.append(name)
    return names
