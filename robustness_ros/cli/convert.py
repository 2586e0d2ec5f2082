"""Convert a MoveIt .scene file, which has no masses, to a scene file.

robustness import cell.scene --density 600 --fixed table wall -o cell.yaml
"""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

from robustness_ros.cli import options
from robustness_ros.cli.report import Report, amount, table
from robustness_ros.errors import QueryError


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    scene_file = options.new_file((".yaml", ".yml", ".json"))
    add("source", metavar="FILE", help="the .scene file")
    add("--density", type=options.number, required=True, metavar="KG_M3", help="of every movable object")
    add(
        "--fixed", nargs="+", action="extend", default=[], metavar="NAME", help="the objects that cannot move"
    )
    add("--friction", type=options.number, default=0.5, help="default: %(default)s")
    add("--frame", default="world", help="the planning frame; default: %(default)s")
    add(
        "-o",
        "--output",
        type=scene_file,
        metavar="SCENE",
        help="default: FILE's name with .yaml, in this folder",
    )
    add("--overwrite", action="store_true", help="replace the output if it exists")


def run(arguments: Namespace) -> Report:
    from robustness_ros.scene import import_moveit, save_scene

    scene = import_moveit(arguments.source, arguments.density, arguments.fixed)
    scene = replace(scene, friction=arguments.friction, frame=arguments.frame)
    if not any(item.fixed for item in scene.objects):
        names = ", ".join(scene.names) or "none"
        raise QueryError(
            f"nothing is fixed, so everything would fall; give --fixed NAME. The objects: {names}"
        )
    output = arguments.output or f"{Path(arguments.source).stem}.yaml"
    if Path(output).exists() and Path(output).stat().st_size and not arguments.overwrite:
        raise QueryError(f"{output} exists; give another --output, or --overwrite")
    save_scene(scene, output)
    masses = {item.name: None if item.fixed else item.mass_properties.mass for item in scene.objects}
    rows = [[name, "fixed" if mass is None else amount(mass, "kg")] for name, mass in masses.items()]
    report = Report(table(rows), {"masses": masses})
    report.wrote(output)
    return report
