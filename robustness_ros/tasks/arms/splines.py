"""What the joints do between the waypoints of a trajectory."""

import numpy as np

from robustness_ros.errors import QueryError
from robustness_ros.tasks.arms.joint_trajectory import JointTrajectory
from robustness_ros.tasks.transport.derivatives import rates_of
from robustness_ros.tasks.transport.hermite import Hermite, spans_of

SAME_TIME = 1e-6  # seconds by which the ends of two motions on one clock may differ


class JointMotion:
    """The cubic or the quintic that ros2_control's trajectory controller follows from each waypoint to the next.

    Positions alone are samples of a smooth motion: they are differenced, and all is interpolated on straight lines.
    """

    def __init__(self, motion: JointTrajectory) -> None:
        self._times = motion.times
        self._spline = None
        still = np.zeros_like(motion.positions)
        if motion.velocities is None:
            steps = np.diff(motion.positions, axis=0)
            if len(steps) == 1 and steps.any():
                raise QueryError(
                    "Two waypoints do not show an acceleration: give three or more, or velocities."
                )
            rates = rates_of(motion.times, steps, None, None)
            self._samples = np.array([motion.positions, rates.velocities, rates.accelerations])
            return
        accelerations = still if motion.accelerations is None else motion.accelerations
        self._samples = np.array([motion.positions, motion.velocities, accelerations])
        if len(motion.times) > 1:
            self._spline = Hermite(motion.times, motion.positions, motion.velocities, motion.accelerations)

    @property
    def is_spline(self) -> bool:
        return self._spline is not None

    def at(self, times: np.ndarray, near: np.ndarray) -> np.ndarray:
        """(3, M, J) positions, velocities and accelerations. Where these jump, they are from the side of `near`.

        Before the first waypoint and after the last, the joints rest.
        """
        inside = np.clip(times, self._times[0], self._times[-1])
        if len(self._times) == 1:
            states = np.repeat(self._samples, len(times), axis=1)
        elif self._spline is not None:
            states = self._spline.at(inside, near)
        else:
            spans, shares = spans_of(self._times, inside, near)
            states = self._samples[:, spans] + shares[:, None] * np.diff(self._samples, axis=1)[:, spans]
        states[1:, np.abs(near - np.clip(near, self._times[0], self._times[-1])) > SAME_TIME] = 0.0
        return states
