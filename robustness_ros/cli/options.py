"""The options that subcommands share, and what they stand for."""

from __future__ import annotations

import math
import warnings
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from robustness_ros.cli.examples import scene_path
from robustness_ros.cli.report import Report, table
from robustness_ros.errors import SceneWarning

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from robustness_ros.analysis import Analysis
    from robustness_ros.scene import Scene

PICTURES = (".png", ".jpg", ".jpeg", ".svg", ".pdf")
XYZ = ("X", "Y", "Z")


def number(text: str) -> float:
    """An argument that is a finite number."""
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        hint = "; use a decimal point, and spaces between numbers" if "," in text else ""
        raise ArgumentTypeError(f"{text.strip()!r} is not a finite number{hint}")
    return value


def whole(least: int, most: int) -> Callable[[str], int]:
    """The type of an argument that is a whole number in a range."""

    def convert(text: str) -> int:
        if not (text.isascii() and text.isdigit() and len(text) < 100 and least <= int(text) <= most):
            raise ArgumentTypeError(f"{text.strip()!r} is not a whole number from {least} to {most}")
        return int(text)

    return convert


def new_file(suffixes: Sequence[str]) -> Callable[[str], str]:
    """The type of an argument that names a file to write. A slip shows before the long run, not after."""

    def convert(text: str) -> str:
        if Path(text).suffix.lower() not in suffixes:
            raise ArgumentTypeError(f"{text!r} must end in one of {', '.join(suffixes)}")
        if not Path(text).parent.is_dir():
            raise ArgumentTypeError(f"the folder of {text!r} does not exist")
        if Path(text).is_dir():
            raise ArgumentTypeError(f"{text!r} is a folder")
        return text

    return convert


def vectors(help: str) -> dict[str, Any]:
    """The settings of an option that takes three numbers, and may be repeated."""
    return {"nargs": 3, "type": number, "metavar": XYZ, "action": "append", "default": [], "help": help}


def add_scene(parser: ArgumentParser, default: str | None = None) -> None:
    """The scene, the method and the safety margins. With a default, the scene may be left out."""
    optional: dict[str, Any] = {} if default is None else {"nargs": "?", "default": default}
    parser.add_argument(
        "scene", metavar="SCENE", help="a YAML or JSON file, package://..., or example:NAME", **optional
    )
    add = parser.add_argument_group("method and safety margins").add_argument
    add(
        "--method",
        choices=("elastic", "equilibrium", "graph"),
        default="elastic",
        help="default: %(default)s",
    )
    add("--friction-scale", type=number, default=1.0, metavar="FACTOR", help="multiply all friction by this")
    add(
        "--patch-inset",
        type=number,
        default=0.0,
        metavar="M",
        help="shrink contact patches by the pose error",
    )
    add(
        "--fixed-above-mass",
        type=number,
        default=math.inf,
        metavar="KG",
        help="treat heavier objects as fixed",
    )
    add = parser.add_argument_group("poses from a camera").add_argument
    add("--settle", action="store_true", help="first move the objects onto their supports, within the noise")
    for name, metavar, usual in (("position", "M", 0.002), ("angle", "RAD", 0.017)):
        text = f"one standard deviation an axis; implies --settle. Default: {usual}"
        add(f"--{name}-noise", type=number, metavar=metavar, help=text)


def add_picture(parser: ArgumentParser, what: str) -> None:
    """The file to draw in, and where to look from."""
    parser.add_argument("-o", "--output", type=new_file(PICTURES), metavar="PICTURE", help=f"draw {what}")
    parser.add_argument("--view", nargs=2, type=number, metavar=("AZIMUTH", "ELEVATION"), help="in degrees")


def analysis_of(arguments: Namespace) -> Analysis:
    """The analysis that the options of `add_scene` ask for, with its warnings raised."""
    from robustness_ros.analysis import Analysis, Margins
    from robustness_ros.cli.advice import with_settling_advice

    margins = Margins(arguments.friction_scale, arguments.patch_inset, arguments.fixed_above_mass)
    analysis = Analysis(_scene_of(arguments), arguments.method, margins)
    if not hasattr(arguments, "moves"):
        analysis = with_settling_advice(analysis)
    for message in analysis.warnings:
        warnings.warn(message, SceneWarning, stacklevel=1)
    return analysis


def _scene_of(arguments: Namespace) -> Scene:
    """Settled if that was asked for, which leaves `arguments.moves` for `report_moves`."""
    from robustness_ros.scene import load_scene

    scene = load_scene(scene_path(arguments.scene))
    given = {"position": arguments.position_noise, "angle": arguments.angle_noise}
    noise = {name: value for name, value in given.items() if value is not None}
    if not (arguments.settle or noise):
        return scene
    from robustness_ros.tasks import settle_with_report

    settling = settle_with_report(scene, **noise)
    for message in settling.warnings:
        warnings.warn(message, SceneWarning, stacklevel=1)
    arguments.moves = settling.moves
    return settling.scene


def report_moves(arguments: Namespace, report: Report) -> None:
    """Add how far settling moved each object, if the scene was settled."""
    if not hasattr(arguments, "moves"):
        return
    report.data["moves"] = {name: move._asdict() for name, move in arguments.moves.items()}
    rows = [
        [name, f"{1000 * move.distance:.2f} mm", f"{math.degrees(move.angle):.2f} degrees"]
        for name, move in arguments.moves.items()
        if any(move)
    ]
    report.lines += [
        "",
        *(table([["settled", "moved", "turned"], *rows]) if rows else ["Settling moved nothing."]),
    ]


def upper_bound_of(analysis: Analysis) -> Analysis | None:
    """The equilibrium method's analysis, to show beside the elastic method's answers."""
    from robustness_ros.analysis import Analysis

    if analysis.method != "elastic" or not analysis.stable:
        return None
    return Analysis(analysis.scene, "equilibrium", analysis.margins, analysis.interfaces)


def save_picture(figure: Figure, path: str, report: Report) -> None:
    from robustness_ros.drawing.page import save_figure

    save_figure(figure, path)
    report.wrote(path)


def verdict_picture(analysis: Analysis, view: tuple[float, float] | None) -> Figure:
    """The scene with what falls marked, which stands in for any other picture of an unstable scene."""
    from robustness_ros.drawing.collapse import draw_scene

    return draw_scene(analysis.scene, analysis.falling, analysis.verdict, view)
