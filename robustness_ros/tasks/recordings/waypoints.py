"""The path of a recording, for a new timing: waypoints far enough apart that noise does not bend it."""

import numpy as np

from robustness_ros.tasks.recordings.joint_tracks import ARM_LENGTH
from robustness_ros.tasks.recordings.recording import Recording
from robustness_ros.tasks.recordings.tracks import signals_of

_SPACING = 100.0  # standard deviations of the noise
_CLOSEST = 0.005  # metres
_FURTHEST = 0.2  # metres
_ASIDE = (
    0.1  # of the spacing: a sample so far off the line between two waypoints, as at a reversal, becomes one
)


def waypoint_rows(recording: Recording, reach: float) -> np.ndarray:
    """Which samples to keep, among them the first and the last. A radian of the carrier counts as `reach` metres."""
    if recording.joints is not None:
        reach = ARM_LENGTH
        points = recording.joints.positions * reach
    else:
        signals = signals_of(recording.source, recording.motion, reach)
        points = signals.values * np.where(signals.angles, reach, 1.0)
    noises = [max(part.position_noise, reach * part.angle_noise) for part in recording.smoothings]
    spacing = float(np.clip(_SPACING * max(noises, default=0.0), _CLOSEST, _FURTHEST))

    rows = [0]
    for row in range(1, len(points)):
        is_last = row == len(points) - 1
        distance = np.linalg.norm(points[row] - points[rows[-1]])
        if distance < spacing and not is_last:
            continue
        turn = _turning_point(points, rows[-1], row, _ASIDE * spacing)
        # A waypoint just before a turning point or the end would kink the path.
        following = row if turn is None else turn
        if len(rows) > 1 and np.linalg.norm(points[following] - points[rows[-1]]) < spacing / 2:
            rows.pop()
        rows += [row] if turn is None else [turn, row]
    return np.array(rows)


def _turning_point(points: np.ndarray, first: int, last: int, least: float) -> int | None:
    """The sample that is furthest from the line between two, if by more than `least`."""
    offsets = points[first : last + 1] - points[first]
    chord = offsets[-1]
    shares = np.clip(offsets @ chord / (chord @ chord or 1.0), 0, 1)
    distances = np.linalg.norm(offsets - np.outer(shares, chord), axis=1)
    return first + int(distances.argmax()) if distances.max() > least else None
