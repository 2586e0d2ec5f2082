"""Bytes to text, however an editor saved them."""

import json
from typing import NamedTuple

from robustness_ros.errors import SceneError


class Decoded(NamedTuple):
    """Text whose lines end in "\\n", and whether its code page had to be guessed."""

    text: str
    guessed: bool


def decode(data: bytes) -> Decoded:
    """Read UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or else Windows-1252."""
    encoding, guessed = json.detect_encoding(data), False
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if not encoding.startswith("utf-8"):
            raise SceneError(f"the file is not text, or is damaged {encoding.upper()}") from None
        text, guessed = "".join(map(_line, data.removeprefix(b"\xef\xbb\xbf").splitlines(True))), True
    text = text.lstrip("\ufeff").rstrip("\0\x1a")  # a doubled mark; padding, or DOS's end-of-file byte
    if "\0" in text:
        raise SceneError("the file is not text")
    return Decoded(text.replace("\r\n", "\n").replace("\r", "\n"), guessed)


def _line(data: bytes) -> str:
    """Each line is judged alone, so that one pasted byte does not spoil the names in a UTF-8 file."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")
