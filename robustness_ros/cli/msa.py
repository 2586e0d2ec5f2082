"""Find the maximum sustainable acceleration of the carrier.

robustness msa example:table -o table_msa.png
robustness msa example:table --direction 1 0 0
robustness msa example:strapped --preset en12195-1

JSON keys: directions, magnitudes, results; horizontal_limit with no --direction; on request A, b; when screening,
screening, passes, overloaded, notice and tension.
"""

from __future__ import annotations

import math
from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING, Any

from robustness_ros.cli import options, screening
from robustness_ros.cli.report import Report, amount, collapse_data, coordinates, table
from robustness_ros.errors import QueryError

if TYPE_CHECKING:
    import numpy as np

    from robustness_ros.analysis import Analysis

_UNIT = "m/s^2"
_CLOSE_DIRECTIONS = 720
_TIED = 1e-6  # share within which limits are equal, so that rounding does not choose the weakest direction


def add_arguments(parser: ArgumentParser) -> None:
    options.add_scene(parser)
    add = parser.add_argument
    picture = options.new_file(options.PICTURES)
    add(
        "--direction", **options.vectors("of the acceleration; may be repeated. Default: all round the level")
    )
    add("--count", type=options.whole(4, 3600), default=100, metavar="N", help="level directions to try: 100")
    add("--safety-factor", type=options.number, default=1.0, metavar="FACTOR", help="multiplies every limit")
    add("--half-spaces", action="store_true", help="also give A and b: any a with A a <= b is sustainable")
    add("-o", "--output", "--plot", type=picture, metavar="PICTURE", help="draw the polar plot")
    screening.add_arguments(parser)


def run(arguments: Namespace) -> Report:
    from robustness_ros.tasks import horizontal_directions

    factor = arguments.safety_factor
    if not 0 < factor <= 1:
        raise QueryError(f"--safety-factor must be above 0 and at most 1, not {factor:g}")
    analysis = options.analysis_of(arguments)
    report = Report.on(analysis)
    up = [-value for value in analysis.scene.gravity]
    if arguments.direction:
        limits = _add_directions(analysis, arguments.direction, factor, report)
        report.data |= {"directions": arguments.direction, "magnitudes": limits}
    is_all_round = not (arguments.direction or screening.is_asked_for(arguments))
    if arguments.output or is_all_round:
        level = horizontal_directions(arguments.count, up)
        magnitudes = factor * _level_limits(analysis, level)
    if is_all_round:
        _add_level(analysis, level, magnitudes, factor, report)
        weakest = level[magnitudes <= (1 + _TIED) * magnitudes.min()][0]
        _add_directions(analysis, [*horizontal_directions(4, up), weakest], factor, report)
    if screening.is_asked_for(arguments):
        screening.add_screening(analysis, arguments, report)
    if arguments.half_spaces:
        _add_half_spaces(analysis, factor, report)
    if arguments.output:
        from robustness_ros.drawing.polar import draw_polar

        title = "" if analysis.stable else analysis.verdict
        curves = {analysis.method: magnitudes}
        if bounding := options.upper_bound_of(analysis):
            curves["upper bound (equilibrium)"] = factor * bounding.max_acceleration(level)
        figure = draw_polar(level, curves, analysis.scene.gravity, title)
        options.save_picture(figure, arguments.output, report)
    return report


def _level_limits(analysis: Analysis, directions: np.ndarray) -> np.ndarray:
    """On a large pile, every level question shares the solves of the half-spaces, which end at the cap."""
    from robustness_ros.tasks.transport.limits import ACCELERATION_CAP, LARGE_PILE, capped_accelerations

    if analysis.method == "elastic" and any(
        len(solved.pile.names) >= LARGE_PILE for solved in analysis.piles
    ):
        capped = capped_accelerations(analysis, directions)
        if capped.max() < ACCELERATION_CAP:
            return capped
    return analysis.max_acceleration(directions)


def _add_level(
    analysis: Analysis, level: np.ndarray, magnitudes: np.ndarray, factor: float, report: Report
) -> None:
    from robustness_ros.tasks import horizontal_directions

    # A convex set holds the polygon of the samples, and the circle inside that. Other sets may dip between them.
    safe = float(magnitudes.min()) * math.cos(math.pi / len(level))
    if analysis.method != "equilibrium":
        close = horizontal_directions(_CLOSE_DIRECTIONS, [-value for value in analysis.scene.gravity])
        safe = min(safe, factor * float(_level_limits(analysis, close).min()))
    report.lines += [f"safe in every level direction: {amount(safe, _UNIT)}", ""]
    report.data |= {"horizontal_limit": safe, "directions": level, "magnitudes": magnitudes}


def _add_directions(analysis: Analysis, directions: list, factor: float, report: Report) -> list[float]:
    bounding = options.upper_bound_of(analysis)
    bounds = list(factor * bounding.max_acceleration(directions, 0)) if bounding else []
    rows = [["direction", "limit", *["upper bound"] * bool(bounding), "what gives way"]]
    results: list[dict[str, Any]] = []
    for direction, collapse in zip(directions, analysis.explain_acceleration(directions), strict=True):
        limits = {"acceleration": factor * collapse.limit}
        if bounding:
            limits["upper_bound"] = max(float(bounds[len(results)]), limits["acceleration"])
        results.append({"direction": direction, **limits, **collapse_data(collapse)})
        row = [
            coordinates(direction, 3),
            *(amount(limit, _UNIT) for limit in limits.values()),
            collapse.describe(),
        ]
        if row not in rows:
            rows.append(row)
    report.lines += table(rows)
    report.data["results"] = results
    return [result["acceleration"] for result in results]


def _add_half_spaces(analysis: Analysis, factor: float, report: Report) -> None:
    from robustness_ros.tasks import acceleration_limits

    limits = acceleration_limits(analysis, factor)
    rows = [[coordinates(row), amount(bound, _UNIT)] for row, bound in zip(limits.A, limits.b, strict=True)]
    report.lines += ["", *table([["row of A", "b"], *rows])]
    report.data |= {"A": limits.A, "b": limits.b}
