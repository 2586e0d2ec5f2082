"""Convert a MoveIt .scene file, or a packer's plan, to a scene file.

robustness import cell.scene --density 600 --fixed table wall -o cell.yaml
robustness import plan.csv --length-unit mm --mass-unit kg --base 1.2 0.8
robustness import plans.json --order-id 00100408

A plan is a CSV, or the JSON of BED-BPP. Each step of it is checked, and the scene lists its cartons in their order.
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from robustness_ros.cli import carton_files, options
from robustness_ros.cli.loading_report import add_loading
from robustness_ros.cli.report import Report, amount, table
from robustness_ros.errors import QueryError

if TYPE_CHECKING:
    from robustness_ros.scene import Scene
    from robustness_ros.tasks.loading.files.cartons import Carton


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    scene_file = options.new_file((".yaml", ".yml", ".json"))
    add("source", metavar="FILE", help="the .scene file, or the plan")
    add("--friction", type=options.number, default=0.5, help="default: %(default)s")
    add("--frame", default="world", help="the scene frame; default: %(default)s")
    add(
        "-o",
        "--output",
        type=scene_file,
        metavar="SCENE",
        help="default: FILE's name with .yaml, in this folder",
    )
    add("--overwrite", action="store_true", help="replace the output if it exists")
    size = "the pallet under a plan, in metres from the plan's origin; default: under all cartons"
    add("--base", nargs=2, type=options.number, metavar=("X", "Y"), help=size)
    carton_files.add_arguments(parser)
    add = parser.add_argument_group("a MoveIt file, which has no masses").add_argument
    add("--density", type=options.number, metavar="KG_M3", help="of every movable object; required")
    add(
        "--fixed", nargs="+", action="extend", default=[], metavar="NAME", help="the objects that cannot move"
    )


def run(arguments: Namespace) -> Report:
    from robustness_ros.analysis import Analysis
    from robustness_ros.scene import save_scene

    cartons = carton_files.cartons_in(arguments.source, arguments)
    scene = _from_moveit(arguments) if cartons is None else _from_plan(cartons, arguments)
    scene = replace(scene, friction=arguments.friction, frame=arguments.frame)
    output = arguments.output or f"{Path(arguments.source).stem}.yaml"
    if Path(output).exists() and Path(output).stat().st_size and not arguments.overwrite:
        raise QueryError(f"{output} exists; give another --output, or --overwrite")
    save_scene(scene, output)
    masses = {item.name: None if item.fixed else item.mass_properties.mass for item in scene.objects}
    report = Report(data={"masses": masses})
    if cartons is None:
        report.lines += table(
            [[name, "fixed" if mass is None else amount(mass, "kg")] for name, mass in masses.items()]
        )
    else:
        report.lines.append(
            f"{len(cartons)} cartons of {amount(sum(carton.mass for carton in cartons), 'kg')} in all"
        )
        add_loading(Analysis(scene), None, report)
    report.wrote(output)
    return report


def _from_moveit(arguments: Namespace) -> Scene:
    from robustness_ros.scene import import_moveit

    if arguments.density is None:
        raise QueryError(f"{arguments.source} is no CSV or BED-BPP plan, and a MoveIt file needs --density")
    scene = import_moveit(arguments.source, arguments.density, arguments.fixed)
    if not any(item.fixed for item in scene.objects):
        names = ", ".join(scene.names) or "none"
        raise QueryError(
            f"nothing is fixed, so everything would fall; give --fixed NAME. The objects: {names}"
        )
    return scene


def _from_plan(cartons: list[Carton], arguments: Namespace) -> Scene:
    from robustness_ros.scene.files.fields import within
    from robustness_ros.tasks.loading.files.cartons import scene_of

    if arguments.density is not None or arguments.fixed:
        raise QueryError("--density and --fixed are for a MoveIt file; a plan has its own masses")
    if arguments.base and min(arguments.base) <= 0:
        raise QueryError("--base takes two lengths above 0")
    with within(arguments.source):
        return scene_of(cartons, arguments.base)
