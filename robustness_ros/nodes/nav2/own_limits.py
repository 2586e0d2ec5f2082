"""The robot's own limits, told apart from those that the limiter wrote, across restarts too."""

from __future__ import annotations

import json
import os
from pathlib import Path
from urllib.parse import quote

from robustness_ros.nodes.nav2.smoother_limits import NAMES, Values
from robustness_ros.nodes.runtime.parameters import ParameterError
from robustness_ros.scene.checks import shown
from robustness_ros.scene.files.disk import write_bytes


def default_state_file(smoother: str) -> Path:
    """One for each smoother, by its full name and the ROS domain."""
    home = Path(os.environ.get("ROS_HOME") or "~/.ros").expanduser()
    domain = os.environ.get("ROS_DOMAIN_ID") or "0"
    return home / "robustness_ros" / f"{quote(domain + smoother, safe='')}.json"


class OwnLimits:
    """What the limiter did not write is the robot's.

    Attributes:
        values: None until the smoother has been read, unless the file has them.
    """

    def __init__(self, file: Path) -> None:
        self.values: Values | None = None
        self._file = file
        self._written: list[Values] = []  # what the smoother may hold through us
        self._has_read = False
        try:
            state = json.loads(file.read_text())
            tables = [
                {name: list(map(float, row[name])) for name in NAMES}
                for row in (state["own"], *state["written"])
            ]
            self.values, *self._written = tables
        except (FileNotFoundError, NotADirectoryError):
            pass
        except (OSError, ValueError, LookupError, TypeError) as error:
            raise ParameterError(f"cannot resume from state_file {shown(str(file))}: {error}") from None

    def note_found(self, found: Values) -> None:
        """Take in what the smoother has now."""
        self.values = {name: self._own_row(name, found[name]) for name in NAMES}
        self._written = [found]
        self._has_read = True

    def note_writing(self, wanted: Values) -> None:
        """Before a write, which may or may not arrive."""
        self._written.append(wanted)

    def note_written(self, wanted: Values) -> None:
        self._written = [wanted]

    def save(self) -> None:
        """Raises OSError."""
        self._file.parent.mkdir(parents=True, exist_ok=True)
        write_bytes(self._file, json.dumps({"own": self.values, "written": self._written}).encode())

    def _own_row(self, name: str, found: list[float]) -> list[float]:
        ours = [values[name] for values in self._written if len(values[name]) == len(found)]
        # The file may be of a robot that has been set up anew since. A zero that they share then means nothing.
        if self.values is None or not ours or not (self._has_read or found in ours):
            return found
        own = self.values[name]
        return [
            own[axis] if any(row[axis] == value for row in ours) else value
            for axis, value in enumerate(found)
        ]
