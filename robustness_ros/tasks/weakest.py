"""The weakest point of each object's exposed surface, and the weakest push and acceleration of a whole pile."""

from dataclasses import dataclass

import numpy as np

from robustness_ros.analysis import Analysis
from robustness_ros.contact.vectors import cross, tangents
from robustness_ros.scene import SceneObject
from robustness_ros.statics.solved_pile import SolvedPile
from robustness_ros.tasks.exposure import exposed_corners
from robustness_ros.tasks.least_limit import ACCURACY, least_limit

# Horizontal directions tried. What holds along all of them holds within their polygon, whose radius is 0.2% less.
_TURNS = np.linspace(0, 2 * np.pi, 48, endpoint=False)


@dataclass(frozen=True)
class WeakPoint:
    """A push of `force` newtons at `point` along `direction`, straight into the surface, moves something."""

    point: tuple[float, float, float]
    direction: tuple[float, float, float]
    force: float


def weakest_points(analysis: Analysis) -> dict[str, WeakPoint]:
    """For each movable object, in the scene's order. Surface that a contact covers is left out."""
    weakest = {}
    for item in analysis.scene.objects:
        if item.name in analysis._bodies:
            points, directions = _pushes_on(analysis, item)
            forces = analysis.robustness(item.name, points, directions)
            best = int(forces.argmin())
            weakest[item.name] = WeakPoint(
                tuple(points[best].tolist()), tuple(directions[best].tolist()), float(forces[best])
            )
    return weakest


def weakest_push(analysis: Analysis, solved: SolvedPile) -> float:
    """Newtons: the least force of the weakest points in one pile of a scene that stands."""
    key = f"weakest push within {analysis.scene.contact_tolerance}"
    if key not in solved.memo:
        pile = solved.pile
        pushes = [_pushes_on(analysis, item) for item in pile.objects]
        bodies = np.repeat(np.arange(len(pushes)), [len(points) for points, _ in pushes])
        points, directions = (np.concatenate(arrays) for arrays in zip(*pushes, strict=True))
        wrenches = np.hstack([directions, cross(points - pile.centers[bodies], directions)])

        def loads(rows: np.ndarray) -> np.ndarray:
            found = np.zeros((len(rows), len(pushes), 6))
            found[np.arange(len(rows)), bodies[rows]] = wrenches[rows]
            return found

        solved.memo[key] = (
            least_limit(solved, len(bodies), loads)
            if analysis.method == "equilibrium"
            else float(solved.method.pushes(bodies, points, directions, ACCURACY, None).values.min())
        )
    return solved.memo[key]


def weakest_acceleration(analysis: Analysis, solved: SolvedPile) -> float:
    """m/s^2: what one pile of a scene that stands takes in every direction at right angles to gravity."""
    if "weakest acceleration" not in solved.memo:
        directions = np.column_stack([np.cos(_TURNS), np.sin(_TURNS)]) @ tangents(solved.pile.up)
        least = (
            least_limit(
                solved, len(directions), lambda rows: solved.pile.acceleration_loads(directions[rows])
            )
            if analysis.method == "equilibrium"
            else solved.method.accelerations(directions, ACCURACY).values.min()
        )
        solved.memo["weakest acceleration"] = float(least * np.cos(_TURNS[1] / 2))
    return solved.memo["weakest acceleration"]


def _pushes_on(analysis: Analysis, item: SceneObject) -> tuple[np.ndarray, np.ndarray]:
    edges = analysis.graph[item.name].values()
    interfaces = tuple(analysis.interfaces[index] for edge in edges for index in edge["interfaces"])
    return exposed_corners(item, interfaces, analysis.scene.contact_tolerance)
