"""The links and joints of a URDF, checked so that each fault has a message. Shapes and masses are not read."""

import math
import os
import re
from dataclasses import dataclass, replace
from xml.etree import ElementTree

from robustness_ros.errors import QueryError
from robustness_ros.scene.checks import Vector, shown
from robustness_ros.tasks.arms.sources import number, read_source, unknown

_KINDS = ("revolute", "continuous", "prismatic", "fixed", "planar", "floating")
_XACRO = re.compile(r"<xacro:|\$\{|\$\((?:arg|eval) ")
_COMMENT = re.compile(r"<!--.*?-->", re.DOTALL)
_ZERO = (0.0, 0.0, 0.0)


@dataclass(frozen=True)
class Limits:
    """In radians or metres, and seconds. None is an acceleration that nothing has given."""

    lower: float = -math.inf
    upper: float = math.inf
    velocity: float = math.inf
    acceleration: float | None = None


@dataclass(frozen=True)
class Mimic:
    """A joint's position is `multiplier` times that of `leader`, plus `offset`."""

    leader: str
    multiplier: float = 1.0
    offset: float = 0.0


@dataclass(frozen=True)
class Joint:
    name: str
    kind: str
    parent: str
    child: str
    xyz: Vector = _ZERO
    rpy: Vector = _ZERO
    axis: Vector = (1.0, 0.0, 0.0)
    limits: Limits = Limits()
    mimic: Mimic | None = None
    of_base: bool = False  # whether it is a part of a planar joint

    @property
    def moves(self) -> bool:
        return self.kind != "fixed"


@dataclass(frozen=True)
class Robot:
    """A tree of links. Each planar joint of the URDF is three joints here."""

    links: list[str]
    joints: dict[str, Joint]

    @property
    def root(self) -> str:
        children = {joint.child for joint in self.joints.values()}
        return next(link for link in self.links if link not in children)

    @property
    def moving_joints(self) -> list[str]:
        return [name for name, joint in self.joints.items() if joint.moves]

    def joints_to(self, link: str) -> list[Joint]:
        """From the root to the link."""
        above = {joint.child: joint for joint in self.joints.values()}
        chain: list[Joint] = []
        while link in above:
            if len(chain) == len(above):
                raise QueryError(f"The URDF's joints form a loop through the link {shown(link)}.")
            chain.append(above[link])
            link = above[link].parent
        return chain[::-1]

    def drive_of(self, name: str) -> Mimic:
        """How a joint follows one that mimics no other, which may be itself."""
        drive = Mimic(name)
        for _ in self.joints:
            mimic = self.joints[drive.leader].mimic
            if mimic is None:
                return drive
            if mimic.leader not in self.moving_joints:
                problem = unknown("moving joint", mimic.leader, self.moving_joints)
                raise QueryError(f"The joint {shown(drive.leader)} mimics nothing. {problem}")
            multiplier = drive.multiplier * mimic.multiplier
            drive = Mimic(mimic.leader, multiplier, drive.offset + drive.multiplier * mimic.offset)
        raise QueryError(f"The joint {shown(name)} mimics a loop of joints.")

    def on_planar_base(self, name: str) -> "Robot":
        """The same robot, whose root drives in its own xy plane."""
        floor = f"{name}/floor"
        added = _planar(Joint(name, "planar", floor, self.root))
        if any(joint.name in self.joints for joint in added):
            raise QueryError(f"The URDF already has a planar joint {shown(name)}.")
        return Robot([floor, *self.links], {joint.name: joint for joint in added} | self.joints)


def read_urdf(urdf: str | os.PathLike) -> Robot:
    """From a path, or from the text itself."""
    source = read_source(urdf, "the URDF")
    if _XACRO.search(_COMMENT.sub("", source.text)):
        raise QueryError(
            f"Cannot read {source.name}: it is xacro. Expand it first, with `xacro FILE -o robot.urdf`."
        )
    try:
        element = ElementTree.fromstring(source.text.strip())
    except ElementTree.ParseError as error:
        raise QueryError(f"Cannot read {source.name}: it is not valid XML ({error}).") from None
    try:
        return _robot(element)
    except QueryError as error:
        raise QueryError(f"Cannot read {source.name}. {error}") from None


def _robot(element: ElementTree.Element) -> Robot:
    if element.tag.rpartition("}")[2] != "robot":
        raise QueryError(f"A URDF starts with <robot>, not with {shown(element.tag)}.")
    links = [link.get("name", "") for link in element.findall("{*}link")]
    given = [_joint(joint, links) for joint in element.findall("{*}joint")]
    children = [joint.child for joint in given]
    _require_distinct(links, "Two links have the name")
    _require_distinct([joint.name for joint in given], "Two joints have the name")
    _require_distinct(children, "Two joints have the child link")
    if not links:
        raise QueryError("It has no links.")
    roots = [link for link in links if link not in children]
    if len(roots) != 1:
        raise QueryError(
            f"One link must be the root, with no parent, but those are: {', '.join(roots) or 'none'}."
        )
    joints = [part for joint in given for part in (_planar(joint) if joint.kind == "planar" else [joint])]
    return Robot(links, {joint.name: joint for joint in joints})


def _joint(element: ElementTree.Element, links: list[str]) -> Joint:
    name = element.get("name", "")
    kind = element.get("type", "")
    where = f"of the joint {shown(name)}"
    if kind not in _KINDS:
        raise QueryError(f"The type {where} is {shown(kind)}. The types are: {', '.join(_KINDS)}.")

    def attributes(tag: str) -> dict[str, str]:
        found = element.find("{*}" + tag)
        return {} if found is None else found.attrib

    parent = attributes("parent").get("link", "")
    child = attributes("child").get("link", "")
    for link in (parent, child):
        if link not in links:
            raise QueryError(f"A link {where} is missing. {unknown('link', link, links)}")
    xyz = _vector(attributes("origin").get("xyz", "0 0 0"), f"The xyz {where}")
    rpy = _vector(attributes("origin").get("rpy", "0 0 0"), f"The rpy {where}")
    if kind in ("fixed", "floating"):
        return Joint(name, kind, parent, child, xyz, rpy)
    axis = _vector(
        attributes("axis").get("xyz", "0 0 1" if kind == "planar" else "1 0 0"), f"The axis {where}"
    )
    if not any(axis):
        raise QueryError(f"The axis {where} is zero.")
    limits = _limits(attributes("limit"), kind, where)
    return Joint(name, kind, parent, child, xyz, rpy, axis, limits, _mimic(attributes("mimic"), where))


def _limits(given: dict[str, str], kind: str, where: str) -> Limits:
    # Exporters write a velocity of 0 where none is known, and MoveIt takes that for no limit.
    velocity = abs(number(given.get("velocity", "0"), f"The velocity limit {where}")) or math.inf
    if kind in ("continuous", "planar"):
        return Limits(velocity=velocity)
    if not given:
        raise QueryError(f"The <limit> {where} is missing; a {kind} joint needs one.")
    lower = number(given.get("lower", "0"), f"The lower limit {where}")
    upper = number(given.get("upper", "0"), f"The upper limit {where}")
    return Limits(lower, upper, velocity)


def _mimic(given: dict[str, str], where: str) -> Mimic | None:
    if not given:
        return None
    multiplier = _finite(given.get("multiplier", "1"), f"The multiplier {where}")
    return Mimic(given.get("joint", ""), multiplier, _finite(given.get("offset", "0"), f"The offset {where}"))


def _planar(joint: Joint) -> list[Joint]:
    """The joints NAME/x, NAME/y and NAME/theta, as MoveIt names a planar joint's variables."""
    x, y, theta = (f"{joint.name}/{variable}" for variable in ("x", "y", "theta"))
    limits = joint.limits
    return [
        replace(joint, name=x, kind="prismatic", child=x, axis=(1.0, 0.0, 0.0), mimic=None, of_base=True),
        Joint(y, "prismatic", x, y, axis=(0.0, 1.0, 0.0), limits=limits, of_base=True),
        Joint(theta, "continuous", y, joint.child, axis=(0.0, 0.0, 1.0), limits=limits, of_base=True),
    ]


def _vector(text: str, what: str) -> Vector:
    words = text.split()
    if len(words) != 3:
        raise QueryError(f"{what} must be three numbers, not {shown(text)}.")
    return tuple(_finite(word, what) for word in words)


def _finite(text: str, what: str) -> float:
    value = number(text, what)
    if math.isinf(value):
        raise QueryError(f"{what} must be finite, not {shown(text)}.")
    return value


def _require_distinct(names: list[str], message: str) -> None:
    for name in names:
        if names.count(name) > 1:
            raise QueryError(f"{message} {shown(name)}.")
