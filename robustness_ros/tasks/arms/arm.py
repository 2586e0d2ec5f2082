"""A robot, and the link of it that carries the load."""

from __future__ import annotations

import os
from collections.abc import Mapping

from robustness_ros.errors import QueryError
from robustness_ros.scene.checks import shown
from robustness_ros.tasks.arms.joint_limits import with_joint_limits
from robustness_ros.tasks.arms.joint_trajectory import JointTrajectory, require_joint_trajectory
from robustness_ros.tasks.arms.linkage import Linkage, Mechanism
from robustness_ros.tasks.arms.sources import unknown
from robustness_ros.tasks.arms.splines import JointMotion
from robustness_ros.tasks.arms.urdf import read_urdf
from robustness_ros.tasks.transport.trajectory import Trajectory


class Arm:
    """A robot, and the link of it that carries the load. Make one with `from_urdf`.

    Attributes:
        mechanism: its joints and their limits. It is no promise to users.
    """

    def __init__(self, mechanism: Mechanism) -> None:
        self.mechanism = mechanism

    @classmethod
    def from_urdf(
        cls,
        urdf: str | os.PathLike,
        link: str,
        joint_limits: str | os.PathLike | Mapping | None = None,
        *,
        planar_base: str | None = None,
    ) -> Arm:
        """Read a robot. This needs Pinocchio, and no mesh files.

        Joints may be revolute, continuous, prismatic, planar, fixed or mimic. The positions, velocities and
        accelerations of `joint_limits` override the URDF's. Its jerk limits and default scaling factors are not used.

        Args:
            urdf: the path of a URDF, or its text, as `robot_description` has it.
            link: the link that carries the load.
            joint_limits: MoveIt's `joint_limits.yaml`, as a path, as text or as a mapping.
            planar_base: a NAME. The root then drives in its xy plane, by the joints NAME/x, NAME/y and NAME/theta.

        Returns:
            The arm.
        """
        robot = read_urdf(urdf)
        if link not in robot.links:
            raise QueryError(unknown("link", link, robot.links))
        if planar_base is not None:
            if not (isinstance(planar_base, str) and planar_base):
                raise QueryError(
                    f"planar_base must be a name for the base's joints, not {shown(planar_base)}."
                )
            robot = robot.on_planar_base(planar_base)
        mechanism = Mechanism(robot, link)
        if joint_limits is not None:
            mechanism = Mechanism(with_joint_limits(robot, joint_limits, mechanism.leaders), link)
        return cls(mechanism)

    @property
    def link(self) -> str:
        """The link that carries the load."""
        return self.mechanism.link

    @property
    def root(self) -> str:
        """The link that stands still."""
        return self.mechanism.robot.root

    @property
    def joint_names(self) -> tuple[str, ...]:
        """The joints that move the link, from the root. In place of a mimic joint comes the one that it follows."""
        return tuple(self.mechanism.leaders)

    def link_motion(self, motion: JointTrajectory, held: Mapping[str, float] | None = None) -> Trajectory:
        """Where the link is at each waypoint, and how it moves there.

        Args:
            motion: of the joints. Derivatives that it lacks are found as in `check_joint_trajectory`.
            held: the positions of joints that the motion leaves out, by name.

        Returns:
            The link's trajectory in the root's frame, with all its derivatives.
        """
        require_joint_trajectory(motion)
        linkage = linkage_of(self, motion.names, held)
        course = linkage.course(*JointMotion(motion).at(motion.times, motion.times))
        return course.trajectory(motion.times)


def linkage_of(arm: Arm, names: tuple[str, ...], held: Mapping[str, float] | None) -> Linkage:
    if not isinstance(arm, Arm):
        raise QueryError(f"Expected an Arm, not {type(arm).__name__}; write Arm.from_urdf(urdf, link).")
    return Linkage(arm.mechanism, names, held)
