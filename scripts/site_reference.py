"""A MkDocs hook that fills in the reference from the code, wherever a page has one of the marks in `_SECTIONS`.

Parameters and launch arguments are read as text, since their modules import ROS. The command's help needs only the
standard library.
"""

import ast
import io
import os
import sys
from contextlib import redirect_stdout
from pathlib import Path
from unittest.mock import patch

ROOT = Path(__file__).resolve().parent.parent

_OWNERS = {
    "AnalysisSettings": "tracker, server and publisher",
    "TrackerSettings": "tracker",
    "ConsumerSettings": "server and publisher",
    "ServerSettings": "server",
    "LimitsSettings": "publisher",
    "DrivingSettings": "governor and Nav2 limiter",
    "GovernorSettings": "governor",
    "LimiterSettings": "Nav2 limiter",
}


def on_page_markdown(markdown: str, **_: object) -> str:
    """Replace each mark by its section."""
    for mark, section in _SECTIONS.items():
        if mark in markdown:
            markdown = markdown.replace(mark, section())
    return markdown


def _statements(path: Path) -> list[ast.stmt]:
    return ast.parse(path.read_text(encoding="utf-8")).body


def _table(heading: str, rows: list[tuple[str, object, str]]) -> str:
    lines = [f"| {heading} | default | meaning |", "|---|---|---|"]
    for name, default, meaning in rows:
        shown = str(default).lower() if isinstance(default, bool) else default
        lines.append(f"| `{name}` | {shown} | {meaning} |")
    return "\n".join(lines)


def _parameters() -> str:
    tables = {}
    for path in (ROOT / "robustness_ros" / "nodes").glob("*/settings.py"):
        for settings in _statements(path):
            if isinstance(settings, ast.ClassDef):
                rows = [_parameter(field) for field in settings.body if isinstance(field, ast.AnnAssign)]
                tables[settings.name] = _table(_OWNERS[settings.name], rows)
    return "\n\n".join(tables[name] for name in _OWNERS)


def _parameter(field: ast.AnnAssign) -> tuple[str, object, str]:
    default, meaning = map(ast.literal_eval, field.value.args[:2])
    if any(keyword.arg == "read_only" for keyword in field.value.keywords):
        meaning += " It cannot change at run time."
    return field.target.id, default, meaning


def _launch_arguments() -> str:
    statements = _statements(ROOT / "launch" / "robustness.launch.py")
    constants = {line.targets[0].id: line.value for line in statements if isinstance(line, ast.Assign)}
    rows = []
    for group, otherwise in (("OVERRIDES", "as in `params_file`"), ("OPTIONS", "`config/robustness.yaml`")):
        for name, entry in zip(constants[group].keys, constants[group].values, strict=True):
            default, meaning = entry.elts
            shown = default.value if isinstance(default, ast.Constant) else otherwise
            rows.append((name.value, shown, meaning.value))
    return _table("argument", rows)


def _flags() -> str:
    with patch.object(sys, "path", [str(ROOT), *sys.path]):
        from robustness_ros.cli.commands import COMMANDS
        from robustness_ros.cli.program import main

    sections = []
    for name in COMMANDS:
        with redirect_stdout(io.StringIO()) as text, patch.dict(os.environ, COLUMNS="100"):
            if main([name, "--help"]) != 0:
                raise RuntimeError(f"robustness {name} --help failed")
        sections.append(f"### robustness {name}\n\n```text\n{text.getvalue()}```")
    return "\n\n".join(sections)


_SECTIONS = {
    "<!-- make docs: parameters -->": _parameters,
    "<!-- make docs: launch arguments -->": _launch_arguments,
    "<!-- make docs: flags -->": _flags,
}
