"""The text of a description, which may be given as it is or as a path."""

import os
from dataclasses import dataclass
from pathlib import Path

from robustness_ros.errors import QueryError, SceneError
from robustness_ros.scene.checks import shown
from robustness_ros.scene.files.decoding import decode


@dataclass(frozen=True)
class Source:
    text: str
    name: str  # for messages


def read_source(given: str | os.PathLike, what: str) -> Source:
    """A string is the text itself if it has several lines, or starts as XML or as a YAML mapping does."""
    if not isinstance(given, str | os.PathLike):
        raise QueryError(f"Expected a path or text for {what}, not {type(given).__name__}.")
    if isinstance(given, str):
        text = given.lstrip("\ufeff")
        if not text.strip():
            raise QueryError(f"Expected a path or text for {what}, not an empty string.")
        if "\n" in text or text.lstrip().startswith(("<", "{")):
            return Source(text, what)
    try:
        return Source(decode(Path(given).expanduser().read_bytes()).text, str(given))
    except OSError as error:
        raise QueryError(f"Cannot read {what} {shown(str(given))}: {error.strerror}.") from None
    except (SceneError, ValueError) as error:
        raise QueryError(f"Cannot read {what} {shown(str(given))}: {error}.") from None


def unknown(kind: str, name: object, valid: list[str]) -> str:
    """The message for a link or a joint that the robot does not have."""
    return f"The robot has no {kind} {shown(name)}. Its {kind}s are: {', '.join(valid) or 'none'}."


def number(text: object, what: str) -> float:
    """A number that a file spells. It may be infinite."""
    try:
        value = float(str(text))
    except ValueError:
        value = float("nan")
    if value != value:
        raise QueryError(f"{what} must be a number, not {shown(text)}.")
    return value
