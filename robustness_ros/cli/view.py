"""Open the scene in 3D in a browser: click a point for its force, build and change the scene, and play a trip.

robustness view example:workbench
robustness view example:table --trajectory drive.csv

With no scene, it starts with an empty floor.
"""

import ipaddress
import json
import os
import sys
import threading
import warnings
import webbrowser
from argparse import ArgumentParser, Namespace
from pathlib import Path
from urllib.parse import urlsplit

from robustness_ros.cli import options
from robustness_ros.cli.examples import scene_path
from robustness_ros.cli.report import Report
from robustness_ros.cli.resolution import add_resolution, resolution_of
from robustness_ros.errors import RobustnessError, SceneWarning


def add_arguments(parser: ArgumentParser) -> None:
    options.add_scene(parser, default="example:floor")
    add = parser.add_argument
    add(
        "--host",
        default="127.0.0.1",
        help="the address to listen on; default: %(default)s, this computer only",
    )
    add(
        "--port",
        type=options.whole(0, 65535),
        default=8080,
        help="0 takes any free one; default: %(default)s",
    )
    add("--trajectory", metavar="CSV", help="poses of the scene frame over time, to play with their margins")
    add("--no-browser", action="store_true", help="only print the address")
    add_resolution(parser)


def run(arguments: Namespace) -> Report:
    """Serves until Ctrl-C, which leaves as KeyboardInterrupt."""
    try:
        import viser  # noqa: F401
    except ImportError as error:
        raise RobustnessError(
            f"the viewer needs viser: run `pip install viser`, or install this package's extra `view` ({error})"
        ) from None
    from robustness_ros.scene.files.disk import read_bytes
    from robustness_ros.viewer.playback import MOST_BYTES, MotionFile
    from robustness_ros.viewer.server import Viewer

    motion = None
    if arguments.trajectory:
        file = Path(arguments.trajectory)
        motion = MotionFile(file.name, read_bytes(file, MOST_BYTES))
    analysis = options.analysis_of(arguments)
    stem = Path(scene_path(arguments.scene)).stem
    viewer = Viewer(
        analysis, arguments.host, arguments.port, resolution_of(arguments, analysis), stem, motion
    )
    try:
        if not ipaddress.ip_address(urlsplit(viewer.url).hostname or "").is_loopback:
            _warn("there is no password: whoever reaches this address can see the scene, and save files here")
        said = f"The viewer is at {viewer.url} (Ctrl-C stops it)"
        print(json.dumps({"url": viewer.url}) if arguments.json else said, flush=True)
        if not arguments.no_browser and _has_desktop():
            threading.Thread(target=webbrowser.open, args=(viewer.url,), daemon=True).start()
        viewer.run()
    finally:
        viewer.close()
        if viewer.has_unsaved_changes:
            _warn("the last changes to the scene were not saved")
    return Report()


def _has_desktop() -> bool:
    """Without one, `webbrowser` would start a text browser in this terminal."""
    return sys.platform != "linux" or bool(os.environ.keys() & {"DISPLAY", "WAYLAND_DISPLAY", "BROWSER"})


def _warn(message: str) -> None:
    warnings.warn(message, SceneWarning, stacklevel=1)
