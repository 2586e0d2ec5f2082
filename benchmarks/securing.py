"""Strapped loads and loose balls against MuJoCo, and what straps add to the time of a pallet's limits.

In MuJoCo a strap is a tendon that a motor pulls with a constant force, and a ball really rolls. The tendon's eyes are
found here, from the boxes' sizes. An answer is compared with the highest acceleration that the simulation held.
"""

import argparse
import time
from collections import defaultdict
from dataclasses import replace
from xml.etree.ElementTree import fromstring, tostring

import mujoco
import numpy as np
from scipy.spatial import ConvexHull

from benchmarks.measuring import duration, print_table
from benchmarks.random_piles import level_direction
from benchmarks.secured_loads import secured_load
from benchmarks.simulation import GIVES, Simulation, _document
from benchmarks.workloads import pallet
from examples.simulated_robot.mjcf import add
from robustness_ros import tasks
from robustness_ros.analysis import Analysis
from robustness_ros.scene import Scene, Strap

_TIMESTEP = 0.0005  # seconds. With twice this, MuJoCo's soft contacts creep under a tight strap
_GENTLE = 0.1  # m/s^2, at which the balls roll to the far wall
_GATHER = 3.5  # seconds for that
_RISE = 2.0  # seconds, from there to the first step
_STEP = 0.3  # seconds at each step
_STEPS = np.concatenate([np.arange(0.8, 1.12, 0.02), 1.12 * 1.06 ** np.arange(22)])  # of the library's answer
_JOLT = 0.03  # metres by which an impact may move the load
_TOO_HIGH = 1.05


class SecuredSimulation(Simulation):
    """Loose objects may go anywhere within their container's outline."""

    def __init__(self, scene: Scene) -> None:
        super().__init__(scene)
        self.model = mujoco.MjModel.from_xml_string(_with_tendons(scene))
        self.data = mujoco.MjData(self.model)
        self.data.ctrl[:] = [-strap.tension for strap in scene.straps]
        self._is_loose = np.array([item.loose for item in self._movable])

    def shift(self) -> float:
        points = self._points()
        outline = points[~self._is_loose, :, :2].reshape(-1, 2)
        balls = points[self._is_loose].mean(axis=1)[:, :2]
        if (balls < outline.min(axis=0)).any() or (balls > outline.max(axis=0)).any():
            return np.inf
        return float(np.linalg.norm(points - self._origins, axis=2)[~self._is_loose].max())

    def held(self, direction: np.ndarray, steps: np.ndarray) -> float:
        """The last of some rising accelerations that the load took; 0 if it took none."""
        self._accelerate(direction, _GENTLE, _GENTLE, _GATHER * self._is_loose.any())
        self.settle()
        held = 0.0
        for size in steps:
            rise = _STEP / 3 if held else _RISE
            self._accelerate(direction, held or _GENTLE, size, rise)
            if not (self.run(_STEP, GIVES) or self._was_only_jolted()):
                break
            held = size
        return held

    def _was_only_jolted(self) -> bool:
        """Whether the load comes to rest again, as after a ball hits a wall. The library does not model that impact."""
        if not (self._is_loose.any() and self.run(_STEP, _JOLT)):
            return False
        self._origins = self._points()
        return self.run(2 * _STEP, GIVES)

    def _accelerate(self, direction: np.ndarray, start: float, end: float, seconds: float) -> None:
        for size in np.linspace(start, end, max(round(seconds / 0.02), 1)):
            self.model.opt.gravity[:] = self._gravity - size * direction
            self.run(0.02)


def _with_tendons(scene: Scene) -> str:
    root = fromstring(_document(scene, None, _TIMESTEP))
    tendons, motors = (add(root, tag) for tag in ("tendon", "actuator"))
    for number, strap in enumerate(scene.straps):
        tendon = add(tendons, "spatial", name=f"strap{number}")
        add(motors, "motor", tendon=f"strap{number}")
        for k, (index, point) in enumerate(_eyes(scene, strap)):
            body = root.find("worldbody") if index is None else root.find(f".//body[@name='body{index}']")
            place = point if index is None else point - scene.objects[index].position
            add(body, "site", name=f"eye{number}_{k}", pos=place)
            add(tendon, "site", site=f"eye{number}_{k}")
    return tostring(root, encoding="unicode")


def _eyes(scene: Scene, strap: Strap) -> list[tuple[int | None, np.ndarray]]:
    """Objects and points, for a strap along x or y over boxes that are square to it and lie between its anchors."""
    axis = int(strap.start[0] == strap.end[0])
    eyes = [(None, np.array(strap.start)), (None, np.array(strap.end))]
    for index, item in enumerate(scene.objects):
        half = np.array(item.shape.size) / 2
        if not item.fixed and abs(item.position[1 - axis] - strap.start[1 - axis]) < half[1 - axis]:
            for side in (-1, 1):
                point = np.array([*strap.start[:2], item.position[2] + half[2]])
                point[axis] = item.position[axis] + side * half[axis]
                eyes.append((index, point))
    hull = ConvexHull([point[[axis, 2]] for _, point in eyes])
    return sorted((eyes[k] for k in hull.vertices), key=lambda eye: eye[1][axis])


def ratio_of(seed: int) -> tuple[str, float]:
    """The kind of a seeded load, and the default method's limit in one direction over what MuJoCo held."""
    kind, scene = secured_load(seed)
    direction = level_direction(np.random.default_rng([seed, 1]))
    answer = float(Analysis(scene).max_acceleration([direction], 0)[0])
    if answer < _GENTLE:
        return kind, 0.0
    held = SecuredSimulation(scene).held(direction, answer * _STEPS)
    return kind, answer / held if held else np.inf


def accuracy(seeds: range) -> None:
    ratios = defaultdict(list)
    for seed in seeds:
        kind, ratio = ratio_of(seed)
        ratios[kind].append(ratio)
    ratios["all"] = [ratio for own in ratios.values() for ratio in own]
    rows = [
        [
            kind,
            str(len(own)),
            *(f"{q:.2f}" for q in np.sort(own)[[0, len(own) // 2, -1]]),
            str(sum(np.array(own) > _TOO_HIGH)),
        ]
        for kind, own in ratios.items()
    ]
    print_table(["load", "count", "least ratio", "median", "highest", "over 5% too high"], rows)


def cost(size: tuple[int, int, int]) -> None:
    """Two straps each way, of 200 N."""
    plain = pallet(*size)
    length, width = (0.4 * count for count in size[:2])
    straps = [
        Strap((share * length, -0.2, 0), (share * length, width + 0.2, 0), 200) for share in (0.27, 0.73)
    ]
    straps += [
        Strap((-0.2, share * width, 0), (length + 0.2, share * width, 0), 200) for share in (0.27, 0.73)
    ]
    tasks.acceleration_limits(Analysis(pallet(1, 1, 2)))  # compiles, or loads what is compiled
    rows = []
    seconds = []
    for title, scene in (("none", plain), ("four", replace(plain, straps=straps))):
        start = time.process_time()
        limit = tasks.acceleration_limits(Analysis(scene)).horizontal_limit()
        seconds.append(time.process_time() - start)
        cartons = str(len(scene.objects) - 1)
        rows.append(
            [title, cartons, f"{limit:.3f}", duration(seconds[-1]), f"{seconds[-1] / seconds[0]:.2f}"]
        )
    print_table(["straps", "cartons", "m/s^2", "CPU time of the limits", "ratio"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first of the 40 seeds")
    parser.add_argument("--cost", action="store_true", help="time the limits of 192 cartons instead")
    options = parser.parse_args()
    if options.cost:
        cost((3, 2, 8))
    else:
        accuracy(range(options.first, options.first + 40))


if __name__ == "__main__":
    main()
