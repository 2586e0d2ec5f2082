"""YAML or JSON as a tree whose scalars are still text.

The key decides what a scalar means, so `name: no` is a name and `mass: 5e-1` a number. Repeated keys are kept
for the reader to report, and the limits hold while parsing, before any alias is followed.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass

import yaml

from robustness_ros.errors import SceneError
from robustness_ros.scene.checks import shown
from robustness_ros.scene.limits import MAX_NESTING, MAX_VALUES

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_PLAIN_TAG = re.compile(r"!|tag:yaml\.org,2002:(str|int|float|bool|null|seq|map|merge)")
_TOO_DEEP = f"lists and mappings are nested deeper than the limit of {MAX_NESTING}"
_TOO_MANY = f"the file holds more values than the limit of {MAX_VALUES:,}, with its aliases written out"


@dataclass(frozen=True, slots=True)
class Node:
    """Text, a list of nodes, or a mapping as a tuple of (key, value) nodes.

    `size` and `depth` count the nodes and the levels from here down. `line` is 0 where it is not known.
    """

    value: str | list[Node] | tuple[tuple[Node, Node], ...]
    line: int = 0
    quoted: bool = False
    size: int = 1
    depth: int = 0

    @property
    def is_null(self) -> bool:
        return not self.quoted and self.value in ("null", "Null", "NULL", "~")


def parse(text: str) -> Node:
    """The one document in the text."""
    if sum(map(text.count, (",", ":", "- "))) > MAX_VALUES:  # Each brings a value, and counting is quick.
        raise SceneError(_TOO_MANY)
    if text.lstrip().startswith("{"):
        # Not all JSON is YAML to PyYAML: tabs, and escapes of characters past U+FFFF.
        try:
            hooks = dict.fromkeys(("parse_int", "parse_float", "parse_constant"), Node)
            return _from_json(json.loads(text, object_pairs_hook=tuple, **hooks), 0)  # type: ignore[arg-type]
        except RecursionError:
            raise SceneError(_TOO_DEEP) from None
        except json.JSONDecodeError:
            pass
    try:
        return _YamlTree(yaml.parse(text, _LOADER)).document()
    except yaml.YAMLError as error:
        raise SceneError(_syntax_message(error, text)) from None


def _collection(children: list[Node], is_mapping: bool, line: int = 0) -> Node:
    size = 1 + sum(child.size for child in children)
    depth = 1 + max((child.depth for child in children), default=0)
    if size > MAX_VALUES or depth > MAX_NESTING:
        raise SceneError(_TOO_MANY if size > MAX_VALUES else _TOO_DEEP)
    value = tuple(zip(children[::2], children[1::2], strict=True)) if is_mapping else children
    return Node(value, line, size=size, depth=depth)


def _from_json(value: object, depth: int) -> Node:
    if depth > MAX_NESTING:
        raise SceneError(_TOO_DEEP)
    if isinstance(value, tuple):
        return _collection([_from_json(item, depth + 1) for pair in value for item in pair], True)
    if isinstance(value, list):
        return _collection([_from_json(item, depth + 1) for item in value], False)
    if isinstance(value, str):
        return Node(value, quoted=True)
    return value if isinstance(value, Node) else Node(json.dumps(value))


class _YamlTree:
    """Builds nodes from the parser's events."""

    def __init__(self, events: Iterator[yaml.Event]) -> None:
        self._events = events
        self._anchors: dict[str, Node] = {}
        self._count = 0

    def document(self) -> Node:
        starts = (event for event in self._events if isinstance(event, yaml.DocumentStartEvent))
        documents = [node for _ in starts if (node := self._node(next(self._events), 0)).value != ""]
        if not documents:
            raise SceneError("the file is empty")
        if len(documents) > 1:
            raise SceneError(f"line {documents[1].line}: a second document starts; a file holds one scene")
        return documents[0]

    def _node(self, event: yaml.Event, depth: int) -> Node:
        line = event.start_mark.line + 1 if event.start_mark else 0
        anchor = getattr(event, "anchor", None)
        tag = getattr(event, "tag", None)
        self._count += 1
        if self._count > MAX_VALUES or depth > MAX_NESTING:
            raise SceneError(f"line {line}: {_TOO_DEEP if depth > MAX_NESTING else _TOO_MANY}")
        if isinstance(event, yaml.AliasEvent):
            if anchor not in self._anchors:
                raise SceneError(f"line {line}: the alias {shown(anchor)} has no finished anchor before it")
            return self._anchors[anchor]
        if tag and not _PLAIN_TAG.fullmatch(tag):
            raise SceneError(
                f"line {line}: the tag {shown(tag)} is not allowed; write plain numbers and lists"
            )
        if isinstance(event, yaml.ScalarEvent):
            node = Node(event.value, line, quoted=bool(event.style))
        else:
            children = []
            while not isinstance(child := next(self._events), yaml.CollectionEndEvent):
                children.append(self._node(child, depth + 1))
            node = _collection(children, isinstance(event, yaml.MappingStartEvent), line)
        if anchor:
            self._anchors[anchor] = node
        return node


def _syntax_message(error: yaml.YAMLError, text: str) -> str:
    if not isinstance(error, yaml.MarkedYAMLError) or error.problem_mark is None:
        return f"not valid YAML or JSON: {str(error).splitlines()[0]}"
    if "nesting depth" in str(error.problem):  # libyaml looks ahead, and can reach its own limit first
        return _TOO_DEEP
    mark = error.problem_mark
    opened = error.context_mark
    message = f"line {mark.line + 1}, column {mark.column + 1}: not valid YAML or JSON: {error.problem}"
    if opened is not None and opened.line != mark.line:
        message += f" ({error.context} from line {opened.line + 1})"
    line = "".join(text.split("\n")[mark.line : mark.line + 1])
    if re.match(" *\t", line):
        return f"{message}; indent with spaces, not tabs"
    if re.search(r'"[^"]*\\', line) and "quoted scalar" in str(error.context):
        return f"{message}; a backslash in double quotes is an escape, so write a path with /"
    if text.lstrip().startswith(("//", "/*")):
        return f"{message}; comments start with #"
    return f"{message}, in {shown(line.strip())}" if line.strip() else message
