"""The one place that talks to Pinocchio.

It gets only the joints from the root to the link, each as a plain joint of one variable. Its releases differ in
how they treat mimic joints, and this way all give the same answers.
"""

from dataclasses import dataclass
from types import ModuleType
from xml.etree import ElementTree

import numpy as np
from scipy.spatial.transform import Rotation

from robustness_ros.contact.vectors import unit
from robustness_ros.errors import RobustnessError
from robustness_ros.tasks.arms.urdf import Joint
from robustness_ros.tasks.transport.path import Course

_REMEDY = "run `apt install ros-$ROS_DISTRO-pinocchio` with ROS, or `pip install pin` from Python 3.11 on"


@dataclass(frozen=True)
class Poses:
    positions: np.ndarray  # (N, 3)
    turns: Rotation
    jacobians: (
        np.ndarray
    )  # (N, 6, joints) from their velocities to the link's linear and angular one, in its own frame


class Chain:
    """C moving joints in a row, and the link at their end."""

    def __init__(self, joints: list[Joint]) -> None:
        self._pinocchio = _require_pinocchio()
        self._model = self._pinocchio.buildModelFromXML(_as_urdf(joints))
        self._frame = self._model.getFrameId(f"link{len(joints)}")

    def course(self, positions: np.ndarray, slopes: np.ndarray, bends: np.ndarray) -> Course:
        """The link in the root's frame, from (N, C) positions and their first and second derivatives."""
        pinocchio = self._pinocchio
        model = self._model
        frame = self._frame
        data = model.createData()
        poses = np.empty((len(positions), 7))
        rates = np.empty((2, len(positions), 6))
        for row, state in enumerate(zip(*map(np.ascontiguousarray, (positions, slopes, bends)), strict=True)):
            pinocchio.forwardKinematics(model, data, *state)
            poses[row] = pinocchio.SE3ToXYZQUAT(pinocchio.updateFramePlacement(model, data, frame))
            rates[0, row] = pinocchio.getFrameVelocity(model, data, frame).vector
            rates[1, row] = pinocchio.getFrameClassicalAcceleration(model, data, frame).vector
        return Course(poses[:, :3], Rotation.from_quat(poses[:, 3:]), *rates.reshape(2, -1, 2, 3))

    def poses(self, positions: np.ndarray) -> Poses:
        """The link in the root's frame, at (N, C) positions."""
        pinocchio = self._pinocchio
        data = self._model.createData()
        poses = np.empty((len(positions), 7))
        jacobians = np.empty((len(positions), 6, positions.shape[1]))
        for row, position in enumerate(np.ascontiguousarray(positions)):
            jacobians[row] = pinocchio.computeFrameJacobian(self._model, data, position, self._frame).reshape(
                6, -1
            )
            pinocchio.forwardKinematics(self._model, data, position)
            poses[row] = pinocchio.SE3ToXYZQUAT(
                pinocchio.updateFramePlacement(self._model, data, self._frame)
            )
        return Poses(poses[:, :3], Rotation.from_quat(poses[:, 3:]), jacobians)


def _require_pinocchio() -> ModuleType:
    try:
        import pinocchio
    except (ImportError, ValueError) as error:  # The second comes from a build for another numpy.
        raise RobustnessError(f"Arms need Pinocchio: {_REMEDY} ({error}).") from None
    if not hasattr(pinocchio, "buildModelFromXML"):
        raise RobustnessError(
            f"The installed `pinocchio` is an unrelated package: uninstall it, and {_REMEDY}."
        )
    return pinocchio


def _as_urdf(joints: list[Joint]) -> str:
    """Links are numbered from the root. A continuous joint becomes a revolute one, whose limits are not used."""
    robot = ElementTree.Element("robot", name="chain")
    ElementTree.SubElement(robot, "link", name="link0")
    for index, joint in enumerate(joints, 1):
        kind = "revolute" if joint.kind == "continuous" else joint.kind
        ElementTree.SubElement(robot, "link", name=f"link{index}")
        element = ElementTree.SubElement(robot, "joint", name=f"joint{index}", type=kind)
        ElementTree.SubElement(element, "parent", link=f"link{index - 1}")
        ElementTree.SubElement(element, "child", link=f"link{index}")
        ElementTree.SubElement(element, "origin", xyz=_spelt(joint.xyz), rpy=_spelt(joint.rpy))
        ElementTree.SubElement(element, "axis", xyz=_spelt(unit(np.array(joint.axis)).tolist()))
        ElementTree.SubElement(element, "limit", effort="1", velocity="1")
    return ElementTree.tostring(robot, encoding="unicode")


def _spelt(values: tuple[float, ...] | list[float]) -> str:
    return " ".join(map(repr, values))
