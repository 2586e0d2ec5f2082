"""The paper's comparison on Cube, Stack and Table: time and error of each method, for pushes into the surface.

Times include contacts and rest forces, except in the reference, where only Clarabel's `solve` counts. It shares only
the contact patches with the library. Errors are over the points where both values are finite. The linear programs
(HiGHS) have a force at each patch corner. The bisection has the paper's bounds and energy threshold, with 20 halvings
in place of 100.
"""

import numpy as np

from benchmarks.approx import approx_robustness
from benchmarks.baselines.bisection import bisected_robustness
from benchmarks.baselines.programs import cone_robustness, polygon_robustness
from benchmarks.measuring import duration, print_table, timed
from benchmarks.workloads import Pushes, example, surface_pushes
from robustness_ros.analysis import Analysis
from robustness_ros.scene import Scene

SCENES = ("cube", "stack", "table")
POINTS = 1000


def _library(method: str):
    def forces(scene: Scene, pushes: Pushes) -> np.ndarray:
        return Analysis(scene, method).robustness(pushes.names, pushes.points, pushes.directions, 0.01)

    return forces


def _approx(scene: Scene, pushes: Pushes) -> np.ndarray:
    analysis = Analysis(scene, "graph")
    forces = np.zeros(len(pushes.names))
    for name in dict.fromkeys(pushes.names):
        rows = np.array(pushes.names) == name
        forces[rows] = approx_robustness(analysis, name, pushes.points[rows], pushes.directions[rows])
    return forces


# The name, the forces from a scene and pushes, and how many runs are timed.
METHODS = (
    ("`elastic`, at 1%", _library("elastic"), 9),
    ("`graph`", _library("graph"), 9),
    ("`equilibrium`, at 1%", _library("equilibrium"), 9),
    ("Approx", _approx, 9),
    ("PyBullet bisection", bisected_robustness, 1),
    ("linear program, 4 sides", lambda scene, pushes: polygon_robustness(Analysis(scene), pushes, 4), 1),
    ("linear program, 8 sides", lambda scene, pushes: polygon_robustness(Analysis(scene), pushes, 8), 1),
)


def errors(forces: np.ndarray, truth: np.ndarray) -> list[str]:
    """The mean error and the worst excess where both are finite, and the points where only one is."""
    both = np.isfinite(forces) & np.isfinite(truth)
    excess = 100 * (forces[both] / truth[both] - 1)
    missed = (np.isinf(forces) != np.isinf(truth)) | np.isnan(forces)
    return [f"{np.abs(excess).mean():.2f}%", f"{max(excess.max(), 0):.2f}%", str(missed.sum())]


def _closed_form_error() -> float:
    """Checks the reference: a cube pushed on the midline of a side slides at mu m g, or tips at m g a / 2 h."""
    heights = np.linspace(0.01, 0.1, 10)
    points = np.column_stack([np.full(10, -0.05), np.zeros(10), heights])
    scene = example("cube")
    pushes = Pushes([scene.names[-1]] * 10, points, np.tile([1.0, 0, 0], (10, 1)))
    return np.abs(
        cone_robustness(Analysis(scene), pushes)[0] / np.minimum(0.5, 0.05 / heights) / 9.81 - 1
    ).max()


def main() -> None:
    rows = []
    for name in SCENES:
        pushes = surface_pushes(example(name), POINTS)
        truth, seconds = cone_robustness(Analysis(example(name)), pushes)
        if np.isnan(truth).any():
            raise SystemExit(f"The reference solve failed at {np.isnan(truth).sum()} points of {name}.")
        for label, forces, repeats in METHODS:
            taken, found = timed(lambda scene: forces(scene, pushes), lambda: example(name), repeats)  # noqa: B023
            rows.append([name.capitalize(), label, duration(taken), *errors(found, truth)])
        rows.append([name.capitalize(), "one Clarabel solve a point", duration(seconds), "reference", "", ""])
    print(
        f"\n{POINTS} points a scene. The reference is within {_closed_form_error():.0e} of the cube's closed form.\n"
    )
    print_table(["scene", "method", "time", "mean error", "most too high", "wrong about infinity"], rows)


if __name__ == "__main__":
    main()
