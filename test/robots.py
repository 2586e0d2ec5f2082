"""Robots that several tests share, and their motions as SciPy and MuJoCo work them out."""

from pathlib import Path

import numpy as np
import pytest
from scipy.interpolate import BPoly

from robustness_ros.tasks import Trajectory

UR5 = (Path(__file__).parent.parent / "examples" / "ur5.urdf").read_text()
UR5_JOINTS = [
    f"{name}_joint" for name in ("shoulder_pan", "shoulder_lift", "elbow", "wrist_1", "wrist_2", "wrist_3")
]


def joint(name, kind, axis="0 0 1", xyz="0 0 0", rpy="0 0 0", reach=10, velocity=100, extra=""):
    """The name, and the rest of the element but for its links."""
    limit = f'<limit lower="{-reach}" upper="{reach}" velocity="{velocity}" effort="1"/>'
    return name, f'type="{kind}"><origin xyz="{xyz}" rpy="{rpy}"/><axis xyz="{axis}"/>{limit}{extra}'


def serial(*joints):
    """A URDF of joints in a row, from the link `floor` to the link `tray`."""
    links = ["floor", *(f"{name}_link" for name, _ in joints[:-1]), "tray"]
    parts = [f'<link name="{link}"/>' for link in links]
    for (name, rest), parent, child in zip(joints, links, links[1:], strict=False):
        parts.append(f'<joint name="{name}" {rest}<parent link="{parent}"/><child link="{child}"/></joint>')
    return '<robot name="robot">\n' + "\n".join(parts) + "\n</robot>"


def rail(**options):
    return serial(joint("rail", "prismatic", "1 0 0", **options))


def turntable(radius):
    return serial(joint("turn", "continuous"), joint("beam", "fixed", xyz=f"{radius} 0 0"))


def level_ur5(pan, lift, elbow, spin):
    """Joints that keep the z axis of tool0 upright."""
    pan, lift, elbow, spin = np.broadcast_arrays(pan, lift, elbow, spin)
    return np.stack(
        [pan, lift, elbow, -np.pi / 2 - lift - elbow, np.full(pan.shape, np.pi / 2), spin], axis=-1
    )


def spline_of(motion):
    """The polynomials of least degree through a joint trajectory, which are those of ros2_control."""
    given = [part for part in (motion.positions, motion.velocities, motion.accelerations) if part is not None]
    return BPoly.from_derivatives(motion.times.copy(), np.stack(given, axis=1))


def poses_in_mujoco(urdf, link, names, times, positions):
    """The link's poses alone."""
    mujoco = pytest.importorskip("mujoco")
    options = '<mujoco><compiler fusestatic="false" boundmass="1" boundinertia="1"/></mujoco></robot>'
    model = mujoco.MjModel.from_xml_string(urdf.replace("</robot>", options))
    data = mujoco.MjData(model)
    addresses = [model.joint(name).qposadr[0] for name in names]
    points = []
    quaternions = []
    for row in positions:
        data.qpos[addresses] = row
        mujoco.mj_kinematics(model, data)
        points.append(data.body(link).xpos.copy())
        quaternions.append(np.roll(data.body(link).xquat, -1))
    return Trajectory(times, points, quaternions)
