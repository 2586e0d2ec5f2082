"""Plan a load that stands at every step and survives the trip, or check the order of a finished one.

robustness load example:pallet --items example:cartons --min-acceleration 1.5 --upright -o plan.png
robustness load pallet.yaml --items order.csv --region 0 0 0 1.2 0.8 2 --save plan.yaml
robustness load plan.yaml --check --order plan.order.csv

JSON keys: order, poses, left_out, volume_share, horizontal_limit, timed_out; with --check, the fields of a
LoadingCheck.
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from robustness_ros.cli import carton_files, options
from robustness_ros.cli.examples import scene_path
from robustness_ros.cli.loading_report import add_limits, add_loading
from robustness_ros.cli.progress import progress
from robustness_ros.cli.report import Report, coordinates, table
from robustness_ros.errors import QueryError

if TYPE_CHECKING:
    from collections.abc import Sequence

    from robustness_ros.analysis import Analysis
    from robustness_ros.scene import Scene, SceneObject
    from robustness_ros.tasks import LoadPlan

_SETTINGS = ("upright", "min_acceleration", "time_budget", "seed", "clearance")


def add_arguments(parser: ArgumentParser) -> None:
    options.add_scene(parser)
    add = parser.add_argument_group("planning").add_argument
    add(
        "--items",
        metavar="FILE",
        help="a scene file whose movable objects are to go on SCENE, or a packer's file",
    )
    corners = ("X0", "Y0", "Z0", "X1", "Y1", "Z1")
    add(
        "--region", nargs=6, type=options.number, metavar=corners, help="a box that must hold each item whole"
    )
    add("--upright", action="store_true", help="each item's own z axis must point up")
    level = "that the load must take in every level direction; default: 0"
    add("--min-acceleration", type=options.number, default=0.0, metavar="M_S2", help=level)
    room = "keep this much free around each item's sides, for a gripper"
    add("--clearance", type=options.number, default=0.0, metavar="METRES", help=room)
    add("--time-budget", type=options.number, default=60.0, metavar="SECONDS", help="default: 60")
    add("--seed", type=options.whole(0, 2**32 - 1), default=0, help="default: 0")
    saved = "write the finished load, and beside it the order, as NAME.order.csv"
    add("--save", type=options.new_file((".yaml", ".yml", ".json")), metavar="FILE", help=saved)
    carton_files.add_arguments(parser)
    add = parser.add_argument_group("checking").add_argument
    add("--check", action="store_true", help="SCENE is a finished load: check each step of building it")
    add("--order", metavar="CSV", help="a table with the items' names; default: the order of SCENE's objects")
    add(
        "--already-there", nargs="+", default=[], metavar="NAME", help="the movable objects that have no step"
    )
    options.add_picture(parser, "the steps")


def run(arguments: Namespace) -> Report:
    if bool(arguments.items) == arguments.check:
        raise QueryError("give either --items FILE to plan a load, or --check to check a finished one")
    if arguments.check and arguments.save:
        raise QueryError("--save is for a plan; --check writes no scene")
    if arguments.items and (arguments.order or arguments.already_there):
        raise QueryError("--order and --already-there go with --check; a plan finds its own order")
    analysis = options.analysis_of(arguments)
    return _check(analysis, arguments) if arguments.check else _plan(analysis, arguments)


def _check(analysis: Analysis, arguments: Namespace) -> Report:
    from robustness_ros.scene.files.disk import read_bytes
    from robustness_ros.scene.limits import MAX_SCENE_BYTES
    from robustness_ros.tasks.loading.files.tables import read_order
    from robustness_ros.tasks.loading.order import checked_order

    file = arguments.order
    names = read_order(read_bytes(Path(file), MAX_SCENE_BYTES), file) if file else None
    order = checked_order(analysis.scene, names, arguments.already_there)
    report = Report()
    check = add_loading(analysis, order, report, order.already_there)
    report.succeeded = check.safe
    _draw(
        analysis.scene.without(*order[check.step or len(order) :]),
        order[: check.step],
        check.reason,
        arguments,
        report,
    )
    return report


def _plan(analysis: Analysis, arguments: Namespace) -> Report:
    from robustness_ros.tasks import plan_load

    items = _items(arguments)
    settings = {key: getattr(arguments, key) for key in _SETTINGS}
    region = arguments.region and (arguments.region[:3], arguments.region[3:])
    with progress("planning stages") as update:
        plan = plan_load(analysis, items, region, progress=update, **settings)
    report = _report_on(plan)
    if not plan.timed_out:  # or the limits along the axes could take longer than the budget did
        add_limits(analysis.updated(plan.scene), report)
    if arguments.save and plan.order:
        _save(plan, Path(arguments.save), report)
    _draw(plan.scene, plan.order, "", arguments, report)
    return report


def _items(arguments: Namespace) -> list[SceneObject]:
    from robustness_ros.scene import load_scene
    from robustness_ros.scene.files.fields import within
    from robustness_ros.tasks.loading.files.cartons import items_of

    if (cartons := carton_files.cartons_in(arguments.items, arguments)) is not None:
        with within(arguments.items):
            return items_of(cartons)
    source = load_scene(scene_path(arguments.items))
    movable = [item for item in source.objects if not item.fixed]
    if not movable:
        raise QueryError(f"{arguments.items} has no movable objects")
    return [replace(item, friction=source.friction) if item.friction is None else item for item in movable]


def _report_on(plan: LoadPlan) -> Report:
    placed = [plan.scene.object(name) for name in plan.order]
    rows = [
        [f"{step}.", item.name, coordinates(item.position), coordinates(item.orientation)]
        for step, item in enumerate(placed, 1)
    ]
    lines = table([["", "item", "position (m)", "orientation (x y z w)"], *rows]) if rows else []
    lines += [f"left out: {name}. {reason}" for name, reason in plan.left_out.items()]
    count = f"{len(placed)} of {len(placed) + len(plan.left_out)} items"
    lines.append(f"placed {count}, which is {plan.volume_share:.0%} of their volume")
    if plan.timed_out:
        lines.append(f"The time budget cut the search short. The load takes {plan.acceleration:.4g} m/s^2.")
    data = {
        "order": plan.order,
        "poses": {item.name: {"position": item.position, "orientation": item.orientation} for item in placed},
        "left_out": dict(plan.left_out),
        "volume_share": plan.volume_share,
        "horizontal_limit": plan.acceleration,
        "timed_out": plan.timed_out,
    }
    return Report(lines, data, succeeded=bool(placed))


def _save(plan: LoadPlan, path: Path, report: Report) -> None:
    from robustness_ros.scene import save_scene
    from robustness_ros.scene.files.disk import write_bytes
    from robustness_ros.tasks.loading.files.tables import order_bytes

    save_scene(plan.scene, path)
    report.wrote(str(path), "saved")
    write_bytes(path.with_suffix(".order.csv"), order_bytes(plan.scene, plan.order))
    report.wrote(str(path.with_suffix(".order.csv")), "saved_order")


def _draw(scene: Scene, order: Sequence[str], title: str, arguments: Namespace, report: Report) -> None:
    if arguments.output:
        from robustness_ros.drawing.steps import draw_loading

        options.save_picture(draw_loading(scene, order, title, arguments.view), arguments.output, report)
