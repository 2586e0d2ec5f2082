"""Describes the public interface of a checkout as plain data. After a release: python test/interface.py."""

import argparse
import dataclasses
import enum
import importlib
import inspect
import re
from pathlib import Path

import yaml

RELEASED = Path(__file__).with_name("released_interface.yaml")
MODULES = ("analysis", "cli", "contact", "errors", "scene", "tasks")
PARTS = {"msg": [""], "srv": [" request", " response"], "action": [" goal", " result", " feedback"]}
INTERNAL = {"robustness_ros.analysis.Analysis.piles"}


def describe(root):
    """Lists under `ordered` may only grow at their end. Those under `unordered` may grow anywhere."""
    return {
        "ordered": {**_python(), **_messages(root)},
        "unordered": {**_command(), **_ros(root)},
    }


def _python():
    found = {}
    for module in (importlib.import_module(f"robustness_ros.{name}") for name in MODULES):
        for name in module.__all__:
            value = getattr(module, name)
            path = f"{module.__name__}.{name}"
            found[path] = _arguments(value)
            if inspect.isclass(value) and value.__module__.startswith("robustness_ros"):
                found |= {f"{path}.{key}": _arguments(getattr(value, key, None)) for key in _members(value)}
    return {path: arguments for path, arguments in found.items() if path not in INTERNAL}


def _members(kind):
    names = {
        key for base in kind.__mro__ if base.__module__.startswith("robustness_ros") for key in vars(base)
    }
    if issubclass(kind, enum.Enum):
        names = set(kind.__members__)
    if dataclasses.is_dataclass(kind):
        names |= {field.name for field in dataclasses.fields(kind)}
    return sorted(name for name in names if not name.startswith("_"))


def _arguments(value):
    """Each is its name, with `=` if optional. Those that only a keyword gives are sorted last, after `*`."""
    if isinstance(value, enum.Enum):
        return [value.value]
    is_class = inspect.isclass(value) and not issubclass(value, enum.Enum | BaseException)
    if not (is_class or inspect.isfunction(value) or inspect.ismethod(value)):
        return []
    return [
        "*" * (argument.kind == argument.KEYWORD_ONLY) + name + "=" * (argument.default is not argument.empty)
        for name, argument in inspect.signature(value).parameters.items()
        if name != "self"
    ]


def _messages(root):
    found = {}
    for file in sorted(file for kind in PARTS for file in root.glob(f"{kind}/*.{kind}")):
        for index, part in enumerate(re.split(r"^---.*$", file.read_text(), flags=re.MULTILINE)):
            lines = [" ".join(line.partition("#")[0].split()) for line in part.splitlines()]
            name = file.name + PARTS[file.parent.name][index]
            found[name] = [" ".join(line.split()[:2]) for line in lines if line and "=" not in line]
            found |= {f"{name} {line}": [] for line in lines if "=" in line}
    return found


def _command():
    from robustness_ros.cli.program import _parser

    (commands,) = (action for action in _parser()._actions if isinstance(action, argparse._SubParsersAction))
    return {
        f"robustness {name}": sorted(
            f"{flag} {choice}".strip()
            for action in parser._actions
            for flag in action.option_strings or [action.dest]
            for choice in action.choices or [""]
        )
        for name, parser in commands.choices.items()
    }


def _ros(root):
    parameters = yaml.safe_load((root / "config" / "robustness.yaml").read_text())
    found = {f"parameters of {node}": sorted(own["ros__parameters"]) for node, own in parameters.items()}
    (executables,) = re.findall(r"foreach\(executable (.*)\)", (root / "CMakeLists.txt").read_text())
    launch = (root / "launch" / "robustness.launch.py").read_text()
    arguments = re.findall(r'^    "(\w+)": \(', launch, re.MULTILINE)
    return found | {"executables": sorted(executables.split()), "launch arguments": sorted(arguments)}


if __name__ == "__main__":
    import robustness_ros

    data = describe(Path(robustness_ros.__file__).parents[1])
    RELEASED.write_text(yaml.safe_dump(data, default_flow_style=None, width=110))
