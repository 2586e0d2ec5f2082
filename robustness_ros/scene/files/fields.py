"""Typed values from the nodes of a scene file, with errors that say where."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise

from robustness_ros.errors import SceneError
from robustness_ros.scene.checks import shown, suggestion
from robustness_ros.scene.files.document import Node

_NUMBER = re.compile(r"[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|nan|inf|infinity)", re.IGNORECASE | re.ASCII)
_DIGITS = re.compile(r"\d+(e[-+]?\d+)?", re.IGNORECASE)
_COMMA_HINT = "; a decimal comma must be a point, as in 0.5"
_FLAGS = {
    "true": True,
    "yes": True,
    "on": True,
    "1": True,
    "false": False,
    "no": False,
    "off": False,
    "0": False,
}

# Keys that other formats use for the same thing, and that spelling alone would not lead back to ours.
_SYNONYMS = {
    "com": "center_of_mass",
    "cube": "box",
    "end": "to",
    "euler": "rpy",
    "filename": "file",
    "force": "tension",
    "frame_id": "frame",
    "id": "name",
    "length": "height",
    "mu": "friction",
    "path": "file",
    "pose": "position",
    "quat": "orientation",
    "quaternion": "orientation",
    "rotation": "orientation",
    "size": "box",
    "start": "from",
    "static": "fixed",
    "tolerance": "contact_tolerance",
    "translation": "position",
    "weight": "mass",
    "xyz": "position",
}


@contextmanager
def within(place: str) -> Iterator[None]:
    """Put the place in front of any SceneError from inside."""
    try:
        yield
    except SceneError as error:
        message = str(error)
        raise SceneError(f"{place}: {message.removeprefix(place + ': ')}") from error.__cause__


class Fields:
    """A mapping that may hold only the allowed keys, each once. A key whose value is null is absent."""

    def __init__(self, node: Node, allowed: Sequence[str]) -> None:
        if not isinstance(node.value, tuple):
            raise SceneError(f"expected keys such as {' and '.join(allowed[:2])}, but found {_found(node)}")
        self._nodes = {}
        for name, (key, value) in _entries(node).items():
            if name not in allowed:
                raise SceneError(f"unknown key {shown(name)}{_at(key)}; {_key_hint(name, allowed)}")
            if name == "name" or not value.is_null:
                self._nodes[name] = value

    def __contains__(self, key: str) -> bool:
        return key in self._nodes

    def node(self, key: str) -> Node:
        if key not in self._nodes:
            raise SceneError(f"the key {key} is missing")
        return self._nodes[key]

    def text(self, key: str) -> str:
        return text(self.node(key), key)

    def number(self, key: str) -> float:
        return number(self.node(key), key)

    def flag(self, key: str) -> bool:
        node = self.node(key)
        if not isinstance(node.value, str) or node.value.lower() not in _FLAGS:
            raise SceneError(f"{key} must be true or false, but is {_found(node)}")
        return _FLAGS[node.value.lower()]

    def items(self, key: str) -> list[Node]:
        node = self.node(key)
        if not isinstance(node.value, list):
            raise SceneError(f"{key} must be a list, but is {_found(node)}")
        return node.value

    def numbers(self, key: str, length: int = 3) -> list[float]:
        node = self.node(key)
        if not isinstance(node.value, list):
            form = "[x, y, z, w]" if length == 4 else "[x, y, z]"
            raise SceneError(f"{key} must be a list of {length} numbers, {form}, but is {_found(node)}")
        hint = _COMMA_HINT if _has_split_number(node.value, length) else ""
        if hint or len(values := [number(item, key) for item in node.value]) != length:
            raise SceneError(f"{key} must have {length} numbers, but has {len(node.value)}{_at(node)}{hint}")
        return values


def _entries(node: Node) -> dict[str, tuple[Node, Node]]:
    """A mapping's key and value nodes by name, with YAML's `<<` merges done."""
    if not isinstance(node.value, tuple):
        raise SceneError(f"<< must merge a mapping, but is {_found(node)}")
    own: dict[str, tuple[Node, Node]] = {}
    for key, value in node.value:
        name = text(key, "a key")
        if own and value.value == "" and _DIGITS.fullmatch(name):
            raise SceneError(f"{next(reversed(own))} has a comma before {shown(name)}{_at(key)}{_COMMA_HINT}")
        if name in own:
            raise SceneError(f"the key {shown(name)} is repeated{_at(key)}; keep one")
        own[name] = (key, value)
    if "<<" in own:
        merged = own.pop("<<")[1]
        for source in merged.value if isinstance(merged.value, list) else [merged]:
            own = _entries(source) | own
    return own


def peek(node: Node, key: str) -> Node | None:
    """The value of a key in a mapping that has not been checked yet."""
    pairs = node.value if isinstance(node.value, tuple) else ()
    return next((value for name, value in pairs if name.value == key), None)


def text(node: Node, key: str) -> str:
    """A scalar just as it was typed."""
    if not isinstance(node.value, str) or not node.value:
        raise SceneError(f"{key} must be text, but is {_found(node)}")
    return node.value


def number(node: Node, key: str) -> float:
    """A scalar as a decimal number. NaN and infinity pass here, and are refused with the other ranges."""
    typed = node.value.strip().replace("\N{MINUS SIGN}", "-") if isinstance(node.value, str) else ""
    spelt = re.sub(r"\.(?=nan|inf)", "", typed.lower())
    if _NUMBER.fullmatch(spelt):
        return float(spelt)
    hint = ""
    if re.search(r"\d,\d", typed):
        hint = _COMMA_HINT
    elif re.fullmatch(r"[-+.\d]+\s*[^\W\d_].*", typed):
        hint = "; leave the unit out: values are in metres, kilograms, newtons and radians"
    raise SceneError(f"{key} must be a number, but is {_found(node)}{hint}")


def _key_hint(name: str, allowed: Sequence[str]) -> str:
    if ":" in name:
        return "put a space after the colon"
    synonym = _SYNONYMS.get(name.lower(), name)
    return suggestion(synonym if synonym in allowed else name, allowed)


def _has_split_number(items: list[Node], length: int) -> bool:
    """Whether there are too many items, and neighbours could be the halves of a number such as 0,5."""
    texts = [item.value if isinstance(item.value, str) else "" for item in items]
    if len(texts) == 2 * length and all(text.lstrip("+-").isdigit() for text in texts):
        return True
    return len(texts) > length and any(
        a.lstrip("+-").isdigit() and b[:1].isdigit() and "." not in b and b != "0" for a, b in pairwise(texts)
    )


def _found(node: Node) -> str:
    if isinstance(node.value, str):
        return (shown(node.value) if node.value else "empty") + _at(node)
    return ("a list" if isinstance(node.value, list) else "a mapping") + _at(node)


def _at(node: Node) -> str:
    return f" (line {node.line})" if node.line else ""
