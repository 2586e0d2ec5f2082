"""The verdict on a loading, with the finished load's limits."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import asdict
from typing import TYPE_CHECKING

from robustness_ros.cli.progress import progress
from robustness_ros.cli.report import Report, amount

if TYPE_CHECKING:
    from robustness_ros.analysis import Analysis
    from robustness_ros.tasks import LoadingCheck

_AXES = {"+x": (1, 0, 0), "-x": (-1, 0, 0), "+y": (0, 1, 0), "-y": (0, -1, 0)}


def add_loading(
    analysis: Analysis, order: Iterable[str] | None, report: Report, already_there: Iterable[str] = ()
) -> LoadingCheck:
    from robustness_ros.tasks import check_loading

    with progress("checking steps") as update:
        check = check_loading(analysis, order, already_there=already_there, progress=update)
    report.data |= asdict(check)
    report.lines.append("Every step of the loading is safe." if check.safe else check.reason)
    add_limits(analysis, report)
    return check


def add_limits(analysis: Analysis, report: Report) -> None:
    from robustness_ros.tasks import acceleration_limits

    limits = acceleration_limits(analysis)
    along = dict(zip(_AXES, limits.along(list(_AXES.values())).tolist(), strict=True))
    report.data |= {
        "stable": bool(analysis.stable),
        "horizontal_limit": limits.horizontal_limit(),
        "limits": along,
    }
    if not analysis.stable:
        report.lines.append("The finished load falls, so it takes no acceleration.")
        return
    each = ", ".join(f"{axis} {amount(limit)}" for axis, limit in along.items())
    least = amount(limits.horizontal_limit(), "m/s^2")
    report.lines.append(f"The finished load takes {least} in every level direction ({each}).")
