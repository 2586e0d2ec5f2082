"""The --resolution of a heat map that is to be drawn."""

from __future__ import annotations

import warnings
from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from robustness_ros.cli import options
from robustness_ros.errors import SceneWarning

if TYPE_CHECKING:
    from robustness_ros.analysis import Analysis

_DEFAULT = 16
_MOST_VERTICES = 250_000  # A picture or the viewer then takes up to about 820 MB.


def add_resolution(parser: ArgumentParser) -> None:
    text = f"the heat map's cells across an object; default: {_DEFAULT}, or fewer in a very large scene"
    parser.add_argument("--resolution", type=options.whole(2, 256), metavar="N", help=text)


def resolution_of(arguments: Namespace, analysis: Analysis) -> int:
    """One that was asked for is refused if it would take too much memory. The default is lowered."""
    from robustness_ros.tasks.geometry.sample_budget import COARSEST, finest_resolution, require_room

    resolution = arguments.resolution or max(finest_resolution(analysis, _DEFAULT, _MOST_VERTICES), COARSEST)
    require_room(analysis, resolution, _MOST_VERTICES)
    if arguments.resolution is None and resolution < _DEFAULT:
        message = f"the heat map has a resolution of {resolution}, the most that fits into 1 GB of memory"
        warnings.warn(message, SceneWarning, stacklevel=1)
    return resolution
