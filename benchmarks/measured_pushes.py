"""Predictions against a robot's measured pushes of a block: python -m benchmarks.measured_pushes FOLDER.

The folder is `PushExp/sensor_log` of robinzhoucmu/MLab_EXP (Apache-2.0), whose authors made the measurements. Each of
its runs of fifty pushes is in a folder whose name says what the block stood on: `patch` for its flat face, or the
three x and then the three y of its feet, in millimetres. The name begins with `wood_` if the board was wooden.
"""

import argparse
from pathlib import Path

import numpy as np
from scipy.spatial import ConvexHull

from benchmarks.measuring import print_table
from benchmarks.push_logs import CENTER, Push, read_pushes
from robustness_ros.analysis import METHODS, Analysis
from robustness_ros.scene import Box, Mesh, Part, Parts, Pose, Scene, SceneObject, Sphere

_FITTED = 15  # the pushes with the shortest levers
_JUDGED = 17  # those with the longest
_MASS = 1.518  # kilograms
_SIDE = 0.15  # metres, of the two sides at the right angle
_THICKNESS = 0.02  # metres. It does not matter, as the pushes act at floor level
_FOOT_RADIUS = 0.004  # metres, likewise
_FIRST_FRICTION = 0.3
_FLOOR = SceneObject("floor", Box((2, 2, 0.1)), fixed=True, position=(0, 0, -0.05))


def block_on(support: str) -> SceneObject:
    corners = [(x, y, z) for x, y in ((0, 0), (_SIDE, 0), (0, _SIDE)) for z in (0, _THICKNESS)]
    shape = Mesh(corners, ConvexHull(corners).simplices)
    if support != "patch":
        places = np.array(support.split("_"), dtype=float).reshape(2, 3).T / 1000
        feet = [Part(Sphere(_FOOT_RADIUS), Pose((x, y, _FOOT_RADIUS))) for x, y in places]
        shape = Parts([Part(shape, Pose((0, 0, 2 * _FOOT_RADIUS))), *feet])
    return SceneObject("block", shape, mass=_MASS, center_of_mass=(*CENTER, _THICKNESS / 2))


def judged_ratios(block: SceneObject, pushes: list[Push], method: str) -> np.ndarray:
    """Prediction over measurement for the pushes furthest off centre, with the friction of the most central."""
    pushes = sorted(pushes, key=lambda push: abs(push.lever))
    points = [(*push.point, 0) for push in pushes]
    directions = [(*push.direction, 0) for push in pushes]
    measured = np.array([push.newtons for push in pushes])

    def ratios(friction: float) -> np.ndarray:
        analysis = Analysis(Scene([_FLOOR, block], friction=friction), method)
        return analysis.robustness("block", points, directions, 0) / measured

    friction = _FIRST_FRICTION / np.median(ratios(_FIRST_FRICTION)[:_FITTED])
    return ratios(friction)[-_JUDGED:]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("folder", type=Path)
    logs = sorted(parser.parse_args().folder.glob("*/exp_*_50*.txt"))
    runs = {log.parent.name: read_pushes(log) for log in logs}
    for method in METHODS:
        rows = []
        for name, pushes in runs.items():
            ratios = judged_ratios(block_on(name.removeprefix("wood_")), pushes, method)
            figures = np.percentile(ratios, [50, 90, 100])
            rows.append(
                [name, *(f"{value:.2f}" for value in figures), f"{(ratios > 1.05).sum()} of {_JUDGED}"]
            )
        print_table([f"`{method}`", "median", "ninth decile", "highest", "over 5% high"], rows)


if __name__ == "__main__":
    main()
