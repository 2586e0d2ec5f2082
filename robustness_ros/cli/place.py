"""Find where to put an item down, or check poses from another planner.

robustness place example:table --item example:cube -o places.png
robustness place example:table --item example:cube --pose 0 0 0.27
robustness place example:table --item example:cube --upright --clearance 0.03
robustness place example:gap --item example:plank --on left right
robustness place example:stack --object top

An item from --item is always added as a new object, so a second `cube` becomes `cube_2`.

JSON keys: item, placements, reason.
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from typing import TYPE_CHECKING

from robustness_ros.cli import options
from robustness_ros.cli.examples import scene_path
from robustness_ros.cli.progress import progress
from robustness_ros.cli.report import Report, amount, coordinates, table
from robustness_ros.errors import QueryError

if TYPE_CHECKING:
    from robustness_ros.analysis import Analysis
    from robustness_ros.scene import Pose, Scene, SceneObject
    from robustness_ros.tasks import Placement

_FIELDS = (
    "position",
    "orientation",
    "collides",
    "stable",
    "robustness",
    "max_acceleration",
    "touching",
    "reason",
)
_SETTINGS = ("count", "time_budget", "on", "rank_by", "clear_approach", "upright", "clearance", "confidence")


def add_arguments(parser: ArgumentParser) -> None:
    options.add_scene(parser)
    add = parser.add_argument_group("the item").add_argument
    add("--item", metavar="FILE", help="a scene file that holds the item")
    add("--object", metavar="NAME", help="which object of --item; without that, the object of SCENE to move")
    add = parser.add_argument_group("planning").add_argument
    add("--seed", type=options.whole(0, 2**32 - 1), default=0, help="default: 0")
    add("--count", type=options.whole(1, 1000), default=3, metavar="N", help="poses to return: 3")
    add("--time-budget", type=options.number, default=5.0, metavar="SECONDS", help="default: 5")
    corners = ("X0", "Y0", "Z0", "X1", "Y1", "Z1")
    add(
        "--region",
        nargs=6,
        type=options.number,
        metavar=corners,
        help="the lowest and highest corner of a box for the item's centre of mass",
    )
    add(
        "--rank-by", choices=("robustness", "acceleration"), default="robustness", help="default: %(default)s"
    )
    add("--on", nargs="+", metavar="NAME", help="the objects that the item may rest on; default: all")
    add("--clear-approach", action="store_true", help="the way down from above must be free")
    add("--upright", action="store_true", help="the item's own z axis must point up")
    add = parser.add_argument
    room = "keep this much free around the item's sides, for a gripper"
    add("--clearance", type=options.number, default=0.0, metavar="METRES", help=room)
    sure = "give and rank by the limits that hold with this probability, such as 0.95"
    add("--confidence", type=options.number, metavar="P", help=sure)
    pose = "X Y Z [QX QY QZ QW]: check this pose instead of planning; may be repeated"
    add("--pose", nargs="+", type=options.number, action="append", default=[], metavar="N", help=pose)
    scene_file = options.new_file((".yaml", ".yml", ".json"))
    add(
        "--save", type=scene_file, metavar="FILE", help="write the scene with the item at the first good pose"
    )
    options.add_picture(parser, "the poses")


def run(arguments: Namespace) -> Report:
    from robustness_ros.scene import save_scene
    from robustness_ros.tasks import check_placement

    analysis = options.analysis_of(arguments)
    item = _item(analysis.scene, arguments)
    report = Report.on(analysis)
    if arguments.pose:
        poses = [_pose(values) for values in arguments.pose]
        reason = ""
        with progress("checking") as update:
            placements = check_placement(
                analysis,
                item,
                poses,
                clearance=arguments.clearance,
                confidence=arguments.confidence,
                progress=update,
            )
    else:
        placements, reason = _plan(analysis, item, arguments)
    good = [placement for placement in placements if placement.stable and not placement.collides]
    report.succeeded = bool(good)
    report.lines = (
        [*_table(placements), *[reason] * bool(reason)] if placements else [f"no placement: {reason}"]
    )
    found = [{key: getattr(placement, key) for key in _FIELDS} for placement in placements]
    report.data |= {"item": item.name, "placements": found, "reason": reason}
    if arguments.save and good:
        save_scene(analysis.scene.with_objects(item.moved(good[0].pose)), arguments.save)
        report.wrote(arguments.save, "saved")
    if arguments.output:
        _draw(analysis.scene, item, placements, reason, arguments, report)
    return report


def _item(scene: Scene, arguments: Namespace) -> SceneObject:
    from robustness_ros.scene import load_scene

    if not arguments.item and not arguments.object:
        raise QueryError("give --item FILE, or --object NAME to move an object of the scene")
    if not arguments.item:
        return scene.object(arguments.object)
    source = load_scene(scene_path(arguments.item))
    movable = [item for item in source.objects if not item.fixed]
    if not arguments.object and len(movable) != 1:
        raise QueryError(
            f"{arguments.item} has {len(movable)} movable objects; choose one with --object NAME"
        )
    item = source.object(arguments.object) if arguments.object else movable[0]
    # An item from a file is always one more object, and keeps the friction that its own file gives it.
    names = (f"{item.name}_{number}" if number > 1 else item.name for number in count(1))
    name = next(name for name in names if name not in scene.names)
    return replace(item, name=name, friction=source.friction if item.friction is None else item.friction)


def _pose(values: list[float]) -> Pose:
    from robustness_ros.scene import Pose

    if len(values) not in (3, 7):
        raise QueryError(f"--pose takes X Y Z, or X Y Z QX QY QZ QW, not {len(values)} numbers")
    return Pose(values[:3], values[3:] or (0, 0, 0, 1))


def _plan(analysis: Analysis, item: SceneObject, arguments: Namespace) -> tuple[list[Placement], str]:
    from robustness_ros.tasks import plan_placement

    settings = {key: getattr(arguments, key) for key in _SETTINGS}
    region = arguments.region and (arguments.region[:3], arguments.region[3:])
    with progress("placing") as update:
        placements = plan_placement(
            analysis, item, arguments.seed, region=region, progress=update, **settings
        )
    return list(placements), placements.reason


def _table(placements: Sequence[Placement]) -> list[str]:
    last = "touches, or what is wrong" if any(found.reason for found in placements) else "touches"
    rows = [["", "position (m)", "orientation (x y z w)", "weakest push", "level acceleration", last]]
    for rank, found in enumerate(placements, 1):
        limits = [amount(found.robustness, "N"), amount(found.max_acceleration, "m/s^2")]
        rows.append(
            [
                f"{rank}.",
                coordinates(found.position),
                coordinates(found.orientation),
                *limits,
                found.reason or ", ".join(found.touching),
            ]
        )
    return table(rows)


def _caption(found: Placement) -> str:
    if found.collides or not found.stable:
        return "collides" if found.collides else "unstable"
    return f"{amount(found.robustness, 'N')}, {amount(found.max_acceleration, 'm/s²')}"


def _draw(
    scene: Scene,
    item: SceneObject,
    placements: list[Placement],
    reason: str,
    arguments: Namespace,
    report: Report,
) -> None:
    from robustness_ros.drawing.plans import draw_placements

    captions = [f"{rank}. {_caption(found)}" for rank, found in enumerate(placements, 1)]
    title = f"Poses of {item.name}, with the weakest push and level acceleration afterwards"
    poses = [found.pose for found in placements]
    figure = draw_placements(scene, item, poses, captions, title if poses else reason, arguments.view)
    options.save_picture(figure, arguments.output, report)
