"""The part of `robustness msa` that holds a load against given accelerations, and finds the tension for them."""

from __future__ import annotations

import math
from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from robustness_ros.cli import options
from robustness_ros.cli.report import Report, amount, collapse_data, coordinates, table

if TYPE_CHECKING:
    import numpy as np

    from robustness_ros.analysis import Analysis

_UNIT = "m/s^2"
_TIED = (
    1e-4  # share by which a solve may fall short: a friction of 0.5 passes 0.5 g, as it does in the standard
)
_NOTICE = "This screens a load and certifies nothing."


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("pass or fail, and the least tension in the straps").add_argument
    add(
        "--preset",
        choices=("en12195-1",),
        help=f"road transport along +x: 0.8 g forward, and 0.5 g backward and sideways. {_NOTICE}",
    )
    add("--withstand", **options.vectors("m/s^2 of the carrier that the load must take; may be repeated"))


def is_asked_for(arguments: Namespace) -> bool:
    return bool(arguments.preset or arguments.withstand)


def add_screening(analysis: Analysis, arguments: Namespace, report: Report) -> None:
    """A load that gives way or is overloaded fails the report."""
    import numpy as np

    cases = _cases(analysis, arguments)
    wanted = np.array(list(cases.values()))
    rows = [["case", "carrier's acceleration", "needed", "limit", "result", "what gives way"]]
    results = []
    for (name, acceleration), collapse in zip(
        cases.items(), analysis.explain_acceleration(wanted, 0), strict=True
    ):
        needed = math.hypot(*acceleration)
        limit = arguments.safety_factor * collapse.limit
        passes = limit >= (1 - _TIED) * needed
        sizes = amount(needed, _UNIT), amount(limit, _UNIT)
        rows.append(
            [name, coordinates(acceleration, 3), *sizes, "pass" if passes else "FAIL", collapse.describe()]
        )
        results.append(
            {"case": name, "acceleration": acceleration, "limit": limit, "passes": passes}
            | collapse_data(collapse)
        )
    passes = all(result["passes"] for result in results) and not analysis.overloaded
    report.lines += [""] * bool(report.lines) + table(rows) + [""]
    if analysis.overloaded:
        report.lines.append(f"FAIL: overloaded at rest: {', '.join(analysis.overloaded)}")
    if analysis.scene.straps:
        _add_tension(analysis, wanted / arguments.safety_factor, report)
    report.lines.append(_NOTICE)
    report.data |= {
        "screening": results,
        "passes": passes,
        "overloaded": analysis.overloaded,
        "notice": _NOTICE,
    }
    report.succeeded &= passes


def _cases(analysis: Analysis, arguments: Namespace) -> dict[str, np.ndarray]:
    """The preset's are along the deck, whatever its slope."""
    import numpy as np

    from robustness_ros.scene.straps import carrier_up
    from robustness_ros.tasks.transport.limits import horizontal_directions
    from robustness_ros.tasks.transport.tension import ROAD_ACCELERATIONS

    up = carrier_up(analysis.scene.objects, analysis.scene.gravity)
    axes = np.vstack([horizontal_directions(4, up)[:2], up])
    cases = {name: road @ axes for name, road in ROAD_ACCELERATIONS.items()} if arguments.preset else {}
    return cases | {str(number): np.array(given) for number, given in enumerate(arguments.withstand, 1)}


def _add_tension(analysis: Analysis, wanted: np.ndarray, report: Report) -> None:
    from robustness_ros.tasks.transport.tension import least_tension

    found = least_tension(analysis, wanted)
    report.lines.append(found.reason)
    report.data["tension"] = vars(found)
    if 0 < found.factor < math.inf:
        tensions = [found.factor * strap.tension for strap in analysis.scene.straps]
        report.lines.append(f"least tensions: {', '.join(amount(tension, 'N') for tension in tensions)}")
