"""MoveIt's `joint_limits.yaml`, which adds to the limits of a URDF and overrides them."""

import difflib
import math
import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import yaml

from robustness_ros.errors import QueryError
from robustness_ros.scene.checks import shown
from robustness_ros.scene.files.decoding import pasting_fault
from robustness_ros.tasks.arms.sources import number, read_source, unknown
from robustness_ros.tasks.arms.urdf import Joint, Limits, Robot

_KEYS = (
    "has_position_limits",
    "min_position",
    "max_position",
    "has_velocity_limits",
    "max_velocity",
    "has_acceleration_limits",
    "max_acceleration",
)
# Keys of other planners, which are spelt like ours and are no slips of the pen.
_OTHER_KEYS = (
    "has_deceleration_limits",
    "max_deceleration",
    "has_jerk_limits",
    "has_effort_limits",
    "has_soft_limits",
    "min_velocity",
    "min_acceleration",
    "k_position",
    "k_velocity",
)
_ALIKE = 0.7  # similarity from which an unknown key is taken for a misspelt one
_DEEPEST = 4  # mappings around `joint_limits`, as in NODE: ros__parameters: robot_description_planning


class _Loader(yaml.SafeLoader):
    """With xacro's tags for angles, which Universal Robots' files use. A repeated key is an error."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    raise QueryError(f"Line {key.start_mark.line + 1} repeats the key {shown(key.value)}.")
                seen.add(key.value)
        return super().construct_mapping(node, deep)


_Loader.add_constructor("!degrees", lambda _, node: math.radians(number(node.value, "An angle")))
_Loader.add_constructor("!radians", lambda _, node: number(node.value, "An angle"))


def with_joint_limits(robot: Robot, given: str | os.PathLike | Mapping, needed: list[str]) -> Robot:
    """The robot under those limits. `needed` are the joints that move the load."""
    if isinstance(given, Mapping):
        return _limited(robot, _table(given) or given, needed)
    source = read_source(given, "the joint limits")
    try:
        table = _table(yaml.load(source.text, _Loader))
        if table is None:
            raise QueryError("It has no joints under a key `joint_limits`.")
        return _limited(robot, table, needed)
    except (yaml.YAMLError, RecursionError, ValueError) as error:
        cause = pasting_fault(source.text) or _cause(error)
        raise QueryError(f"Cannot read {source.name}: {cause}") from None


def _cause(error: Exception) -> str:
    if isinstance(error, yaml.MarkedYAMLError) and error.problem_mark:
        return f"line {error.problem_mark.line + 1} is not valid YAML ({error.problem})."
    return str(error)


def _table(document: object, depth: int = 0) -> Mapping | None:
    if not isinstance(document, Mapping) or depth > _DEEPEST:
        return None
    if isinstance(document.get("joint_limits"), Mapping):
        return document["joint_limits"]
    return next(filter(None, (_table(value, depth + 1) for value in document.values())), None)


def _limited(robot: Robot, table: Mapping, needed: list[str]) -> Robot:
    entries = {str(name): entry for name, entry in table.items()}
    # A file often lists a gripper that is not fitted. But beside a joint with no entry, a stray name is a slip.
    strays = [name for name in entries if name not in robot.joints]
    if strays and any(name not in entries for name in needed):
        raise QueryError(unknown("joint", strays[0], robot.moving_joints))
    joints = {
        name: replace(joint, limits=_limits(joint, entries[name])) if name in entries else joint
        for name, joint in robot.joints.items()
    }
    return replace(robot, joints=joints)


def _limits(joint: Joint, entry: object) -> Limits:
    where = f"of the joint {shown(joint.name)}"
    if not isinstance(entry, Mapping):
        raise QueryError(f"The limits {where} must be keys and values, not {shown(entry)}.")
    for key in entry.keys() - {*_KEYS, *_OTHER_KEYS}:
        if close := difflib.get_close_matches(str(key).lower(), _KEYS, 1, _ALIKE):
            raise QueryError(f"The key {shown(key)} {where} is unknown; did you mean {close[0]}?")
    limits = joint.limits
    if joint.kind != "continuous" and _switch(entry, "position", where) is not False:
        lower = number(entry.get("min_position", limits.lower), f"min_position {where}")
        upper = number(entry.get("max_position", limits.upper), f"max_position {where}")
        if lower > upper:
            raise QueryError(f"min_position {where} is {lower:g}, above its max_position of {upper:g}.")
        limits = replace(limits, lower=lower, upper=upper)
    velocity = _rate(entry, "velocity", where)
    acceleration = _rate(entry, "acceleration", where)
    if acceleration is None and _switch(entry, "acceleration", where):
        raise QueryError(f"has_acceleration_limits {where} is true, but it has no max_acceleration.")
    # A file that turns a velocity limit off does not make the motor faster, so the URDF's stays.
    return replace(limits, velocity=velocity or limits.velocity, acceleration=acceleration)


def _rate(entry: Mapping, kind: str, where: str) -> float | None:
    """As in MoveIt, a value counts unless its switch is off."""
    key = f"max_{kind}"
    if key not in entry or _switch(entry, kind, where) is False:
        return None
    value = number(entry[key], f"{key} {where}")
    if value <= 0:
        raise QueryError(f"{key} {where} must be above 0, not {value:g}; or set has_{kind}_limits to false.")
    return value


def _switch(entry: Mapping, kind: str, where: str) -> bool | None:
    key = f"has_{kind}_limits"
    if key not in entry:
        return None
    word = str(entry[key]).strip().lower()
    if word not in ("true", "false", "1", "0"):
        raise QueryError(f"{key} {where} must be true or false, not {shown(entry[key])}.")
    return word in ("true", "1")
