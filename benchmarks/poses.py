"""How true the limits are when poses come from a camera: python -m benchmarks.poses [--seeds N] [KIND ...]

The truth is the least horizontal acceleration of the scene at its exact poses.

A frame that falls, or cannot be settled or analysed, counts as a limit of 0. Streams are 15 s at 30 Hz with no delay,
and are counted from their first frame. No filter can do well on every biased stack: a can that really is 17 mm off
centre, with the biases reversed, gives the same frames as a centred one, and its limit is 0.79 of that one's.
"""

import argparse
import math
import time
import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from benchmarks.measuring import duration, print_table
from benchmarks.scans import resting_height, scan
from robustness_ros.analysis import Analysis
from robustness_ros.errors import RobustnessError
from robustness_ros.nodes.tracker.pose_filter import PoseFilter
from robustness_ros.nodes.tracker.steady_scene import SteadyScene
from robustness_ros.scene import Box, Cylinder, Pose, Scene, SceneObject, SceneWarning, load_scene
from robustness_ros.tasks import horizontal_directions, settle, settle_with_report
from robustness_ros.tasks.settling import Settler

NOISE = (0.002, math.radians(1))
BIAS = (0.003, math.radians(1))  # on each axis of each object, with a random sign
RATE = 30
THRESHOLDS = (0.001, 0.01)
FLOOR = SceneObject("floor", Box((4, 4, 0.02)), fixed=True, position=(0, 0, -0.01))
EXAMPLES = Path(__file__).parents[1] / "config" / "examples"


def on_floor(shape, positions) -> Scene:
    items = (SceneObject(f"item{k}", shape, mass=1.0, position=place) for k, place in enumerate(positions))
    return Scene([FLOOR, *items])


def scans(*columns: tuple[str, ...]) -> Scene:
    objects = [FLOOR]
    for k, column in enumerate(columns):
        for name in column:
            height = 0.0 if name == column[0] else resting_height(scan(column[0]), scan(name))
            objects.append(SceneObject(name, scan(name), mass=0.3, position=(0.3 * k, 0, height)))
    return settle(Scene(objects))


KINDS: dict[str, Callable[[], Scene]] = {
    "tray": lambda: load_scene(EXAMPLES / "tray.yaml"),
    "stack": lambda: load_scene(EXAMPLES / "stack.yaml"),
    "table": lambda: load_scene(EXAMPLES / "table.yaml"),
    "wall": lambda: on_floor(
        Box((0.2, 0.1, 0.1)),
        [(0.21 * (k + row / 2), 0, 0.05 + 0.1 * row) for row in range(4) for k in range(4 - row)],
    ),
    "cans": lambda: on_floor(
        Cylinder(0.04, 0.11), [(0.08 * k, 0, 0.055 + 0.11 * row) for row in range(2) for k in range(3)]
    ),
    "cartons": lambda: on_floor(
        Box((0.3, 0.2, 0.25)), [(0, 0.2 * k, 0.125 + 0.25 * row) for row in range(5) for k in range(2)]
    ),
    "large cartons": lambda: on_floor(
        Box((0.3, 0.4, 0.3)), [(0.3 * k, 0, 0.15 + 0.3 * row) for row in range(3) for k in range(4)]
    ),
    "scans": lambda: scans(("003_cracker_box",), ("006_mustard_bottle",), ("025_mug",)),
    "stacked scans": lambda: scans(
        ("002_master_chef_can", "008_pudding_box"), ("036_wood_block", "005_tomato_soup_can")
    ),
}


def displaced(pose: Pose, error: np.ndarray) -> Pose:
    """By a shift and a rotation vector, (6,)."""
    turned = Rotation.from_rotvec(error[3:]) * Rotation.from_quat(pose.orientation)
    return Pose(pose.position + error[:3], turned.as_quat())


def seen(scene: Scene, rng: np.random.Generator) -> Scene:
    """One frame of a camera."""
    errors = rng.normal(size=(len(scene.objects), 6)) * np.repeat(NOISE, 3)
    pairs = zip(scene.objects, errors, strict=True)
    return replace(scene, objects=[i if i.fixed else i.moved(displaced(i.pose, error)) for i, error in pairs])


def limit_of(scene: Scene) -> float:
    """m/s^2; 0 if the scene falls or cannot be analysed."""
    try:
        return float(Analysis(scene).max_acceleration(horizontal_directions(16), tolerance=0.01).min())
    except RobustnessError:
        return 0.0


def single_frames(scene: Scene, seeds: int) -> list[str]:
    truth = limit_of(scene)
    ratios = []
    seconds = []
    for seed in range(seeds):
        frame = seen(scene, np.random.default_rng(seed))
        start = time.process_time()
        settled = settle_with_report(frame, *NOISE).scene
        seconds.append(time.process_time() - start)
        ratios.append(limit_of(settled) / truth)
    within = np.mean(np.abs(np.array(ratios) - 1) <= 0.2)
    return [f"{within:.0%}", f"{min(ratios):.2f} to {max(ratios):.2f}", duration(np.median(seconds))]


def stream(scene: Scene, seed: int, frames: int) -> tuple[list[float], int]:
    """The limit in force at each frame of a biased camera at 30 Hz, and the analyses once it has run for 5 s.

    This is the tracker's filter and settling, with its default parameters and no delay.
    """
    rng = np.random.default_rng(seed)
    tracked = [item for item in scene.objects if not item.fixed]
    biases = rng.choice([-1, 1], (len(tracked), 6)) * np.repeat(BIAS, 3)
    steady = SteadyScene()
    settler = Settler()
    filters = {}
    limits = []
    last = None
    late = 0
    for frame in range(frames):
        errors = biases + rng.normal(size=biases.shape) * np.repeat(NOISE, 3)
        for item, error in zip(tracked, errors, strict=True):
            if frame:
                filters[item.name].add(displaced(item.pose, error), frame / RATE, *NOISE)
            else:
                filters[item.name] = PoseFilter(displaced(item.pose, error), 0.0)
        measured = steady.update(scene, filters, *THRESHOLDS)
        if measured is not last:
            settled = settler.settle(measured, *NOISE).scene
            limit = limit_of(settled)
            last = measured
            late = late + (frame >= 5 * RATE)
            if limit:
                steady.note_contacts(scene, [(i.first, i.second) for i in Analysis(settled).interfaces])
        limits.append(limit)
    return limits, late


def streams(scene: Scene, seeds: int, seconds: int) -> list[str]:
    runs = [stream(scene, seed, seconds * RATE) for seed in range(seeds)]
    ratios = np.array([limits for limits, _ in runs]) / limit_of(scene)
    analyses = 60 * np.mean([late for _, late in runs]) / (seconds - 5)
    within = np.mean(np.abs(ratios - 1) <= 0.1)
    return [f"{within:.1%}", f"{ratios.min():.2f} to {ratios.max():.2f}", f"{analyses:.1f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="*", default=list(KINDS), help=", ".join(KINDS))
    parser.add_argument("--seeds", type=int, default=100, help="single frames of each kind")
    parser.add_argument("--streams", type=int, default=10, help="of each kind, each with its own bias")
    parser.add_argument("--seconds", type=int, default=15, help="of each stream; more than 5")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", SceneWarning)  # many scans are open meshes
    scenes = {kind: KINDS[kind]() for kind in arguments.kinds}
    if arguments.seeds:
        rows = [[kind, *single_frames(scene, arguments.seeds)] for kind, scene in scenes.items()]
        print_table(["single frames", "within 20%", "over the truth", "settling"], rows)
    if arguments.streams:
        rows = [
            [kind, *streams(scene, arguments.streams, arguments.seconds)] for kind, scene in scenes.items()
        ]
        print_table(["streams", "within 10%", "over the truth", "analyses a minute"], rows)


if __name__ == "__main__":
    main()
