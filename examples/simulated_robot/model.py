"""The MuJoCo model of a mission: the floor, a differential base with a tray, and the load.

Two driven wheels carry the base. A sprung caster at each end lets it pitch, by about half a degree at 1.5 m/s^2.
"""

import itertools
from collections.abc import Sequence
from xml.etree.ElementTree import Element, tostring

import numpy as np

from robustness_ros.scene import Mesh, Pose, SceneObject

from .loads import TRAY
from .missions import Mission
from .mjcf import SOLVER, add, add_inertia, placed, shaped
from .route import Floor

TIMESTEP = 0.001  # seconds
WHEEL_RADIUS = 0.1  # metres
TRACK = 0.44  # metres between the wheels
TRAY_IN_BASE = Pose((0.05, 0, 0.3))  # the base's origin is in the middle of its axle

_CHASSIS = {"mass": 35.0, "pos": (0, 0, 0.08), "diaginertia": (0.9, 1.1, 1.4)}
_CASTER_REACH = 0.25  # metres from the axle
_CASTER_RADIUS = 0.05  # metres
_CASTER_SPRING = {"stiffness": 14000, "damping": 1400, "springref": -0.0065}  # which preloads it with 91 N
_WHEEL_SERVO = {"kp": 300, "kv": 20}  # N m / rad, and N m s / rad
# More damping makes MuJoCo's contacts soft, and a bottle then sways as if on a cushion. A higher impedance makes them
# chatter on a moving tray, and the load then creeps at any speed.
_CONTACT_TIME = 4  # timesteps
_IMPEDANCE = (0.95, 0.95, 0.001)
_BUMP = (
    0.005  # metres, the radius of what a scan stands on. On a mere point it would spin freely, and walk off
)
_FLOOR_WIDTH = 20.0  # metres
_FLOOR_THICKNESS = 0.2  # metres
# Geoms of one group collide. The load also meets itself and the tray, through pairs that set its friction.
FLOOR = {"contype": 0, "conaffinity": 1}
_ON_THE_FLOOR = {"contype": 1, "conaffinity": 0}
PAIRS_ONLY = {"contype": 0, "conaffinity": 0}


def model_of(mission: Mission) -> str:
    """MJCF. Each object's body has its name, and the base's is `base`."""
    root = Element("mujoco")
    add(root, "option", timestep=TIMESTEP, integrator="implicitfast", **SOLVER)
    assets = add(root, "asset")
    world = add(root, "worldbody")
    x, y, heading = mission.legs[0].path[0]
    base = Pose.from_rpy((x, y, WHEEL_RADIUS), (0, 0, heading))
    _add_floor(world, mission.floor)
    _add_base(world, add(root, "actuator"), assets, base)
    add_load(root, [item.body for item in mission.items], base @ TRAY_IN_BASE, mission.friction, TIMESTEP)
    return tostring(root, encoding="unicode")


def add_load(
    root: Element, load: Sequence[SceneObject], tray: Pose, friction: float, timestep: float
) -> None:
    """Free bodies on the geom named as the tray is, whose frame is at a pose in the world."""
    for item in load:
        body = add(root.find("worldbody"), "body", name=item.name, **placed(tray @ item.pose))
        add_inertia(body, item)
        add(body, "geom", name=item.name, **shaped(item.shape, root.find("asset")), **_ON_THE_FLOOR)
    contacts = add(root, "contact")
    hard = {"solref": (_CONTACT_TIME * timestep, 1), "solimp": _IMPEDANCE}
    for first, second in itertools.combinations([TRAY, *load], 2):
        has_scan = isinstance(first.shape, Mesh) or isinstance(second.shape, Mesh)
        grip = {"condim": 4 if has_scan else 3, "friction": friction * np.array([1, 1, _BUMP, 0, 0])}
        add(contacts, "pair", geom1=first.name, geom2=second.name, **grip, **hard)


def _add_floor(world: Element, floor: Floor) -> None:
    for start, end in itertools.pairwise(floor.profile()):
        run, rise = end - start
        x, z = (start + end) / 2
        top = Pose.from_rpy((x, 0, z), (0, -np.arctan2(rise, run), 0))
        size = np.array([np.hypot(run, rise), _FLOOR_WIDTH, _FLOOR_THICKNESS])
        middle = top @ Pose((0, 0, -_FLOOR_THICKNESS / 2))
        add(world, "geom", type="box", size=size / 2, **placed(middle), **FLOOR)


def _add_base(world: Element, actuators: Element, assets: Element, pose: Pose) -> None:
    base = add(world, "body", name="base", **placed(pose))
    add(base, "freejoint")
    add(base, "inertial", **_CHASSIS)
    tray = placed(TRAY_IN_BASE @ TRAY.pose)
    add(base, "geom", name=TRAY.name, **shaped(TRAY.shape, assets), **tray, **PAIRS_ONLY)
    for side, name in ((1, "left"), (-1, "right")):
        wheel = add(base, "body", pos=(0, side * TRACK / 2, 0))
        add(wheel, "joint", name=name, axis=(0, 1, 0))
        add(wheel, "geom", size=WHEEL_RADIUS, mass=2, friction=1.2, priority=1, **_ON_THE_FLOOR)
        add(actuators, "position", joint=name, kp=_WHEEL_SERVO["kp"])
        add(actuators, "velocity", joint=name, kv=_WHEEL_SERVO["kv"])
    for end in (1, -1):
        caster = add(base, "body", pos=(end * _CASTER_REACH, 0, _CASTER_RADIUS - WHEEL_RADIUS))
        add(caster, "joint", type="slide", axis=(0, 0, 1), **_CASTER_SPRING)
        add(caster, "geom", size=_CASTER_RADIUS, mass=1, condim=1, priority=1, **_ON_THE_FLOOR)
