"""Reads and writes the state file.

It is one JSON object: `format`, `version`, `crc32` and `state`. The checksum is of `state`, as `json.dumps` writes it.
Raise `VERSION` with any change that an earlier tracker could not read, and go on reading every earlier version.
"""

from __future__ import annotations

import json
import os
import zlib
from itertools import count
from pathlib import Path
from typing import Any

from robustness_ros.errors import SceneError
from robustness_ros.nodes.tracker.state import cdr
from robustness_ros.nodes.tracker.state.saved import Saved
from robustness_ros.nodes.tracker.state.scene_values import scene_of, values_of
from robustness_ros.nodes.tracker.state.unversioned import read_unversioned
from robustness_ros.scene.checks import shown
from robustness_ros.scene.files.disk import write_bytes

VERSION = 1

_FORMAT = "robustness_ros tracker state"
# What building values out of damaged ones raises.
_DAMAGE = (SceneError, ValueError, TypeError, LookupError, AttributeError, RecursionError)


class _Newer(Exception):
    """The file is of a later version."""


def write_state(path: Path, saved: Saved) -> None:
    """Replace the file in one step, so that a failure leaves the old one. Raises OSError."""
    state = {
        "scene": None if saved.scene is None else values_of(saved.scene),
        "held": sorted(saved.held),
        "detections": saved.detections,
        "planned": saved.planned,
    }
    document = {"format": _FORMAT, "version": VERSION, "crc32": _checksum(state), "state": state}
    write_bytes(path, json.dumps(document).encode())


def read_state(path: Path) -> Saved:
    """All that a file of this or any earlier release holds, or a SceneError that names the file and the cause."""
    try:
        data = path.read_bytes()
        return read_unversioned(data) if cdr.is_serialised(data) else _read_versioned(data)
    except OSError as error:
        cause = error.strerror
    except _Newer as error:
        cause = f"its version, {error}, is newer than this release reads ({VERSION}); upgrade robustness_ros"
    except KeyError as error:
        cause = f"it is damaged: {error} is missing"
    except _DAMAGE as error:
        cause = f"it is damaged: {error}"
    raise SceneError(f"cannot resume from state_file {shown(str(path))}: {cause}")


def set_aside(path: Path) -> Path:
    """Give a file that cannot be read a new name beside its own, and return that. Raises OSError."""
    file = Path(os.path.realpath(path))
    names = (file.with_name(f"{file.name}.unread.{number}") for number in count(1))
    return file.rename(next(name for name in names if not os.path.lexists(name)))


def _read_versioned(data: bytes) -> Saved:
    if not data:
        raise ValueError("it is empty")
    document = json.loads(data)
    if not isinstance(document, dict) or document.get("format") != _FORMAT:
        raise ValueError("it is not a tracker's state file")
    if document["version"] > VERSION:
        raise _Newer(document["version"])
    state = document["state"]
    if document["crc32"] != _checksum(state):
        raise ValueError("its checksum does not match")
    return Saved(
        scene=None if state["scene"] is None else scene_of(state["scene"]),
        held=frozenset(state["held"]),
        detections=state["detections"],
        planned=state["planned"],
    )


def _checksum(state: Any) -> int:
    return zlib.crc32(json.dumps(state).encode())
