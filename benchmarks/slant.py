"""The paper's cube on a slant, alone and with a second cube, by both methods and in MuJoCo."""

from pathlib import Path

import numpy as np

from benchmarks.simulation import Simulation
from robustness_ros.analysis import METHODS, Analysis
from robustness_ros.scene import Pose, load_scene

EXAMPLES = Path(__file__).parents[1] / "config" / "examples"
_DIRECTIONS = {"+y": (0, 1, 0), "-y": (0, -1, 0), "+x": (1, 0, 0)}
_OVERLAP = -1e-6 * np.array([0, 2, 1]) / np.sqrt(5)  # down the slope, so that MuJoCo has the cubes in contact


def main() -> None:
    one, two = (load_scene(EXAMPLES / f"{name}.yaml") for name in ("slant", "slant_two_cubes"))
    second = two.object("second_cube")
    pressed = two.with_objects(second.moved(Pose(_OVERLAP) @ second.pose))
    print(f"| scene | m/s^2 along | {' | '.join(f'`{method}`' for method in METHODS)} | MuJoCo |")
    print("|---" * (3 + len(METHODS)) + "|")
    for name, scene in {"one cube": one, "two cubes": two, "two cubes, pressed together": pressed}.items():
        for label, direction in _DIRECTIONS.items():
            limits = [Analysis(scene, method).max_acceleration([direction], 0)[0] for method in METHODS]
            limits.append(Simulation(scene).acceleration_limit(direction))
            print(f"| {name} | {label} | {' | '.join(f'{limit:.2f}' for limit in limits)} |")


if __name__ == "__main__":
    main()
