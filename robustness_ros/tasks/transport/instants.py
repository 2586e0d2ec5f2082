"""The few instants of a smooth motion at which its load can be worst.

The motions that a load sustains are a nearly convex set. So where the terms run along a straight line, one of its
ends is the worst, and only a piece of the motion that bends away from such a line needs instants inside it.
"""

from collections.abc import Callable

import numpy as np

from robustness_ros.contact.vectors import unit
from robustness_ros.scene import Pose
from robustness_ros.tasks.transport.derivatives import offsets_from
from robustness_ros.tasks.transport.hermite import nearest
from robustness_ros.tasks.transport.inertia import TERMS
from robustness_ros.tasks.transport.trajectory import SampledLoads

# From (M,) times, and (M,) others that choose the side of a jump, to (V + 1, M, 12) readings as in `SampledLoads`.
ReadingsAt = Callable[[np.ndarray, np.ndarray], np.ndarray]

_PROBES = np.linspace(0, 1, 5)  # shares of a piece
_STRAIGHT = 0.004  # share of its load by which a piece may leave the line
_SLIGHT = 0.3  # share of the motion's largest load, as which any smaller load counts
_MOST_SLIGHT = 1.0  # m/s^2 that this may come to, so that one spike does not hide the rest
_ROUNDING = 1e-6  # m/s^2
_MOST_HALVINGS = 10
_LOAD_SIZE = 0.2  # metres from the scene's origin to a typical object
_DOWNWARD = 0.2  # what a load along gravity counts for, against one across it


class SplineLoads:
    """The loads of a motion that is smooth between its breaks. `weight` is from `weight_terms`."""

    def __init__(self, readings_at: ReadingsAt, mount: Pose, weight: np.ndarray) -> None:
        self._readings_at = readings_at
        self._mount = mount
        self._weight = weight
        # From terms to the rough size of their effect on a load, in m/s^2.
        self._scaling = np.eye(TERMS) * (np.linalg.norm(mount.position) + _LOAD_SIZE)
        down = unit(weight[:3])
        self._scaling[:3, :3] = np.eye(3) - (1 - _DOWNWARD) * np.outer(down, down)

    def at(self, breaks: np.ndarray, waypoints: np.ndarray) -> SampledLoads:
        """On both sides of each break. Each instant is reported under the nearest of the waypoints' times."""
        times = np.column_stack([breaks[:-1], breaks[1:]]) if len(breaks) > 1 else breaks[:, None]
        readings = self._probed(times, times.mean(axis=1))
        return SampledLoads(_flat(readings), nearest(waypoints, times.ravel()), self._mount)

    def between(self, breaks: np.ndarray, waypoints: np.ndarray) -> SampledLoads:
        """The same, with more instants wherever the terms bend."""
        times = breaks[:-1, None] + np.diff(breaks)[:, None] * _PROBES
        times[:, -1] = breaks[1:]
        readings = self._probed(times, times[:, 2])
        slight = min(_SLIGHT * np.linalg.norm(readings @ self._scaling, axis=-1).max(), _MOST_SLIGHT)
        kept_times = [times[:, [0, -1]].ravel()]
        kept_readings = [_flat(readings[:, :, [0, -1]])]
        for _ in range(_MOST_HALVINGS):
            bends = _bends(readings @ self._scaling, slight)
            bent = bends.any(axis=0)
            if not bent.any():
                break
            kept_times.append(times[bent, 2])
            kept_readings.append((readings[:, :, 2] * bends[..., None])[:, bent])  # no load, where none tells
            times, readings = self._halved(times[bent], readings[:, bent])
        owners = nearest(waypoints, np.concatenate(kept_times))
        return SampledLoads(np.concatenate(kept_readings, axis=1), owners, self._mount)

    def _probed(self, times: np.ndarray, middles: np.ndarray) -> np.ndarray:
        """(V + 1, P, K, 12) at (P, K) times of P pieces."""
        readings = self._readings_at(times.ravel(), np.repeat(middles, times.shape[1])) + self._weight
        return readings.reshape(len(readings), *times.shape, TERMS)

    def _halved(self, times: np.ndarray, readings: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Twice the pieces. Each keeps three of its parent's probes, and gets two more between them."""
        known_times = np.concatenate([times[:, :3], times[:, 2:]])
        known_readings = np.concatenate([readings[:, :, :3], readings[:, :, 2:]], axis=1)
        new_times = (known_times[:, :-1] + known_times[:, 1:]) / 2
        new_readings = self._probed(new_times, known_times[:, 1])
        order = [0, 3, 1, 4, 2]
        return (
            np.concatenate([known_times, new_times], axis=1)[:, order],
            np.concatenate([known_readings, new_readings], axis=2)[:, :, order],
        )


def _flat(readings: np.ndarray) -> np.ndarray:
    return readings.reshape(len(readings), -1, TERMS)


def _bends(loads: np.ndarray, slight: float) -> np.ndarray:
    """(V, P) whether the (V, P, 5, D) loads of each piece leave the line between its ends."""
    offsets = offsets_from(loads[:, :, 1:-1], loads[:, :, :1], loads[:, :, -1:])
    sizes = np.maximum(np.linalg.norm(loads, axis=-1).max(axis=2), slight)
    return np.linalg.norm(offsets, axis=-1).max(axis=2) > _STRAIGHT * sizes + _ROUNDING
