"""Takes bodies off the narrow supports that noise alone has made."""

import math

import numpy as np

from robustness_ros.compiled_vectors import dot, minus, norm, row, times
from robustness_ros.compiling import compiled, compiled_step
from robustness_ros.contact.gaps.records import Record, note, vector
from robustness_ros.contact.gaps.tolerances import SIDE
from robustness_ros.tasks.settling.bodies import moved_point
from robustness_ros.tasks.settling.supports import upper_side
from robustness_ros.tasks.settling.tolerances import FLUSH_LEDGE, LEDGE_DEVIATIONS, WIDEST_LEDGE

_WIDE, _NARROW, _FALSE = range(3)  # what a ledge is


@compiled
def leave_ledges(
    gaps: np.ndarray,
    count: int,
    ledges: np.ndarray,
    owners: np.ndarray,
    bodies: np.ndarray,
    motions: np.ndarray,
    flush: bool,
) -> int:
    """Replace the gaps on each false ledge by two that keep the two bodies apart sideways. Returns the new count.

    A ledge is false if noise explains its width, and the upper body's other seats reach under its centre of mass.
    `owners` (Q, 2) are the bodies of each pair of pieces.
    """
    kinds = np.empty(len(owners), np.int64)
    for pair in range(len(owners)):
        is_narrow = _is_narrow(ledges[pair], bodies[owners[pair, 0]], bodies[owners[pair, 1]], flush)
        kinds[pair] = _NARROW if is_narrow else _WIDE
    for pair in range(len(owners)):
        if kinds[pair] == _WIDE:
            continue
        ledge = ledges[pair]
        upper = owners[pair, int(ledge["above"] < 0)]
        away = times(vector(ledge["away"]), ledge["above"])
        center = moved_point(vector(bodies[upper]["center"]), bodies[upper], motions[upper])
        for index in range(count):
            gap = gaps[index]
            is_seat = owners[gap["pair"], upper_side(gap)] == upper and abs(gap["normal"][2]) > SIDE
            if is_seat and kinds[gap["pair"]] == _WIDE and dot(minus(vector(gap["point"]), center), away) < 0:
                kinds[pair] = _FALSE
                break
    kept = 0
    for index in range(count):
        if kinds[gaps[index]["pair"]] != _FALSE:
            gaps[kept] = gaps[index]
            kept += 1
    for pair in range(len(owners)):
        ledge = ledges[pair]
        for end in range(2 if kinds[pair] == _FALSE else 0):
            gaps[kept]["pair"] = pair
            gaps[kept]["off_ledge"] = True
            point = row(ledge["end_points"], end)
            kept = note(gaps, kept, point, vector(ledge["away"]), ledge["end_clearances"][end], False)
    return kept


@compiled_step
def _is_narrow(ledge: Record, first: Record, second: Record, flush: bool) -> bool:
    """Whether the noise of two bodies explains the width by which one lies on the other."""
    noise = math.hypot(first["position_noise"], second["position_noise"])
    turning = max(first["angle_noise"] * first["radius"], second["angle_noise"] * second["radius"])
    widest = (FLUSH_LEDGE if flush else 1.0) * (LEDGE_DEVIATIONS * noise + min(turning, noise))
    widest = min(widest, WIDEST_LEDGE * ledge["narrowest"])
    # A turn about the vertical widens one end of a long ledge by more than any shift does.
    widening = abs(ledge["end_clearances"][0] - ledge["end_clearances"][1])
    length = norm(minus(row(ledge["end_points"], 0), row(ledge["end_points"], 1)))
    turn = LEDGE_DEVIATIONS * math.hypot(first["angle_noise"], second["angle_noise"])
    skew = 0.0 if flush else min(widening, turn * length) / 2
    return ledge["above"] != 0 and ledge["clearance"] + skew >= -widest
