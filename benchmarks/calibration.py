"""Is the limit at 95% confidence kept in 95% of worlds? And how much speed does a fixed safety factor cost?

The worlds are drawn here, without the library's own sampling or settling, and MuJoCo finds each one's limit.

The fixed factor is the highest that moves no more loads in all. Over a given distance, speed goes with the square root
of the acceleration.
"""

import argparse
from dataclasses import replace
from itertools import combinations

import numpy as np

from benchmarks.measuring import duration, print_table, timed
from benchmarks.simulation import Simulation
from benchmarks.workloads import example
from robustness_ros.analysis import Analysis
from robustness_ros.scene import FrictionPair, Pose, Scene
from robustness_ros.tasks import Uncertainty, assess_risk, horizontal_directions

_LOADS = ("cube", "stack", "table", "tray")
_SPREAD = Uncertainty(0.2, 0.1, 0.005, 0.002, 0.017)
_CONFIDENCE = 0.95
_DIRECTIONS = horizontal_directions(16)


def drawn(scene: Scene, rng: np.random.Generator) -> Scene:
    """These loads rest on level faces, so a drawn pose settles to its shift and its turn in the level plane."""
    objects = []
    for item in scene.objects:
        if not item.fixed:
            own = item.mass_properties
            shift = [*rng.normal(0, _SPREAD.position, 2), 0]
            turn = Pose.from_rpy((0, 0, 0), (0, 0, rng.normal(0, _SPREAD.angle))) @ Pose(
                orientation=item.orientation
            )
            item = replace(
                item,
                mass=own.mass * rng.lognormal(0, _SPREAD.mass),
                density=None,
                center_of_mass=own.center + rng.normal(0, _SPREAD.center_of_mass, 3),
                position=np.add(item.position, shift),
                orientation=turn.orientation,
            )
        objects.append(item)
    pairs = [
        FrictionPair(names, scene.friction_between(*names) * rng.lognormal(0, _SPREAD.friction))
        for names in combinations(scene.names, 2)
    ]
    return replace(scene, objects=objects, friction_pairs=pairs)


def trials(name: str, count: int) -> np.ndarray:
    """(3, count) m/s^2 along a random level direction each: as given, at the confidence, and in a drawn world."""
    scene = example(name)
    rng = np.random.default_rng(list(name.encode()))
    analysis = Analysis(scene)
    rows = rng.integers(len(_DIRECTIONS), size=count)
    confident = assess_risk(analysis, _SPREAD).max_acceleration(_DIRECTIONS, _CONFIDENCE)
    true = [Simulation(drawn(scene, rng)).acceleration_limit(_DIRECTIONS[row], accuracy=0.02) for row in rows]
    return np.array([analysis.max_acceleration(_DIRECTIONS)[rows], confident[rows], true])


def speeds() -> list[list[str]]:
    return [
        [label, duration(timed(lambda a: assess_risk(a, spread).max_acceleration(_DIRECTIONS), tray, 3)[0])]  # noqa: B023
        for tray in [lambda: Analysis(example("tray"))]
        for label, spread in (("all spreads", _SPREAD), ("friction and mass", Uncertainty(0.2, 0.1, 0, 0, 0)))
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--worlds", type=int, default=100, help="of each load; 0 measures only the time")
    count = parser.parse_args().worlds
    if count:
        found = {name: trials(name, count) for name in _LOADS}
        found["all"] = given, confident, true = np.hstack(list(found.values()))
        # The highest single factor that moves no more loads in all.
        factor = np.sort(true / given)[(confident > true).sum()] * (1 - 1e-9)
        rows = []
        for name, (given, confident, true) in found.items():
            rows.append([name, str(len(true))])
            for limits in (confident, factor * given):
                rows[-1] += [f"{(limits > true).mean():.1%}", f"{np.sqrt(limits / given).mean():.0%}"]
        print_table(
            [
                "load",
                "worlds",
                "moves at 95%",
                "speed kept",
                f"moves at a factor of {factor:.2f}",
                "speed kept",
            ],
            rows,
        )
    print_table(["300 samples of the tray, 16 directions", "time"], speeds())


if __name__ == "__main__":
    main()
