"""Compiles all machine code ahead of the first question: python -m robustness_ros.tasks.precompile."""

import logging
import sys
from functools import cache

from robustness_ros.analysis import Analysis, Load, Margins
from robustness_ros.compiling import compile_in_foreground, one_compiler
from robustness_ros.scene import (
    Box,
    Cylinder,
    Mesh,
    Part,
    Parts,
    Pose,
    Scene,
    SceneObject,
    Sphere,
    triangulate,
)
from robustness_ros.statics.graph.least_squares import sampled
from robustness_ros.tasks.loading import plan_load
from robustness_ros.tasks.placement import check_placement
from robustness_ros.tasks.settling import settle


@cache
def precompile() -> None:
    """Compile the code, or load it from the cache.

    From then on, this process and its forks run nothing but machine code, and start no compiler.
    """
    compile_in_foreground()
    with one_compiler():
        ask_everything()


def ask_everything() -> None:
    """Call each compiled function, by asking about one small scene with every kind of shape."""
    box = SceneObject("box", Box((0.1, 0.1, 0.1)), mass=1.0, position=(0, 0, 0.05))
    rod = Cylinder(0.01, 0.1)
    pebble = Mesh(*triangulate(Sphere(0.05), 24))
    halves = Parts([Part(box.shape, Pose((x, 0, 0))) for x in (-0.05, 0.05)])
    scene = Scene(
        [
            SceneObject("floor", Box((2, 2, 0.1)), fixed=True, position=(0, 0, -0.05)),
            box,
            SceneObject("can", Cylinder(0.03, 0.1), mass=1.0, position=(0, 0, 0.15)),
        ]
    )
    awkward = scene.with_objects(
        SceneObject("rod", rod, mass=1.0).moved(Pose.from_rpy((0.3, 0, 0.01), (1.5708, 0, 0))),
        SceneObject("crossed", rod, mass=1.0).moved(Pose.from_rpy((0.3, 0, 0.03), (0, 1.5708, 0))),
        SceneObject("pebble", pebble, mass=1.0, position=(-0.3, 0, 0.05)),
        SceneObject("upper", pebble, mass=1.0, position=(-0.3, 0, 0.15)),
        SceneObject("pair", halves, mass=1.0, position=(0, 0.3, 0.05)),
        SceneObject("ball", Sphere(0.02), mass=1.0, position=(-0.3, 0, 0.22)),
    )
    analysis = Analysis(scene, margins=Margins(patch_inset=0.001))
    analysis.max_acceleration([1, 0, 0])
    analysis.load_factor([Load("box", (1, 0, 0))])
    check_placement(scene.without("can"), box, [box.pose, Pose()])
    settle(scene.with_objects(box.moved(Pose((0, 0, 0.052)))))  # exact poses would skip its solver
    plan_load(scene.without("can", "box"), [box])
    sampled(analysis.interfaces[-1])
    Analysis(awkward).stable  # noqa: B018


if __name__ == "__main__":
    log = logging.getLogger("robustness_ros")
    log.addHandler(logging.StreamHandler(sys.stdout))  # colcon would take lines on stderr for a fault
    log.setLevel(logging.INFO)
    precompile()
