"""The MuJoCo model of the arm and its load. MuJoCo reads the URDF itself, so no kinematics of the library enter."""

from xml.etree.ElementTree import fromstring, tostring

import mujoco
import numpy as np

from robustness_ros.scene import Pose

from ..mjcf import SOLVER, add, placed, shaped
from ..model import FLOOR, PAIRS_ONLY, WHEEL_RADIUS, add_load
from .motions import JOINTS, TRAY, URDF, Errand

# Seconds. On a tray that swings, MuJoCo lets a load creep in proportion to this: about 1 mm in an errand.
TIMESTEP = 0.0004

# Each joint has a position and a velocity loop, tuned for its usual inertia. The drives compensate the arm's own
# weight. They know nothing of the load, of friction or of the accelerations that are to come.
_BANDWIDTH = 2 * np.pi * 12  # rad/s
_INERTIAS = (4.0, 4.5, 2.2, 0.6, 0.3, 0.2)  # kg m^2, with the rotor's
_ROTORS = (1.0, 1.0, 0.7, 0.2, 0.15, 0.15)  # kg m^2, through the gears
_FRICTION = 0.5  # N m s / rad


def model_of(errand: Errand) -> mujoco.MjModel:
    """The base is parked, and rigid. The load is on the tray as that is at the first waypoint."""
    spec = mujoco.MjSpec.from_file(str(URDF))
    spec.body("base_link").pos = (0, 0, WHEEL_RADIUS)
    bare = spec.compile()
    root = fromstring(spec.to_xml())
    add(root, "option", timestep=TIMESTEP, integrator="implicitfast", **SOLVER)
    assets = add(root, "asset")
    actuators = add(root, "actuator")
    for body in root.iter("body"):
        body.set("gravcomp", "1")
    for name, inertia, rotor in zip(JOINTS, _INERTIAS, _ROTORS, strict=True):
        root.find(f".//joint[@name='{name}']").attrib.update(armature=str(rotor), damping=str(_FRICTION))
        add(actuators, "position", joint=name, kp=inertia * _BANDWIDTH**2)
        add(actuators, "velocity", joint=name, kv=2 * inertia * _BANDWIDTH)
    tray = root.find(f".//body[@name='{TRAY.name}']")
    add(tray, "geom", name=TRAY.name, **shaped(TRAY.shape, assets), **placed(TRAY.pose), **PAIRS_ONLY)
    add(root.find("worldbody"), "geom", type="plane", size=(0, 0, 1), **FLOOR)

    start = mujoco.MjData(bare)
    start.qpos[:] = errand.waypoints[0]
    mujoco.mj_kinematics(bare, start)
    add_load(root, errand.load, pose_of(start, TRAY.name), errand.friction, TIMESTEP)
    return mujoco.MjModel.from_xml_string(tostring(root, encoding="unicode"))


def pose_of(data: mujoco.MjData, name: str) -> Pose:
    """Of a body, in the world."""
    body = data.body(name)
    return Pose(body.xpos, np.roll(body.xquat, -1))
