"""Draw the push that every surface point takes, as a picture or a coloured mesh.

robustness map example:table -o table.png

To stay within 1 GB of memory, a map has at most 250,000 points: one box at a resolution of 204, or 162 boxes at 16. A
higher --resolution is refused, with the highest that the scene allows. Large fixed boxes are cropped, and a fixed
wall in front of an object is drawn see-through. A mesh file keeps the scene's axes, and never replaces one that the
scene uses.

JSON keys: least_force for each object, scale, output.
"""

from __future__ import annotations

import math
from argparse import ArgumentParser, Namespace
from pathlib import Path

from robustness_ros.cli import options
from robustness_ros.cli.examples import scene_path
from robustness_ros.cli.progress import progress
from robustness_ros.cli.report import Report, amount, table
from robustness_ros.cli.resolution import add_resolution, resolution_of
from robustness_ros.errors import QueryError

_MESHES = (".glb", ".ply")


def add_arguments(parser: ArgumentParser) -> None:
    options.add_scene(parser)
    add = parser.add_argument
    formats = options.new_file(options.PICTURES + _MESHES)
    add(
        "-o", "--output", type=formats, metavar="FILE", help="a picture, .glb or .ply; default: SCENE_map.png"
    )
    add(
        "--view",
        nargs=2,
        type=options.number,
        action="append",
        default=[],
        metavar=("AZIMUTH", "ELEVATION"),
        help="in degrees; repeat it for several panels",
    )
    add_resolution(parser)
    add(
        "--tolerance", type=options.number, default=0.02, help="the fraction that values may fall short: 0.02"
    )


def run(arguments: Namespace) -> Report:
    from robustness_ros.drawing.heat_map import draw_heat_map, force_scale, save_colored_mesh
    from robustness_ros.tasks import heat_map

    output = arguments.output or f"{Path(scene_path(arguments.scene)).stem}_map.png"
    _check_not_an_input(output, arguments.scene)
    analysis = options.analysis_of(arguments)
    resolution = resolution_of(arguments, analysis)
    report = Report.on(analysis)
    with progress("mapping") as update:
        maps = heat_map(analysis, resolution, arguments.tolerance, update)
    least = {surface.name: float(surface.forces.min(initial=math.inf)) for surface in maps}
    scale = force_scale(maps)
    report.data |= {"least_force": least, "scale": {"low": scale.low, "high": scale.high}}
    if not maps:
        report.lines.append("Nothing in the scene can move.")
    elif analysis.stable:
        report.lines += table(
            [["object", "least push"], *([name, amount(f, "N")] for name, f in least.items())]
        )
    if Path(output).suffix.lower() in _MESHES:
        save_colored_mesh(analysis.scene, maps, output)
        ends = f"dark blue {amount(scale.low, 'N')} or less, yellow {amount(scale.high, 'N')} or more"
        report.lines.append(f"colours: {ends}, pale blue infinite")
        report.wrote(output)
    elif analysis.stable:
        options.save_picture(draw_heat_map(analysis.scene, maps, arguments.view), output, report)
    else:
        options.save_picture(
            options.verdict_picture(analysis, next(iter(arguments.view), None)), output, report
        )
    return report


def _check_not_an_input(output: str, scene: str) -> None:
    """mug.yaml and -o mug.ply is an easy slip, which would replace the scan."""
    from robustness_ros.scene.files.reading import scene_and_mesh_files

    file = Path(output)
    if file.suffix.lower() in _MESHES and file.exists():
        _, meshes = scene_and_mesh_files(scene_path(scene))
        if any(map(file.samefile, meshes)):
            raise QueryError(f"{output} is a mesh of this scene; give another --output")
