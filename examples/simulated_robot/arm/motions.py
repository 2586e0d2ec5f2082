"""What the arm is asked to do: carry a load along a path that keeps the tray level."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.interpolate import CubicSpline

from robustness_ros import tasks
from robustness_ros.analysis import Analysis
from robustness_ros.scene import Box, Scene, SceneObject

from .. import loads
from ..missions import STATED_FRICTION

URDF = Path(__file__).with_name("arm.urdf")
JOINT_LIMITS = Path(__file__).with_name("joint_limits.yaml")
JOINTS = ("waist", "shoulder", "elbow", "wrist_pitch", "wrist_roll", "wrist_yaw")
TRAY = SceneObject(loads.TRAY.name, Box((0.36, 0.32, 0.012)), fixed=True, position=(0, 0, -0.006))

# What a timing is asked for.
SAFETY_FACTOR = 0.8
MAX_JERK = 30.0  # m/s^3
MAX_TILT = 0.4  # radians

_LOADS = (loads.stack, loads.bottles, loads.slab_on_legs)
_FRICTION_ERROR = 0.08  # the share by which the true friction may differ from the stated one
_WAYPOINTS = 40


@dataclass(frozen=True)
class Errand:
    """
    Attributes:
        scene: the tray and its load, as the library is told of them.
        friction: the true coefficient.
        waypoints: (N, 6) positions of `JOINTS`.
    """

    scene: Scene
    friction: float
    waypoints: np.ndarray

    @property
    def load(self) -> list[SceneObject]:
        return [item for item in self.scene.objects if not item.fixed]


def make_errand(seed: int) -> Errand:
    """The seed draws the load, and a swing of the waist through a third pose, as round an obstacle."""
    rng = np.random.default_rng([seed, 3])
    load = [item.shifted(-loads.REAR).body for item in _LOADS[seed % len(_LOADS)](rng)]
    swing = rng.choice([-1, 1]) * rng.uniform(0.9, 2.2)
    waist = swing * np.array([-0.5, rng.uniform(-0.15, 0.15), 0.5])
    shoulder = rng.uniform(-1.3, -0.5, 3)
    elbow = rng.uniform(0.0, 0.6, 3) - shoulder
    poses = np.column_stack(
        [waist, shoulder, elbow, -shoulder - elbow, np.zeros(3), rng.uniform(-0.5, 0.5, 3)]
    )
    return Errand(
        scene=Scene([TRAY, *load], frame=TRAY.name, friction=STATED_FRICTION),
        friction=STATED_FRICTION * (1 + rng.uniform(-_FRICTION_ERROR, _FRICTION_ERROR)),
        waypoints=CubicSpline([0, 0.5, 1], poses)(np.linspace(0, 1, _WAYPOINTS)),
    )


def make_arm() -> tasks.Arm:
    return tasks.Arm.from_urdf(URDF, TRAY.name, JOINT_LIMITS)


def at_own_limits(errand: Errand) -> tasks.JointTrajectory:
    """The fastest timing with an empty tray: what a planner gives that knows nothing of the load."""
    return tasks.retime_joints(Analysis(Scene([TRAY])), make_arm(), JOINTS, errand.waypoints)
