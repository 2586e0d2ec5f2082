"""What a load takes in every level direction, bounded from a few directions that are solved.

The accelerations that hold form a convex set, or with the elastic method nearly so. The chord between two solved
directions therefore lies inside it.
"""

import numpy as np

_DENT = 0.03  # share taken off a chord, for what the elastic method's set may lack of being convex
_SAME_ANGLE = 1e-9  # radians
_NEXT_TO_NOTHING = 1e-100  # m/s^2. Stands in for a limit of zero, which has no inverse


class LevelOutline:
    """Limits in m/s^2 at some angles in radians. Each must be less than half a turn from the next."""

    def __init__(self, angles: np.ndarray, limits: np.ndarray) -> None:
        self._angles = np.zeros(0)
        self._limits = np.zeros(0)
        self.add(angles, limits)

    def add(self, angles: np.ndarray, limits: np.ndarray) -> None:
        joined = np.concatenate([self._angles, angles % (2 * np.pi)])
        order = np.argsort(joined)
        self._angles = joined[order]
        self._limits = np.concatenate([self._limits, limits])[order]

    def bounds(self, angles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """(N,) a lower bound on the limit at each angle, and (N,) whether that is the limit itself."""
        before, past, ahead = self._between(angles)
        after = (before + 1) % len(self._angles)
        inverses = 1 / np.maximum(self._limits, _NEXT_TO_NOTHING)
        chords = (np.sin(ahead) * inverses[before] + np.sin(past) * inverses[after]) / np.sin(past + ahead)
        bounds = np.divide(1 - _DENT, chords, np.full(len(angles), np.inf), where=chords > 0)
        is_solved = past < 2 * _SAME_ANGLE
        return np.where(is_solved, self._limits[before], bounds), is_solved

    def most_telling(self, angles: np.ndarray) -> np.ndarray:
        """Of some angles that are not solved, the one nearest to the middle of each chord that spans any."""
        before, past, ahead = self._between(angles)
        order = np.argsort(np.abs(past - ahead), kind="stable")
        return angles[order[np.unique(before[order], return_index=True)[1]]]

    def _between(self, angles: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each angle: the solved one before it, and the radians from that one and on to the next."""
        turned = (angles + _SAME_ANGLE) % (2 * np.pi)
        before = np.searchsorted(self._angles, turned, "right") - 1
        past = (turned - self._angles[before]) % (2 * np.pi)
        ahead = (self._angles[(before + 1) % len(self._angles)] - turned) % (2 * np.pi)
        return before, past, ahead
