"""Load plans for real orders, beside py3dbp's and the published ones: python -m benchmarks.load_plans PLANS.json.

PLANS.json is a file of packing plans for BED-BPP (Kagerer, Beinhofer, Stricker and Nüchter, 2023), such as
example_data/packing_plan_5-bed-bpp.json of floriankagerer/bed-bpp-env. MuJoCo replays our plans.

A plan holds if no corner moves by 2 mm, in eight directions. The timestep under acceleration is 0.25 ms; at 1 ms the
contacts are so soft that a tall load sways further than that.
"""

import argparse
import json
import resource
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import py3dbp

from benchmarks.measuring import print_table
from benchmarks.simulation import GIVES, Simulation, stands
from benchmarks.workloads import pallet
from robustness_ros import tasks
from robustness_ros.analysis import Analysis
from robustness_ros.scene import Scene
from robustness_ros.tasks.loading.files.bed_bpp import read_bed_bpp
from robustness_ros.tasks.loading.files.cartons import Carton, items_of, scene_of
from robustness_ros.tasks.precompile import precompile

ACCELERATION = 1.5  # m/s^2
HEIGHT = 2.0  # metres
TRIED_SHARE = 0.9  # of the promised acceleration
# The data set's two carriers, in metres. A plan does not name its own, so it gets the one that it reaches across.
_PALLET = (1.2, 0.8)
_ROLL_CONTAINER = (0.8, 0.7)
_TIMESTEP = 0.00025  # seconds. At 1 ms the contacts are so soft that a sound load of 2 m sways by 2 mm
_DIRECTIONS = 8
_RAMP = np.linspace(0.1, 1, 10)  # of the acceleration
_RAMP_STEP = 0.03  # seconds
_HOLD = 0.6  # seconds


def base_of(cartons: list[Carton]) -> tuple[float, float]:
    return _PALLET if max(carton.corner[0] + carton.size[0] for carton in cartons) > 1 else _ROLL_CONTAINER


def by_py3dbp(cartons: list[Carton], base: tuple[float, float]) -> Scene:
    """It may lay a carton on its side, and gives no order, so its cartons go down lowest first."""
    packer = py3dbp.Packer()
    packer.add_bin(py3dbp.Bin("base", *base, HEIGHT, 1e6))
    for index, carton in enumerate(cartons):
        packer.add_item(py3dbp.Item(index, *carton.size.tolist(), carton.mass))
    packer.pack(bigger_first=True)
    packed = [
        replace(
            cartons[item.name],
            size=np.array(item.get_dimension(), float),
            corner=np.array(item.position, float),
        )
        for item in packer.bins[0].items
    ]
    return scene_of(sorted(packed, key=lambda carton: carton.corner[2]), base)


def volume_of(scene: Scene) -> float:
    return sum(np.prod(item.shape.size) for item in scene.objects if not item.fixed)


def survives(plan: tasks.LoadPlan) -> bool:
    """In MuJoCo: after each item, and then under most of the promised acceleration, all round."""
    if not all(stands(plan.scene.without(*plan.order[step:]), 0.5) for step in range(1, len(plan.order) + 1)):
        return False
    for direction in tasks.horizontal_directions(_DIRECTIONS):
        simulation = Simulation(plan.scene, timestep=_TIMESTEP)
        simulation.settle()
        for share in _RAMP:
            simulation.model.opt.gravity[:] = (
                plan.scene.gravity - share * TRIED_SHARE * plan.acceleration * direction
            )
            simulation.run(_RAMP_STEP)
        if not simulation.run(_HOLD, GIVES):
            return False
    return True


def judged(scene: Scene, whole_volume: float) -> list[str]:
    check = tasks.check_loading(scene)
    limit = tasks.acceleration_limits(Analysis(scene)).horizontal_limit()
    verdict = "yes" if check.safe else f"no: step {check.step}"
    return [f"{volume_of(scene) / whole_volume:.0%}", verdict, f"{limit:.2f}"]


def seconds_to_check_200() -> tuple[float, float]:
    """Step by step, and for the verdict on the finished load alone."""
    scene = pallet(5, 2, 5)
    started = time.perf_counter()
    assert Analysis(scene).stable
    finished = time.perf_counter() - started
    started = time.perf_counter()
    assert tasks.check_loading(scene).safe
    return time.perf_counter() - started, finished


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("plans", type=Path)
    parser.add_argument("--budget", type=float, default=60.0, help="seconds for each plan")
    parser.add_argument("--orders", nargs="+", help="by default, all")
    arguments = parser.parse_args()
    precompile()
    data = arguments.plans.read_bytes()
    rows = []
    shares = []
    for order in arguments.orders or json.loads(data):
        cartons = read_bed_bpp(data, order)
        base = base_of(cartons)
        published = scene_of(cartons, base)
        volume = volume_of(published)
        empty = Scene(published.objects[:1])
        started = time.perf_counter()
        region = [(0, 0, 0), (*base, HEIGHT)]
        plan = tasks.plan_load(empty, items_of(cartons), region, True, ACCELERATION, arguments.budget)
        seconds = f"{time.perf_counter() - started:.0f}"
        shares.append(plan.volume_share)
        rows.append(
            [order, "plan_load", *judged(plan.scene, volume), seconds, "holds" if survives(plan) else "FALLS"]
        )
        rows.append([order, "py3dbp", *judged(by_py3dbp(cartons, base), volume), "", ""])
        rows.append([order, "published, of any height", *judged(published, volume), "", ""])
    print_table(
        ["order", "packer", "volume placed", "every step stands", "m/s^2", "seconds", "in MuJoCo"], rows
    )
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"plan_load places {np.mean(shares):.0%} in the mean. This process peaked at {megabytes:.0f} MB.")
    steps, finished = seconds_to_check_200()
    print(
        f"200 interlocked cartons: {steps:.1f} s for every step, {steps / finished:.0f} times the last alone."
    )


if __name__ == "__main__":
    main()
