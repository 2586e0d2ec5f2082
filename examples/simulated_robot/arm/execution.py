"""Executes a joint trajectory as ros2_control's trajectory controller does. MuJoCo alone decides what falls."""

from dataclasses import dataclass

import mujoco
import numpy as np
from scipy.interpolate import BPoly

from robustness_ros.scene import Pose
from robustness_ros.tasks import JointTrajectory

from ..journey import FELL, SLID
from ..mjcf import box_corners
from .model import TIMESTEP, model_of, pose_of
from .motions import JOINTS, TRAY, Errand

SAMPLE_PERIOD = 0.02  # seconds

_BEFORE = 0.3  # seconds in which the load and the arm come to rest
_AFTER = 0.7  # seconds in which a load that rocks may still fall


@dataclass(frozen=True)
class Run:
    """
    Attributes:
        duration: the trajectory's seconds.
        shift: the most metres that a corner of an object has moved on the tray.
        tracking_error: the most radians by which a joint was off its spline.
        samples: by name, the poses of all bodies in the world, every `SAMPLE_PERIOD` from the start.
    """

    duration: float
    shift: float
    tracking_error: float
    samples: list[dict[str, Pose]]

    @property
    def kept(self) -> bool:
        return self.shift <= SLID

    @property
    def fell(self) -> bool:
        return self.shift > FELL

    def in_words(self) -> str:
        fate = "The load fell" if self.fell else f"The load moved by {1000 * self.shift:.1f} mm"
        return f"It took {self.duration:.2f} s. {fate}."


def execute(errand: Errand, trajectory: JointTrajectory) -> Run:
    model = model_of(errand)
    data = mujoco.MjData(model)
    arm = slice(len(JOINTS))
    data.qpos[arm] = data.ctrl[0::2] = errand.waypoints[0]
    mujoco.mj_step(model, data, round(_BEFORE / TIMESTEP))
    times = np.arange(0, trajectory.duration + _AFTER, TIMESTEP)
    bodies = [model.body(index).name for index in range(1, model.nbody)]
    samples = []
    error = 0.0
    for step, (positions, velocities) in enumerate(zip(*setpoints(trajectory, times), strict=True)):
        if step % round(SAMPLE_PERIOD / TIMESTEP) == 0:
            samples.append({name: pose_of(data, name) for name in bodies})
            error = max(error, float(np.abs(data.qpos[arm] - positions).max()))
        data.ctrl[0::2] = positions
        data.ctrl[1::2] = velocities
        mujoco.mj_step(model, data)
    # MuJoCo puts a simulation that diverges back to its start, where all would seem to stand.
    if data.warning[mujoco.mjtWarning.mjWARN_BADQACC].number:
        raise RuntimeError("The simulation diverged.")
    return Run(trajectory.duration, _largest_shift(errand, samples), error, samples)


def setpoints(trajectory: JointTrajectory, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(T, 6) positions and velocities of `JOINTS`, on the line, cubic or quintic that the points' fields fix."""
    fields = [trajectory.positions, trajectory.velocities, trajectory.accelerations]
    order = [trajectory.names.index(name) for name in JOINTS]
    known = np.stack([field[:, order] for field in fields if field is not None], axis=1)
    spline = BPoly.from_derivatives(trajectory.times, known)
    end = trajectory.times[-1]
    within = np.minimum(times, end)
    return spline(within), spline.derivative()(within) * (times < end)[:, None]


def _largest_shift(errand: Errand, samples: list[dict[str, Pose]]) -> float:
    largest = 0.0
    for item in errand.load:
        corners = box_corners(item)
        places = np.array(
            [(sample[TRAY.name].inverse() @ sample[item.name]).apply(corners) for sample in samples]
        )
        largest = max(largest, float(np.linalg.norm(places - places[0], axis=2).max()))
    return largest
