"""Heaps of boxes that MuJoCo has tumbled into a bin: how even their limits are, and how near to MuJoCo's own."""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from itertools import count, islice

import numpy as np

from benchmarks.bins import BIN, at_rest
from benchmarks.measuring import print_table
from benchmarks.simulation import GIVES, Simulation, stands
from robustness_ros import tasks
from robustness_ros.analysis import Analysis
from robustness_ros.scene import Box, Scene, SceneError, SceneObject

_GRIP = 1.1  # times the friction of the fall, so that no box is left on the verge of slipping
_NEIGHBOURS = 2  # degrees to each side
_UNEVEN = 0.9  # a limit below this share of both neighbours is a dip, and one above its inverse a spike
_NOISE = 1e-3  # m/s^2
_SIMULATED = 4  # directions of each heap
_SHIFTS = (GIVES, 0.01)  # metres that count as giving way


def heaps() -> Iterator[Scene]:
    """Those of three to seven boxes that touch as one pile, and stand here and in MuJoCo."""
    for seed in count():
        rng = np.random.default_rng(seed)
        boxes = [
            SceneObject(
                f"box{level}",
                Box(rng.uniform(0.035, 0.11, 3)),
                density=600,
                position=(*rng.uniform(-0.015, 0.015, 2), 0.1 + 0.17 * level),
                orientation=rng.normal(size=4),
            )
            for level in range(rng.integers(3, 8))
        ]
        if fallen := at_rest(Scene([*BIN, *boxes], friction=rng.uniform(0.3, 0.7))):
            scene = replace(fallen, friction=_GRIP * fallen.friction)
            if _is_one_standing_pile(scene) and stands(scene):
                yield scene


def _is_one_standing_pile(scene: Scene) -> bool:
    try:
        analysis = Analysis(scene)
        return analysis.stable and len(list(analysis.piles)) == 1
    except SceneError:
        return False


def dips_and_spikes(scene: Scene) -> tuple[int, int]:
    """Among lone solves of 360 level directions."""
    limits = Analysis(scene).max_acceleration(tasks.horizontal_directions(360), 0) + _NOISE
    beside = np.array([np.roll(limits, _NEIGHBOURS), np.roll(limits, -_NEIGHBOURS)])
    dips = limits < _UNEVEN * beside.min(axis=0)
    spikes = _UNEVEN * limits > beside.max(axis=0)
    return int(dips.sum()), int(spikes.sum())


def over_mujoco(scenes: list[Scene], shift: float) -> list[str]:
    """A row of the table: our limits over those at which something moves by `shift` in MuJoCo."""
    directions = tasks.horizontal_directions(_SIMULATED)
    ratios = []
    for scene in scenes:
        simulation = Simulation(scene, gives=shift)
        simulated = [simulation.acceleration_limit(direction, accuracy=0.02) for direction in directions]
        limits = Analysis(scene).max_acceleration(directions, 0)
        capped = np.minimum([limits, simulated], tasks.ACCELERATION_CAP) + _NOISE
        ratios += (capped[0] / capped[1]).tolist()
    figures = np.percentile(ratios, [10, 50, 90, 100])
    too_high = sum(ratio > 1.05 for ratio in ratios)
    return [f"{1000 * shift:g} mm", *(f"{figure:.2f}" for figure in figures), f"{too_high} of {len(ratios)}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--heaps", type=int, default=40)
    scenes = list(islice(heaps(), parser.parse_args().heaps))
    dips, spikes = np.sum([dips_and_spikes(scene) for scene in scenes], axis=0)
    print(f"Of {360 * len(scenes)} solves, {dips} are dips and {spikes} are spikes.\n")
    print_table(
        ["shift", "first decile", "median", "ninth decile", "highest", "over 5% high"],
        [over_mujoco(scenes, shift) for shift in _SHIFTS],
    )


if __name__ == "__main__":
    main()
