"""Find the limits that hold with a stated confidence, and what to measure to raise them.

  robustness risk example:tray -o risk.png
  robustness risk example:cube --friction-spread 0.1 --force cube 3 0 0

A spread is one standard deviation. Those not given here come from the scene file's `uncertainty`, or are the defaults.

JSON keys: standing_probability, confidence, samples, directions, magnitudes, nominal_magnitudes, failures, costs;
with a load, moving_probability.
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from robustness_ros.cli import options
from robustness_ros.cli.progress import progress
from robustness_ros.cli.query import FORCE, loads_of
from robustness_ros.cli.report import Report, amount, coordinates, table

if TYPE_CHECKING:
    from robustness_ros.analysis import Analysis
    from robustness_ros.tasks import Risk

_UNIT = "m/s^2"
_SPREADS = {
    "friction": ("FRACTION", "of each pair's coefficient; default: 0.2"),
    "mass": ("FRACTION", "default: 0.1"),
    "center_of_mass": ("M", "default: 0.005"),
    "position": ("M", "default: 0.002"),
    "angle": ("RAD", "default: 0.017"),
}
_BANDS = (0.5, 0.8, 0.95, 0.99)
_LEVEL_DIRECTIONS = 72
_COSTS_SHOWN = 8
_FAILURES_SHOWN = 8


def add_arguments(parser: ArgumentParser) -> None:
    options.add_scene(parser)
    add = parser.add_argument
    picture = options.new_file(options.PICTURES)
    add("--confidence", type=options.number, default=0.95, metavar="P", help="default: %(default)s")
    add(
        "--samples",
        type=options.whole(1, 20_000),
        default=300,
        metavar="N",
        help="worlds to draw: %(default)s",
    )
    add("--seed", type=options.whole(0, 2**32), default=0, metavar="N", help="default: %(default)s")
    add(
        "--direction", **options.vectors("of the acceleration; may be repeated. Default: all round the level")
    )
    load: dict[str, Any] = {"nargs": "+", "action": "append", "default": [], "metavar": ("OBJECT", "N")}
    add("--force", **load, help=f"{FORCE}: also give the probability that these newtons move something")
    add("--no-costs", action="store_true", help='skip "what to measure", which is slow on a large pile')
    add(
        "-o", "--output", type=picture, metavar="PICTURE", help="draw the level limits, with confidence bands"
    )
    group = parser.add_argument_group("spreads")
    for key, (unit, text) in _SPREADS.items():
        group.add_argument(f"--{key.replace('_', '-')}-spread", type=options.number, metavar=unit, help=text)


def run(arguments: Namespace) -> Report:
    from robustness_ros.tasks import Uncertainty, assess_risk, horizontal_directions
    from robustness_ros.tasks.risk.quantiles import safe_rank

    confidence = arguments.confidence
    loads = loads_of(arguments.force, [], "--force", "")
    safe_rank(arguments.samples, confidence)  # a refusal comes before the long run
    spread = Uncertainty(**{key: getattr(arguments, f"{key}_spread") for key in _SPREADS})
    analysis = options.analysis_of(arguments)
    report = Report.on(analysis)
    up = [-value for value in analysis.scene.gravity]
    level = horizontal_directions(_LEVEL_DIRECTIONS, up)
    directions = arguments.direction or level
    with progress("worlds") as show:
        risk = assess_risk(analysis, spread, arguments.samples, arguments.seed, progress=show)
        limits = risk.max_acceleration(directions, confidence)
        moving = risk.moving_probability(loads) if loads else None
        standing = risk.standing_probability
        failures = risk.failures()
    costs = []
    if not arguments.no_costs:
        with progress("trials of single unknowns") as risk.progress:
            costs = risk.what_to_measure(arguments.direction or None, confidence)
    nominal = analysis.max_acceleration(directions, 0)
    risk.progress = None

    shown = range(len(directions)) if arguments.direction else range(0, len(level), len(level) // 4)
    rows = [
        [coordinates(directions[k], 3), amount(nominal[k], _UNIT), amount(limits[k], _UNIT)] for k in shown
    ]
    if not arguments.direction:
        rows.append(
            [f"the weakest of {len(level)}", amount(nominal.min(), _UNIT), amount(limits.min(), _UNIT)]
        )
    lines = [f"It stands in {standing:.1%} of {risk.samples} worlds."]
    lines += [f"  {failure.describe()}" for failure in failures[:_FAILURES_SHOWN]]
    if len(failures) > _FAILURES_SHOWN:
        lines.append(f"  and {len(failures) - _FAILURES_SHOWN} more, which --json lists")
    lines.append("")
    lines += table([["direction", "as given", f"at {100 * confidence:g}% confidence"], *rows])
    if moving is not None:
        lines += ["", f"The forces move something in {moving:.1%} of the worlds."]
        report.data["moving_probability"] = moving
    if worth := [f"  {cost.describe()}" for cost in costs[:_COSTS_SHOWN] if cost.cost]:
        lines += ["", "What to measure, by what each unknown alone takes off the weakest limit:", *worth]
    report.lines += lines
    report.data |= {"standing_probability": standing, "confidence": confidence, "samples": risk.samples}
    report.data |= {"directions": directions, "magnitudes": limits, "nominal_magnitudes": nominal}
    report.data["costs"] = list(map(asdict, costs))
    report.data["failures"] = list(map(asdict, failures))
    if arguments.output:
        _draw(analysis, risk, level, arguments, report)
    return report


def _draw(analysis: Analysis, risk: Risk, level: Any, arguments: Namespace, report: Report) -> None:
    from robustness_ros.drawing.polar import draw_polar
    from robustness_ros.tasks.risk.quantiles import samples_needed

    bands = sorted(
        share for share in {*_BANDS, arguments.confidence} if samples_needed(share) <= risk.samples
    )
    curves = {f"at {100 * share:g}% confidence": risk.max_acceleration(level, share) for share in bands}
    title = "Acceleration of the carrier that holds (m/s²)"
    figure = draw_polar(
        level, {"as given": analysis.max_acceleration(level)}, analysis.scene.gravity, title, curves
    )
    options.save_picture(figure, arguments.output, report)
