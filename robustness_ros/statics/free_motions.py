"""What gives way at the slightest load in a pile that stands: a ball on a tray, or a cube on its edge."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from robustness_ros.contact.vectors import cross, tangents, unit
from robustness_ros.errors import SceneError
from robustness_ros.scene import Cylinder, Sphere
from robustness_ros.statics.cache import PileCache
from robustness_ros.statics.collapse import Collapse, Mode, Motion
from robustness_ros.statics.elastic.method import ElasticMethod
from robustness_ros.statics.equilibrium.method import EquilibriumMethod
from robustness_ros.statics.friction_state import FrictionState
from robustness_ros.statics.pile import GROUND, Pile
from robustness_ros.statics.solved_pile import SolvedPile
from robustness_ros.statics.tolerances import PLUMB_TOUCH, SIDE_TOUCH, SLIGHTEST, SPIN_ALIGNMENT

# Any motion does work against one of three level directions. They are turned off the axes that scenes are drawn on.
_TURNS = 0.3 + 2 * np.pi * np.arange(3) / 3
# The limits of the other two methods form no convex set, and can be zero between those directions.
_ELASTIC_TURNS = np.concatenate([_TURNS + 2 * np.pi * ninths / 9 for ninths in (1, 2)])
_GRAPH_TURNS = 2 * np.pi * np.arange(72) / 72
_FREE_MOTIONS = PileCache[dict[str, str]]()
_BY_GRAPH = PileCache[tuple[str, ...]]()


def free_motions(solved: SolvedPile) -> dict[str, str]:
    """By name, a verb for each object that the slightest load moves, such as "roll". The pile must stand."""
    return _FREE_MOTIONS.compute(solved, _solved_for)


def free_by_graph(solved: SolvedPile) -> tuple[str, ...]:
    """The objects that the slightest load moves by the graph method alone, as it can on slanted contacts."""
    return _BY_GRAPH.compute(solved, _solved_by_graph)


def _solved_by_graph(solved: SolvedPile) -> tuple[str, ...]:
    rises = np.abs(solved.pile.normals @ solved.pile.up)
    if not ((rises > PLUMB_TOUCH) & (rises < np.sqrt(1 - PLUMB_TOUCH**2))).any() or free_motions(solved):
        return ()
    try:
        limits = solved.method.loads(_level_loads(solved.pile, _GRAPH_TURNS))
    except SceneError:  # The pile is too large for that method, and any question to it says so.
        return ()
    weakest = limits.values.argmin()
    return limits.explain(int(limits.keys[weakest])).moving if limits.values[weakest] < 1 else ()


def _solved_for(solved: SolvedPile) -> dict[str, str]:
    if is_firm(solved.friction):
        return {}
    verbs = _moved_by(solved, _slightest_loads(solved.pile))
    if verbs or isinstance(solved.full_method, EquilibriumMethod):
        return verbs
    return _moved_by(solved, _level_loads(solved.pile, _ELASTIC_TURNS))


def _moved_by(solved: SolvedPile, loads: np.ndarray) -> dict[str, str]:
    """A verb for each object that any of (N, n, 6) loads moves."""
    method = solved.full_method
    verbs: dict[str, str] = {}
    for load in loads[:, None]:
        # A solve that may stop at the load itself is much shorter than one that goes on to the limit.
        if isinstance(method, ElasticMethod) and method.least_tangents(load, 1.0).inverses[0] < 1:
            continue
        limits = method.loads(load)
        if limits.values[0] < 1:
            collapse = limits.explain(int(limits.keys[0]))
            for motion in collapse.motions:
                verbs.setdefault(motion.name, _verb(solved.pile, motion, collapse))
    return verbs


def is_firm(friction: FrictionState) -> bool:
    """Whether each body's seats have enough force to spare for the slightest load on all that it carries.

    This solves nothing, and is true of ordinary piles. A body that needs a wall or a neighbour fails it.
    """
    pile = friction.pile
    rises = pile.normals @ pile.up
    upper, lower = np.where((rises > 0)[:, None], pile.sides, pile.sides[:, ::-1]).T
    is_seat = (np.abs(rises) > SIDE_TOUCH) & (upper != GROUND)
    if _has_loop(pile, upper[is_seat], lower[is_seat]):
        return False
    points = np.flatnonzero(is_seat[pile.interface_of])
    bodies = upper[pile.interface_of[points]]
    forces = friction.forces[points]
    frictions = pile.frictions[points]
    # Newtons by which each point's force may change, in any direction, inside its cone.
    unused_friction = frictions * forces[:, 0] - np.hypot(forces[:, 1], forces[:, 2])
    spare = np.maximum(unused_friction, 0) / np.hypot(1, frictions)
    arms = (pile.points[points] - pile.centers[bodies]) / pile.radii[bodies, None]
    frames = pile.frames[points]
    wrenches = spare[:, None, None] * np.concatenate([frames, cross(arms[:, None], frames)], axis=2)
    # Together they reach an ellipsoid of wrenches, whose shortest half-axis is what the body takes in any direction.
    ellipsoids = np.zeros((len(pile.names), 6, 6))
    np.add.at(ellipsoids, bodies, wrenches.transpose(0, 2, 1) @ wrenches)
    heights = pile.centers @ pile.up
    needed = SLIGHTEST * pile.carried * (1 + (heights.max() - heights) / pile.radii)
    return bool((np.linalg.eigvalsh(ellipsoids)[:, 0] > needed**2).all())


def _has_loop(pile: Pile, upper: np.ndarray, lower: np.ndarray) -> bool:
    """Whether some bodies rest on each other, so that none of them need be held by the ground."""
    heights = np.append(pile.centers @ pile.up, -np.inf)
    if (heights[upper] > heights[lower]).all():
        return False
    size = len(heights)
    rests_on = sparse.csr_matrix((np.ones(len(upper)), (upper, lower % size)), (size, size))
    return bool(connected_components(rests_on, connection="strong")[0] < size)


def _slightest_loads(pile: Pile) -> np.ndarray:
    """(5, n, 6) level accelerations, and torques for what turns on the spot. A ball's own spin changes nothing."""
    is_ball = np.array([isinstance(item.shape, Sphere) for item in pile.objects])
    sizes = SLIGHTEST * pile.g * pile.masses * pile.radii * ~is_ball
    torques = np.zeros((len(pile.names), 6))
    torques[:, 3:] = np.outer(sizes, unit(pile.up + _level(pile, _TURNS)[0]))
    return np.concatenate([_level_loads(pile, _TURNS), [torques, -torques]])


def _level_loads(pile: Pile, turns: np.ndarray) -> np.ndarray:
    return pile.acceleration_loads(SLIGHTEST * pile.g * _level(pile, turns))


def _level(pile: Pile, turns: np.ndarray) -> np.ndarray:
    """(N, 3) level unit vectors, at (N,) radians."""
    return np.column_stack([np.cos(turns), np.sin(turns)]) @ tangents(pile.up)


def _verb(pile: Pile, motion: Motion, collapse: Collapse) -> str:
    item = pile.objects[pile.names.index(motion.name)]
    if motion.mode is Mode.TOPPLE and motion.axis_direction is not None:
        about_its_axis = abs(item.pose.rotation[:, 2] @ motion.axis_direction) > SPIN_ALIGNMENT
        if isinstance(item.shape, Sphere) or (isinstance(item.shape, Cylinder) and about_its_axis):
            return "roll"
    if motion.mode is Mode.SLIDE and collapse.mode is Mode.TOPPLE:
        return "shift"  # it may ride on what rolls, with no slip
    return "slip" if motion.mode is Mode.FALL else motion.mode.name.lower()
