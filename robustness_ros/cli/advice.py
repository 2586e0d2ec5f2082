"""The flag that makes a scene stand, offered only after it has been tried."""

import math

from robustness_ros.analysis import Analysis
from robustness_ros.contact.pair import OverlapError, millimetres
from robustness_ros.errors import RobustnessError
from robustness_ros.tasks.settling import settle_with_report


def with_settling_advice(analysis: Analysis) -> Analysis:
    """The same analysis. If `--settle` would cure a fall or an overlap, the verdict or the error says so."""
    try:
        stable = analysis.stable
    except OverlapError as error:
        if advice := _advice(analysis):
            raise OverlapError(error.finding, advice) from None
        raise
    if not stable:
        analysis.verdict = f"{analysis.verdict} {_advice(analysis)}".strip()
    return analysis


def _advice(analysis: Analysis) -> str:
    try:
        settling = settle_with_report(analysis.scene)
        if settling.scene is analysis.scene or not analysis.updated(settling.scene).stable:
            return ""
    except RobustnessError:
        return ""
    distance = max(move.distance for move in settling.moves.values())
    angle = max(move.angle for move in settling.moves.values())
    return (
        f"The scene stands with --settle, which moves nothing by more than {millimetres(distance)} "
        f"and {math.degrees(angle):.1f} degrees."
    )
