"""Predictions against a robot's measured pushes of a flat block: python -m benchmarks.measured_pushes FOLDER.

The folder has `scene.yaml`, and `board.csv` with the columns x, y, dx, dy, lever and newtons: one line of action at
floor level for each push. Ours come from the logs of robinzhoucmu/MLab_EXP (Apache-2.0), whose authors measured them.
"""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.measuring import print_table
from robustness_ros.analysis import METHODS, Analysis
from robustness_ros.scene import load_scene

_FITTED = 15  # the pushes with the shortest levers
_JUDGED = 17  # those with the longest


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    scene = load_scene(folder / "scene.yaml")
    table = np.genfromtxt(folder / "board.csv", delimiter=",", names=True)
    table = table[np.argsort(np.abs(table["lever"]))]
    points, directions = (
        np.column_stack([table[x], table[y], 0 * table[x]]) for x, y in ("xy", ("dx", "dy"))
    )

    def ratios(friction: float, method: str) -> np.ndarray:
        analysis = Analysis(replace(scene, friction=friction), method)
        return analysis.robustness("block", points, directions, 0) / table["newtons"]

    rows = []
    for method in METHODS:
        friction = scene.friction / np.median(ratios(scene.friction, method)[:_FITTED])
        judged = ratios(friction, method)[-_JUDGED:]
        figures = friction, np.median(judged), np.percentile(judged, 90), judged.max()
        rows.append(
            [f"`{method}`", *(f"{value:.3f}" for value in figures), f"{(judged <= 1.05).sum()} of {_JUDGED}"]
        )
    print_table(["method", "fitted friction", "median", "ninth decile", "highest", "at most 5% high"], rows)


if __name__ == "__main__":
    main()
