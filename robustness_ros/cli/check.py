"""Say whether a scene stands, and if not, what falls; and what is overloaded.

robustness check example:table --weakest
robustness check example:strapped --top-loads -o crush.png

JSON keys: objects, mass, overloaded; on request weakest, contacts, top_loads.
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from typing import TYPE_CHECKING

from robustness_ros.cli import options
from robustness_ros.cli.progress import progress
from robustness_ros.cli.report import Report, amount, coordinates, table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from robustness_ros.analysis import Analysis
    from robustness_ros.tasks import WeakPoint


def add_arguments(parser: ArgumentParser) -> None:
    options.add_scene(parser)
    parser.add_argument("--weakest", action="store_true", help="find each object's weakest surface point")
    parser.add_argument("--contacts", action="store_true", help="list the contact patches and their forces")
    parser.add_argument("--top-loads", action="store_true", help="list what presses down on each object")
    options.add_picture(parser, "the scene, with what falls in orange, the weakest points or the top loads")


def run(arguments: Namespace) -> Report:
    analysis = options.analysis_of(arguments)
    report = Report.on(analysis)
    objects = analysis.scene.objects
    patches = len(analysis.interfaces)
    mass = sum(item.mass_properties.mass for item in objects if not item.fixed)
    fixed = sum(item.fixed for item in objects)
    summary = f"objects: {len(objects) - fixed} movable ({amount(mass, 'kg')}), {fixed} fixed"
    report.lines = [analysis.verdict, f"{summary}; contact patches: {patches}"]
    report.data |= {"objects": analysis.scene.names, "mass": mass, "overloaded": analysis.overloaded}
    report.succeeded &= not analysis.overloaded
    if analysis.stable and (arguments.top_loads or analysis.overloaded):
        _add_top_loads(analysis, analysis.scene.names if arguments.top_loads else analysis.overloaded, report)
    if arguments.contacts:
        _add_contacts(analysis, report)
    weakest = _add_weakest(analysis, report) if arguments.weakest and analysis.stable else {}
    if arguments.output:
        options.save_picture(_picture(analysis, weakest, arguments), arguments.output, report)
    return report


def _picture(analysis: Analysis, weakest: dict[str, WeakPoint], arguments: Namespace) -> Figure:
    from robustness_ros.drawing.crush import draw_crush_shares
    from robustness_ros.drawing.weak_points import draw_weak_points

    if weakest:
        return draw_weak_points(analysis.scene, weakest, arguments.view)
    if analysis.stable and (arguments.top_loads or analysis.overloaded):
        return draw_crush_shares(analysis.scene, analysis.crush_shares, arguments.view)
    return options.verdict_picture(analysis, arguments.view)


def _add_top_loads(analysis: Analysis, names: Sequence[str], report: Report) -> None:
    rows = [["object", "top load", "max_top_load", "used", ""]]
    for name in names:
        limit = analysis.scene.object(name).max_top_load
        row = [name, amount(round(analysis.top_loads[name], 6), "N"), "none", "", ""]
        if limit is not None:
            share = analysis.crush_shares[name]
            row[2:] = [amount(limit, "N"), amount(round(100 * share, 1), "%"), "OVERLOADED" * (share > 1)]
        rows.append(row)
    report.lines += ["", *table(rows)]
    report.data["top_loads"] = analysis.top_loads


def _add_contacts(analysis: Analysis, report: Report) -> None:
    rows = [["object", "touches", "points", "normal", "friction", "normal force"]]
    report.data["contacts"] = []
    for patch, forces in zip(analysis.interfaces, analysis.rest_forces, strict=True):
        pressing = amount(round(float(forces.sum(axis=0) @ patch.normal), 9) + 0.0, "N")
        if not analysis.stable:  # A scene that falls has no forces at rest.
            pressing = "unknown"
        names = [patch.first, patch.second]
        count = str(len(patch.points))
        rows.append([*names, count, coordinates(patch.normal, 3), amount(patch.friction), pressing])
        values = {key: getattr(patch, key) for key in ("first", "second", "points", "normal", "friction")}
        report.data["contacts"].append(values | {"forces": forces if analysis.stable else None})
    report.lines += ["", *table(rows)]


def _add_weakest(analysis: Analysis, report: Report) -> dict[str, WeakPoint]:
    from robustness_ros.tasks import weakest_points

    with progress("searching") as update:
        weakest = sorted(weakest_points(analysis, progress=update).items(), key=lambda entry: entry[1].force)
    rows = [[n, amount(w.force, "N"), coordinates(w.point), coordinates(w.direction, 3)] for n, w in weakest]
    report.lines += ["", *table([["object", "weakest push", "at (m)", "along"], *rows])]
    report.data["weakest"] = {
        n: {"force": w.force, "point": w.point, "direction": w.direction} for n, w in weakest
    }
    return dict(weakest)
