"""Bytes to text, however an editor saved them."""

import json
import re
from typing import NamedTuple

from robustness_ros.errors import SceneError

# What a web page, a chat or a word processor leaves in copied text, with the remedy.
_PASTED = {
    r"^\s*(```|~~~)": "a code fence: delete the fences, and all outside them",
    r"[\xa0\u2007\u202f]": "no-break spaces: replace them with plain ones",
    r"[\u2000-\u200a\u205f\u3000]": "typographic spaces: replace them with plain ones",
    r"[\xad\u200b-\u200f\u2060\ufeff]": "an invisible character, such as a zero-width space: type the line anew",
    r"&(nbsp|quot|amp|lt|gt|#\d+);": "HTML entities, such as &nbsp;: replace them with the plain characters",
    r"(^|[:,\[{-]) *[\u2018\u201c\u201e]": "curly quotes: replace them with straight ones",
    r"^ *[\u2010-\u2015\u2022\u2212]|[ ,\[][\u2010-\u2015][\d.]": "a typographic dash or bullet: replace it with -",
}


class Decoded(NamedTuple):
    """Text whose lines end in "\\n", and whether its code page had to be guessed."""

    text: str
    guessed: bool


def decode(data: bytes) -> Decoded:
    """Read UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or else Windows-1252."""
    encoding = json.detect_encoding(data)
    guessed = False
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if not encoding.startswith("utf-8"):
            raise SceneError(f"the file is not text, or is damaged {encoding.upper()}") from None
        text = "".join(map(_line, data.removeprefix(b"\xef\xbb\xbf").splitlines(True)))
        guessed = True
    text = text.lstrip("\ufeff").rstrip("\0\x1a")  # a doubled mark; padding, or DOS's end-of-file byte
    if "\0" in text:
        raise SceneError("the file is not text")
    return Decoded(text.replace("\r\n", "\n").replace("\r", "\n"), guessed)


def pasting_fault(text: str) -> str:
    """For a file that could not be read: its first line that pasting has spoilt, and the remedy. Else empty."""
    lines = [re.split(r"(?:^| )#", line, maxsplit=1)[0] for line in text.split("\n")]
    for pattern, fault in _PASTED.items():
        search = re.compile(pattern).search
        if number := next((number for number, line in enumerate(lines, 1) if search(line)), 0):
            return f"line {number} has {fault}"
    return ""


def _line(data: bytes) -> str:
    """Each line is judged alone, so that one pasted byte does not spoil the names in a UTF-8 file."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")
