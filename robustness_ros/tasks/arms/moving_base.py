"""A base that drives under the arm."""

import numpy as np

from robustness_ros.contact.vectors import cross
from robustness_ros.errors import QueryError
from robustness_ros.tasks.arms.joint_trajectory import JointTrajectory
from robustness_ros.tasks.arms.splines import SAME_TIME
from robustness_ros.tasks.transport.derivatives import rates_of
from robustness_ros.tasks.transport.hermite import spans_of
from robustness_ros.tasks.transport.inertia import terms_of
from robustness_ros.tasks.transport.path import Course
from robustness_ros.tasks.transport.poses import resting_terms
from robustness_ros.tasks.transport.trajectory import Trajectory, felt_along, steps_of, turns_of

_RESTING = 1e-3  # m/s or rad/s, under which a motion has ended


class MovingBase:
    """What the root link feels at any time. Before its first sample and after its last, it rests."""

    def __init__(self, base: Trajectory, motion: JointTrajectory, gravity: np.ndarray) -> None:
        if not isinstance(base, Trajectory):
            raise QueryError(f"The base's motion must be a Trajectory, not {type(base).__name__}.")
        moves, swings = steps_of(base)
        joint_steps = np.diff(motion.positions, axis=0)
        _require_rest("base", base.times, moves, base.velocities, motion.times)
        _require_rest("base", base.times, swings, base.angular_velocities, motion.times)
        _require_rest("arm", motion.times, joint_steps, motion.velocities, base.times)
        self.times = base.times
        self._felt = felt_along(base, gravity)
        self._resting = np.zeros_like(self._felt[0])
        self._resting[:, 0] = -gravity @ turns_of(base).as_matrix()

    def readings(self, link: Course, times: np.ndarray, near: np.ndarray) -> np.ndarray:
        """(4, M, 12) of a link that moves in the root's frame: by three readings of the base's samples, and at rest."""
        linear, angular, spin = np.moveaxis(self._at(times, near), 2, 0)
        turns = link.turns.as_matrix()
        velocity, own_spin = np.einsum("nij,nkj->kni", turns, link.slopes)
        acceleration, own_angular = np.einsum("nij,nkj->kni", turns, link.bends)
        lever = link.positions
        carried = linear + cross(angular, lever) + cross(spin, cross(spin, lever))
        parts = (
            carried + 2 * cross(spin, velocity) + acceleration,
            angular + own_angular + cross(spin, own_spin),
            spin + own_spin,
        )
        seen = (np.einsum("vni,nij->vnj", part, turns).reshape(-1, 3) for part in parts)
        upward = np.column_stack([np.interp(times, self.times, axis) for axis in self._resting[:, 0].T])
        resting = resting_terms(link.turns, -upward)
        return np.array([*terms_of(*seen).reshape(3, len(times), -1), resting])

    def _at(self, times: np.ndarray, near: np.ndarray) -> np.ndarray:
        """(3, M, 3, 3) as `felt_along`: between the samples, and what they imply late and early in that span."""
        sampled, before, after = self._felt
        if len(self.times) == 1:
            felt = np.repeat(self._felt, len(times), axis=1)
        else:
            spans, shares = spans_of(self.times, times, near)
            between = sampled[spans] + shares[:, None, None] * np.diff(sampled, axis=0)[spans]
            felt = np.stack([between] * 3)
            for reading, (implied, samples) in enumerate(((before, spans + 1), (after, spans)), 1):
                news = (implied != sampled).any(axis=(1, 2))[samples]
                felt[reading, news] = implied[samples[news]]
        felt[:, near < self.times[0] - SAME_TIME] = self._resting[0]
        felt[:, near > self.times[-1] + SAME_TIME] = self._resting[-1]
        return felt


def _require_rest(
    part: str, times: np.ndarray, steps: np.ndarray, velocities: np.ndarray | None, others: np.ndarray
) -> None:
    """Where the other part's motion goes on for longer, this part must be at rest."""
    doubts = np.zeros(len(times))
    if velocities is None:
        rates = rates_of(times, steps, None, None)
        velocities = rates.velocities
        if len(steps):  # Differences show a velocity only to within its change over a step.
            doubts = np.linalg.norm(rates.accelerations, axis=1) * np.gradient(times)
    moving = np.linalg.norm(velocities, axis=1) > _RESTING + doubts
    for end, verb, gap in ((0, "starts", times[0] - others[0]), (-1, "ends", others[-1] - times[-1])):
        if gap > SAME_TIME and moving[end]:
            raise QueryError(
                f"The {part}'s motion {verb} at speed, at {times[end]:g} s, and the other part's {verb} at "
                f"{others[end]:g} s. Give both over the same time, on one clock."
            )
