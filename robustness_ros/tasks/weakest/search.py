"""The weakest point of each object's exposed surface, and the weakest push and acceleration of a whole pile.

The inverse of the robustness is convex in the load. So the weakest point of a flat face is a corner of its exposed
part, and a polygon drawn around a round surface bounds all of that surface's points. With `elastic` the inverse is
only nearly convex, so 1% is taken off.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from robustness_ros.analysis import Analysis
from robustness_ros.analysis.margins import is_movable
from robustness_ros.compiling.checkpoints import checkpoint
from robustness_ros.contact.vectors import tangents
from robustness_ros.errors import QueryError
from robustness_ros.scene import Pose
from robustness_ros.statics.cache import PileCache
from robustness_ros.statics.equilibrium.least_limit import Least
from robustness_ros.statics.least_load import least_load
from robustness_ros.statics.solved_pile import SolvedPile
from robustness_ros.statics.tolerances import LEAST_LIMIT_ACCURACY
from robustness_ros.tasks.reporting import Progress, reporting
from robustness_ros.tasks.weakest.exposure import exposed_pushes
from robustness_ros.tasks.weakest.pushes import Pushes

# Horizontal directions tried. What holds along all of them holds within their polygon, whose radius is 0.2% less.
_TURNS = np.linspace(0, 2 * np.pi, 48, endpoint=False)
_MOST_PUSHES = 2500  # on one object. Of more, as on a scan, those that do most work on some motion are tried
_TRIAL_MOTIONS = 384
_UNSEARCHED = 0.02  # share taken off after such a search: twice the most that it was seen to miss
# Share taken off with the elastic method, whose weakest push can lie a little way from a corner.
NOT_CONVEX = 0.01
_LARGE = 40  # objects. With more, solving every push on a pile takes many seconds
_ROUNDS = 8  # of adding the pushes that do most work on the collapse motions found

_WEAKEST_PUSHES = PileCache[float]()
_WEAKEST_ACCELERATIONS = PileCache[float]()


@dataclass(frozen=True)
class WeakPoint:
    """Where an object is easiest to push, in the scene frame.

    Attributes:
        point: metres.
        direction: a unit vector, straight into the surface.
        force: newtons. A push of just over this moves something.
    """

    point: tuple[float, float, float]
    direction: tuple[float, float, float]
    force: float


def weakest_points(analysis: Analysis, *, progress: Progress | None = None) -> dict[str, WeakPoint]:
    """Find where each movable object is easiest to push. Surface that a contact covers is left out.

    Each force is at most 2% below the least over the whole exposed surface, and not above it. That is proven for
    the equilibrium method, and measured for the elastic one. A mesh of more than about 800 facets is searched
    instead, which proves nothing; a further 2% is taken off for what that may miss.

    Args:
        analysis: the scene, with its method and margins.
        progress: called with the number of objects done and their total. It may cancel the work by raising.

    Returns:
        The weakest point of each object by name, in the scene's order.
    """
    if not isinstance(analysis, Analysis):
        raise QueryError(f"Expected an Analysis, not {type(analysis).__name__}; use Analysis(scene).")
    weakest = {}
    movable = [item.name for item in analysis.scene.objects if is_movable(item, analysis.margins)]
    with reporting(progress, len(movable)) as report:
        for name in movable:
            weakest[name] = weakest_point(analysis, name)
            report(len(weakest))
    return weakest


def weakest_point(analysis: Analysis, name: str) -> WeakPoint:
    """Of one movable object, with any loose contents at their worst places."""
    pushes = pushes_in(analysis, name)
    force = np.inf if analysis.stable else 0.0
    row = 0
    for solved, body, shift in analysis.piles.bearers(name) if analysis.stable else ():
        shifted = pushes.moved(Pose(shift)) if shift.any() else pushes
        found = _weakest(analysis, solved, {body: shifted}, force)
        if found[0] < force:
            force, row = found
    point = pushes.points[row].tolist()
    direction = (0.0 - pushes.normals[row]).tolist()
    return WeakPoint(tuple(point), tuple(direction), force)


def weakest_push(analysis: Analysis, solved: SolvedPile, known: float = np.inf) -> float:
    """Newtons: the least force of the weakest points in one pile of a scene that stands, or `known` if less."""

    def find(ceiling: float) -> float:
        pushes = {body: pushes_in(analysis, name) for body, name in enumerate(solved.pile.names)}
        return _weakest(analysis, solved, pushes, ceiling)[0]

    return _remembered(_WEAKEST_PUSHES, solved, analysis.scene.contact_tolerance, find, known)


def weakest_acceleration(analysis: Analysis, solved: SolvedPile, known: float = np.inf) -> float:
    """m/s^2: what one pile takes in every direction at right angles to gravity, or `known` if less."""

    def find(ceiling: float) -> float:
        pile = solved.pile
        inside = float(np.cos(_TURNS[1] / 2))
        directions = np.column_stack([np.cos(_TURNS), np.sin(_TURNS)]) @ tangents(pile.up)
        if analysis.method == "equilibrium":
            loads = pile.acceleration_loads(directions)
            found = least_load(solved, len(loads), loads.__getitem__, ceiling / inside)
            return inside * found.limit
        return inside * float(solved.method.accelerations(directions, LEAST_LIMIT_ACCURACY).values.min())

    return _remembered(_WEAKEST_ACCELERATIONS, solved, None, find, known)


def _remembered(
    cache: PileCache[float], solved: SolvedPile, key: Hashable, find: Callable[[float], float], known: float
) -> float:
    """To show that a pile takes more than a known limit is much less work than to find its own."""
    if (kept := cache.get(solved, key)) is not None:
        return min(kept, known)
    if known == 0 or (found := find(known / (1 - LEAST_LIMIT_ACCURACY))) >= known:
        return known
    return cache.put(solved, key, found)


def is_large(solved: SolvedPile) -> bool:
    return len(solved.pile.names) > _LARGE


def pushes_in(analysis: Analysis, name: str) -> Pushes:
    """Those on what is exposed of an object."""
    checkpoint()
    edges = analysis.graph[name].values()
    interfaces = tuple(analysis.interfaces[index] for edge in edges for index in edge["interfaces"])
    return exposed_pushes(analysis.scene.object(name), interfaces, analysis.scene.contact_tolerance)


def _weakest(
    analysis: Analysis,
    solved: SolvedPile,
    pushes: dict[int, Pushes],
    ceiling: float = np.inf,
) -> tuple[float, int]:
    """The least force among the pushes on some bodies of a pile, and its row when they are all joined."""
    bodies = np.repeat(list(pushes), [len(own.points) for own in pushes.values()])
    joined = Pushes.joined(list(pushes.values()))
    if analysis.method != "graph":
        trusted = 1 - NOT_CONVEX * (analysis.method == "elastic")
        wrenches = joined.wrenches(solved.pile.centers[bodies])
        force, row = _search(solved, bodies, wrenches, ceiling / trusted)
        return trusted * force, row
    forces = (
        solved.method.pushes(bodies, joined.stand_ins, -joined.normals, LEAST_LIMIT_ACCURACY, None).values
        / joined.gains
    )
    return float(forces.min()), int(forces.argmin())


def _search(
    solved: SolvedPile, bodies: np.ndarray, wrenches: np.ndarray, ceiling: float
) -> tuple[float, int]:
    def least_of(chosen: np.ndarray) -> Least:
        def loads(rows: np.ndarray) -> np.ndarray:
            found = np.zeros((len(rows), len(solved.pile.names), 6))
            found[np.arange(len(rows)), bodies[chosen[rows]]] = wrenches[chosen[rows]]
            return found

        return least_load(solved, len(chosen), loads, best)

    crowds = [np.flatnonzero(bodies == body) for body in np.flatnonzero(np.bincount(bodies) > _MOST_PUSHES)]
    tried = np.zeros(len(bodies), dtype=bool)
    fresh = np.ones(len(bodies), dtype=bool)
    for rows in crowds:
        scales = np.repeat([1, 1 / solved.pile.radii[bodies[rows[0]]]], 3)
        fresh[rows] = False
        fresh[_hardest(wrenches, rows, _trial_motions() * scales)] = True
    trusted = 1 - _UNSEARCHED * bool(crowds)
    best = ceiling / trusted
    row = 0
    for _ in range(_ROUNDS):
        if not len(chosen := np.flatnonzero(fresh & ~tried)):
            break
        if is_large(solved):
            # A push that the pile takes without limit is slow to solve until a weaker one is known.
            # So the level ones go first.
            chosen = chosen[np.argsort(np.abs(wrenches[chosen, :3] @ solved.pile.up), kind="stable")]
        tried[chosen] = True
        least = least_of(chosen)
        if least.limit < best:
            best = least.limit
            row = row if least.row is None else int(chosen[least.row])
        for rows in crowds if least.motions else ():
            fresh[_hardest(wrenches, rows, [motion[bodies[rows[0]]] for motion in least.motions])] = True
    return best * trusted, row


def _hardest(wrenches: np.ndarray, rows: np.ndarray, twists: np.ndarray | Sequence[np.ndarray]) -> np.ndarray:
    """For each of (K, 6) twists, the one of some rows that does most work on it."""
    own = wrenches[rows].T.astype(np.float32, order="C")
    twists = np.array(twists, dtype=np.float32)
    return rows[
        np.concatenate([(twists[k : k + 16] @ own).argmax(axis=1) for k in range(0, len(twists), 16)])
    ]


@cache
def _trial_motions() -> np.ndarray:
    return np.random.default_rng(0).normal(size=(_TRIAL_MOTIONS, 6))
