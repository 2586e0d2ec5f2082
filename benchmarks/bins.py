"""Bins of parts that MuJoCo has dropped and brought to rest. Each should be said to stand."""

import argparse
from pathlib import Path

import mujoco
import numpy as np

from benchmarks.simulation import Simulation
from robustness_ros.analysis import Analysis
from robustness_ros.scene import Box, Cylinder, Pose, Scene, SceneError, SceneObject, load_scene, save_scene

_FRICTION = 0.4
BIN = (
    SceneObject("floor", Box((2, 2, 0.02)), fixed=True, position=(0, 0, -0.01)),
    *(
        SceneObject(f"wall{k}", Box((0.02, 0.3, 0.6)), fixed=True).moved(
            Pose.from_rpy((0, 0, 0), (0, 0, k * np.pi / 2)) @ Pose((0.12, 0, 0.3))
        )
        for k in range(4)
    ),
)
_TIMESTEP = 0.002  # seconds
_WATCH = 0.5  # seconds for which a bin must lie still
_PATIENCE = 8.0  # seconds after which it is dropped anew
_STILL = 5e-5  # metres that no corner moves in that time


def _part(rng, number: int) -> SceneObject:
    """A box or a cylinder, turned at random, in a lattice of four parts a level."""
    if rng.random() < 0.5:
        shape = Box(rng.uniform((0.02, 0.02, 0.04), (0.04, 0.05, 0.08)))
    else:
        shape = Cylinder(rng.uniform(0.012, 0.02), rng.uniform(0.04, 0.09))
    level, place = divmod(number, 4)
    position = (0.11 * (place % 2 - 0.5), 0.11 * (place // 2 - 0.5), 0.055 + 0.105 * level)
    return SceneObject(f"p{number}", shape, density=1000, position=position, orientation=rng.normal(size=4))


def at_rest(scene: Scene) -> Scene | None:
    """The scene once MuJoCo has let its parts fall, if they come to rest. They all have the scene's friction."""
    simulation = Simulation(scene, timestep=_TIMESTEP)
    simulation.model.geom_friction[:, 0] = scene.friction  # of the pairs that start far apart
    for _ in range(round(_PATIENCE / _WATCH)):
        simulation.settle()
        if simulation.run(_WATCH, _STILL):
            mujoco.mj_kinematics(simulation.model, simulation.data)
            moved = []
            for index, part in enumerate(scene.objects):
                if not part.fixed:
                    body = simulation.data.body(f"body{index}")
                    moved.append(part.moved(Pose(body.xpos, np.roll(body.xquat, -1))))
            return scene.with_objects(*moved)
    return None


def dropped(seed: int, count: int = 20) -> Scene:
    """The seed's first bin that comes to rest."""
    rng = np.random.default_rng(seed)
    while True:
        parts = [_part(rng, number) for number in range(count)]
        if scene := at_rest(Scene([*BIN, *parts], friction=_FRICTION)):
            return scene


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bins", type=int, default=50)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--cache", type=Path, help="a folder that keeps the dropped bins between runs")
    options = parser.parse_args()
    wrong = 0
    for seed in range(options.first_seed, options.first_seed + options.bins):
        file = options.cache and options.cache / f"bin_{seed}.yaml"
        scene = load_scene(file) if file and file.exists() else dropped(seed)
        if file and not file.exists():
            file.parent.mkdir(parents=True, exist_ok=True)
            save_scene(scene, file)
        try:
            analysis = Analysis(scene)
            problem = "" if analysis.stable else analysis.verdict
        except SceneError as error:
            problem = str(error)
        if problem:
            wrong += 1
            print(f"bin {seed}: {problem}", flush=True)
    print(f"{wrong} of {options.bins} bins at rest in MuJoCo are not said to stand.")


if __name__ == "__main__":
    main()
