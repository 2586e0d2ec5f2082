"""Find the largest push that a point takes, and what gives way.

  robustness query example:table --object slab --point -0.2 0 0.21 --direction 1 0 0

With --force and --torque instead, find the factor by which all of them together can grow:

  robustness query example:cube --torque cube 0 0 1

--hold and --hold-torque add loads that stay as they are, as when one hand holds while the other pushes.

JSON keys: force or factor, mode, moving, motions; with several pushes, these describe the weakest, and results lists
them all.
"""

from __future__ import annotations

import math
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from robustness_ros.cli import options
from robustness_ros.cli.report import Report, amount, collapse_data, coordinates
from robustness_ros.errors import QueryError

if TYPE_CHECKING:
    from robustness_ros.analysis import Analysis, Collapse, Load

FORCE = "OBJECT FX FY FZ [X Y Z]"
_TORQUE = "OBJECT TX TY TZ"
_UPPER_BOUND = "upper bound, by the equilibrium method"


def add_arguments(parser: ArgumentParser) -> None:
    options.add_scene(parser)
    add = parser.add_argument_group("a push (repeat the options for several, each on its own)").add_argument
    add("--object", action="append", default=[], metavar="NAME", help="default: the nearest surface")
    add("--point", **options.vectors("where, in metres"))
    add("--direction", **options.vectors("which way; any length"))
    add = parser.add_argument_group("loads, each of which may be repeated").add_argument
    load: dict[str, Any] = {"nargs": "+", "action": "append", "default": [], "metavar": ("OBJECT", "N")}
    add("--force", **load, help=f"{FORCE}: newtons, at a point or else at the centre of mass")
    add("--torque", **load, help=f"{_TORQUE}: newton metres")
    add("--hold", **load, help="as --force, but it does not grow")
    add("--hold-torque", **load, help="as --torque, but it does not grow")
    options.add_picture(parser, "the collapse motion; of several pushes, the weakest")


def run(arguments: Namespace) -> Report:
    standing = loads_of(arguments.hold, arguments.hold_torque, "--hold", "--hold-torque")
    growing = loads_of(arguments.force, arguments.torque, "--force", "--torque")
    if growing and (arguments.point or arguments.direction or arguments.object):
        raise QueryError(
            "--force and --torque name their own object and point; drop --object, --point, --direction"
        )
    if not growing and not (arguments.point and arguments.direction):
        raise QueryError("give --point X Y Z and --direction X Y Z, or else --force or --torque")
    analysis = options.analysis_of(arguments)
    report = Report.on(analysis)
    if growing:
        collapse = analysis.load_factor(growing, standing)
        report.lines += [f"load factor: {amount(collapse.limit)}", f"  {collapse.describe()}"]
        report.data |= {"factor": collapse.limit, **collapse_data(collapse)}
        if bounding := options.upper_bound_of(analysis):
            report.data["upper_bound"] = bound = max(
                bounding.load_factor(growing, standing).limit, collapse.limit
            )
            report.lines.append(f"  {_UPPER_BOUND}: {amount(bound)}")
    else:
        collapse, growing = _push(analysis, arguments, standing, report)
    if arguments.output:
        _draw(
            analysis,
            collapse,
            [_scaled(load, collapse.limit) for load in growing] + standing,
            arguments,
            report,
        )
    return report


def _push(
    analysis: Analysis, arguments: Namespace, standing: list[Load], report: Report
) -> tuple[Collapse, list[Load]]:
    """Report each push. Returns the weakest, and a load of one newton that stands for it."""
    from robustness_ros.analysis import Load

    count = max(len(arguments.point), len(arguments.direction))
    points = _each(arguments.point, count, "--point")
    directions = _each(arguments.direction, count, "--direction")
    names = _each(arguments.object, count, "--object") if arguments.object else _nearest(analysis, points)
    collapses = analysis.explain(names, points, directions, standing=standing)
    results: list[dict[str, Any]] = []
    bounding = options.upper_bound_of(analysis)
    bounds = list(bounding.robustness(names, points, directions, 0, standing)) if bounding else []
    for name, point, direction, collapse in zip(names, points, directions, collapses, strict=True):
        where = f"{name} at {coordinates(point)} m, along {coordinates(direction)}"
        report.lines += [f"{where}: {amount(collapse.limit, 'N')}", f"  {collapse.describe()}"]
        push = {"object": name, "point": point, "direction": direction, "force": collapse.limit}
        if bounding:
            push["upper_bound"] = bound = max(float(bounds[len(results)]), collapse.limit)
            report.lines.append(f"  {_UPPER_BOUND}: {amount(bound, 'N')}")
        results.append(push | collapse_data(collapse))
    weakest = min(range(count), key=lambda index: collapses[index].limit)
    report.data |= results[weakest] | {"results": results}
    unit = tuple(value / math.hypot(*directions[weakest]) for value in directions[weakest])
    return collapses[weakest], [Load(names[weakest], unit, points[weakest])]


def _nearest(analysis: Analysis, points: list[list[float]]) -> list[str]:
    from robustness_ros.analysis.queries import rows_by_object, vectors

    found = rows_by_object(analysis.scene, None, vectors(points, "--point"))
    return [name for _, name in sorted((row, name) for name, rows in found.items() for row in rows)]


def _each(values: list, count: int, option: str) -> list:
    if len(values) not in (1, count):
        raise QueryError(
            f"give {option} once, or once for each of the {count} pushes, not {len(values)} times"
        )
    return values * (count // len(values))


def loads_of(
    forces: list[list[str]], torques: list[list[str]], force_option: str, torque_option: str
) -> list[Load]:
    from robustness_ros.analysis import Load

    loads = []
    for name, *words in forces:
        values = _numbers(words, (3, 6), f"{force_option} takes {FORCE}")
        loads.append(Load(name, values[:3], values[3:] or None))
    for name, *words in torques:
        loads.append(Load(name, torque=_numbers(words, (3,), f"{torque_option} takes {_TORQUE}")))
    return loads


def _numbers(words: list[str], lengths: tuple[int, ...], usage: str) -> tuple[float, ...]:
    if len(words) not in lengths:
        raise QueryError(f"{usage}, but has {len(words)} values after the object")
    try:
        return tuple(map(options.number, words))
    except ArgumentTypeError as error:
        raise QueryError(f"{usage}, but {error}") from None


def _scaled(load: Load, limit: float) -> Load:
    """The load at its limit, or as given if that is zero or infinite."""
    import numpy as np

    factor = limit if 0 < limit < math.inf else 1.0
    return replace(load, force=factor * np.asarray(load.force), torque=factor * np.asarray(load.torque))


def _draw(
    analysis: Analysis, collapse: Collapse, loads: list[Load], arguments: Namespace, report: Report
) -> None:
    from robustness_ros.drawing.collapse import draw_collapse

    if analysis.stable:
        figure = draw_collapse(analysis.scene, collapse, loads, view=arguments.view)
    else:
        figure = options.verdict_picture(analysis, arguments.view)
    options.save_picture(figure, arguments.output, report)
