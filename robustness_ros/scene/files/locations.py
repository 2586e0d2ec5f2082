"""From a path, a file:// or a package:// address to a file, with no need of ROS."""

import os
import re
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote
from xml.etree import ElementTree

from robustness_ros.errors import SceneError
from robustness_ros.scene.checks import shown

_ADDRESS = re.compile(r"([A-Za-z][A-Za-z0-9+.-]+)://(.*)", re.DOTALL)


def locate(address: str | os.PathLike[str], beside: Path | None = None) -> Path:
    """The file that an address means, written in the file `beside`. It need not exist."""
    text = os.fspath(address)
    if not text:
        raise SceneError("the file name is empty")
    # An installed scene can be a link into its source folder; its meshes may be at either end.
    folders = [Path()] if beside is None else [beside.parent, Path(os.path.realpath(beside)).parent]
    if match := _ADDRESS.fullmatch(text):
        scheme = match[1].lower()
        text = match[2]
        if scheme == "package":
            package, _, text = text.partition("/")
            folders = _package_folders(package, folders[-1])
            text = text.lstrip("/")
        elif scheme == "file":
            text = unquote(re.sub("^localhost/", "/", text))
        else:
            raise SceneError(f"{shown(address)}: only paths, file:// and package:// can be read")
    spellings = [os.path.expanduser(text), text.replace("\\", "/")]
    candidates = [folder / spelling for spelling in spellings for folder in folders]
    return next(filter(os.path.exists, candidates), candidates[0])


def _package_folders(package: str, start: Path) -> list[Path]:
    """The package's share folder in each sourced workspace, then its sources if they hold `start`."""
    prefixes = filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep))
    installed = [Path(prefix, "share", package) for prefix in prefixes]
    folders = [*filter(os.path.isdir, installed)][:1] + [*_source_folders(package, start)][:1]
    if not package or not folders:
        raise SceneError(
            f"package {shown(package)} is not in AMENT_PREFIX_PATH; build and source its workspace"
        )
    return folders


def _source_folders(package: str, start: Path) -> Iterator[Path]:
    for folder in (start.absolute(), *start.absolute().parents):
        try:
            name = ElementTree.parse(folder / "package.xml").findtext("name", "")
        except (OSError, ElementTree.ParseError):
            continue
        if name.strip() == package:
            yield folder
