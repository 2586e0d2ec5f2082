"""A scene in MuJoCo, as an independent judge of what stands and of what it takes.

MuJoCo finds its own contacts. Only shapes, poses, mass properties and friction coefficients come from the library.
"""

import itertools
import math
from xml.etree.ElementTree import Element, tostring

import mujoco
import numpy as np
from scipy.spatial import ConvexHull

from examples.simulated_robot.mjcf import SOLVER, add, add_inertia, box_corners, firm_contact, placed, shaped
from robustness_ros.scene import Mesh, Pose, Scene, leaves

GIVES = 0.002  # metres that some point must move for a pile to have given way
TIMESTEP = 0.001  # seconds

_NEAR = 0.02  # metres between two objects' boxes, within which they get their own friction coefficient
_CONCAVE = 0.01  # share of its hull's volume that a mesh may lack
_CARRIER_MASS = 1e6  # kg and kg m^2: the load does not disturb it
_SETTLE = 0.2  # seconds
_RAMP = 0.1  # seconds
_HOLD = 0.6  # seconds
_TICK = 10  # steps between two looks at the pile


class Simulation:
    """One scene, which starts at rest. Objects should measure centimetres to metres.

    With a `mount`, the scene rides at that pose on a base that `drive` moves. Meshes must be convex, since MuJoCo
    collides their hulls: build a concave object from parts. A shorter timestep makes the contacts stiffer. A limit
    is the load that moves some point by `gives` metres.
    """

    def __init__(
        self, scene: Scene, mount: Pose | None = None, timestep: float = TIMESTEP, gives: float = GIVES
    ) -> None:
        self.scene = scene
        self._gives = gives
        self._movable = [item for item in scene.objects if not item.fixed]
        self.model = mujoco.MjModel.from_xml_string(_document(scene, mount, timestep))
        self.data = mujoco.MjData(self.model)
        self._ids = [self.model.body(f"body{scene.names.index(item.name)}").id for item in self._movable]
        self._corners = np.array([box_corners(item) for item in self._movable]).reshape(-1, 8, 3)
        self._gravity = self.model.opt.gravity.copy()
        self._origins = self._points()

    def shifts(self) -> dict[str, float]:
        """Metres that each movable object's farthest corner has moved on the carrier, since it settled or began."""
        distances = np.linalg.norm(self._points() - self._origins, axis=2).max(axis=1)
        return {item.name: float(shift) for item, shift in zip(self._movable, distances, strict=True)}

    def shift(self) -> float:
        return max(self.shifts().values(), default=0.0)

    def run(self, seconds: float, until: float = math.inf) -> bool:
        """Simulate, and say whether nothing shifted by `until` metres. Stops as soon as something has."""
        for _ in range(round(seconds / (_TICK * self.model.opt.timestep))):
            mujoco.mj_step(self.model, self.data, _TICK)
            if self.shift() > until:
                return False
        self._require_sound()
        return True

    def settle(self) -> None:
        """Let the contacts take the weight, and measure shifts from there."""
        self.run(_SETTLE)
        self._origins = self._points()

    def push_limit(self, name: str, point, direction, ceiling: float = 1000.0) -> float:
        """Newtons at which the pile gives; inf if it takes `ceiling` times that object's weight."""
        item = self.scene.object(name)
        force = np.array(direction) / np.linalg.norm(direction)
        arm = point - item.pose.apply(item.mass_properties.center)
        wrench = np.append(force, np.cross(arm, force))
        body = self._ids[self._movable.index(item)]

        def apply(size: float) -> None:
            self.data.xfrc_applied[body] = size * wrench

        weight = item.mass_properties.mass * np.linalg.norm(self._gravity)
        return self._limit(apply, weight / 4, ceiling * weight)

    def acceleration_limit(self, direction, ceiling: float = 100.0, accuracy: float = 0.005) -> float:
        """m/s^2 of the carrier at which the pile gives, simulated as a change of gravity; inf past `ceiling`."""
        unit = np.array(direction) / np.linalg.norm(direction)

        def apply(size: float) -> None:
            self.model.opt.gravity[:] = self._gravity - size * unit

        return self._limit(apply, 2.0, ceiling, accuracy)

    def drive(self, times, places, speeds, accelerations) -> float:
        """Move the base through (N, 3) values of x, y and yaw, from rest, and return the largest shift."""
        self.settle()
        clock = np.arange(times[0], times[-1], self.model.opt.timestep)
        wanted = [
            np.column_stack([np.interp(clock, times, column) for column in np.transpose(values)])
            for values in (places, speeds, accelerations)
        ]
        data = self.data
        largest = 0.0
        for step, (place, speed, acceleration) in enumerate(zip(*wanted, strict=True)):
            # A soft servo takes up the integrator's drift without adding to the acceleration.
            correction = (place - places[0] - data.qpos[:3]) + 2 * (speed - data.qvel[:3])
            data.qfrc_applied[:3] = _CARRIER_MASS * (acceleration + correction)
            mujoco.mj_step(self.model, data)
            if step % _TICK == 0:
                largest = max(largest, self.shift())
        data.qfrc_applied[:3] = 0
        self.run(_HOLD)
        return max(largest, self.shift())

    def _limit(self, apply, first: float, ceiling: float, accuracy: float = 0.005) -> float:
        """Double the load until the pile gives, then bisect. Each trial ramps up from the last load that held."""
        mujoco.mj_resetData(self.model, self.data)
        self.settle()
        low = 0.0
        high = math.inf
        held = self._state()
        while low < min(ceiling, (1 - accuracy) * high) and high > 1e-3 * first:
            size = max(first, 2 * low) if math.isinf(high) else (low + high) / 2
            mujoco.mj_setState(self.model, self.data, held, mujoco.mjtState.mjSTATE_INTEGRATION)
            if self._holds(apply, low, size):
                low = size
                held = self._state()
            else:
                high = size
        apply(0.0)
        return (low + high) / 2 if low else 0.0

    def _holds(self, apply, start: float, size: float) -> bool:
        tick = _TICK * self.model.opt.timestep
        for load in np.linspace(start, size, round(_RAMP / tick) + 1)[1:]:
            apply(load)
            self.run(tick)
        return self.run(_HOLD, self._gives)

    def _state(self) -> np.ndarray:
        state = np.empty(mujoco.mj_stateSize(self.model, mujoco.mjtState.mjSTATE_INTEGRATION))
        mujoco.mj_getState(self.model, self.data, state, mujoco.mjtState.mjSTATE_INTEGRATION)
        return state

    def _points(self) -> np.ndarray:
        """(n, 8, 3) the corners of each movable object's box, in the carrier's frame."""
        mujoco.mj_kinematics(self.model, self.data)
        places = self.data.xpos
        turns = self.data.xmat.reshape(-1, 3, 3)
        points = self._corners @ turns[self._ids].transpose(0, 2, 1) + places[self._ids, None]
        return (points - places[1]) @ turns[1]

    def _require_sound(self) -> None:
        """MuJoCo puts a simulation that diverges back to its start, where it would seem to stand."""
        if self.data.warning[mujoco.mjtWarning.mjWARN_BADQACC].number:
            raise RuntimeError("The simulation diverged.")


def stands(scene: Scene, seconds: float = 1.0) -> bool:
    """Whether nothing moves by more than `GIVES`, on top of a gap that the scene counts as a touch."""
    return Simulation(scene).run(seconds, GIVES + scene.contact_tolerance)


def _document(scene: Scene, mount: Pose | None, timestep: float) -> str:
    root = Element("mujoco")
    frame = mount or Pose()
    add(root, "option", timestep=timestep, gravity=frame.rotation @ scene.gravity, **SOLVER)
    softness = firm_contact(timestep)
    add(add(root, "default"), "geom", **softness)
    assets, world, contacts = (add(root, tag) for tag in ("asset", "worldbody", "contact"))
    carrier = add(world, "body")
    if mount:
        add(carrier, "inertial", pos=(0, 0, 0), mass=_CARRIER_MASS, diaginertia=[_CARRIER_MASS] * 3)
        for kind, axis in zip(("slide", "slide", "hinge"), np.eye(3), strict=True):
            add(carrier, "joint", type=kind, axis=axis)
    geoms = []
    for index, item in enumerate(scene.objects):
        body = add(carrier if item.fixed else world, "body", name=f"body{index}", **placed(frame @ item.pose))
        add_inertia(body, item)
        geoms.append([f"geom{index}_{k}" for k in range(len(leaves(item.shape)))])
        for name, part in zip(geoms[-1], leaves(item.shape), strict=True):
            _require_convex(part.shape, item.name)
            add(body, "geom", name=name, **placed(part.pose), **shaped(part.shape, assets))
    for first, second in _neighbours(scene):
        friction = scene.friction_between(scene.names[first], scene.names[second])
        grip = {"condim": 3, "friction": (friction, friction, 0, 0, 0)} if friction else {"condim": 1}
        for one, other in itertools.product(geoms[first], geoms[second]):
            add(contacts, "pair", geom1=one, geom2=other, **grip, **softness)
    return tostring(root, encoding="unicode")


def _require_convex(shape, owner: str) -> None:
    if not isinstance(shape, Mesh):
        return
    volume = np.linalg.det(shape.vertices[shape.faces]).sum() / 6
    if volume < (1 - _CONCAVE) * ConvexHull(shape.vertices).volume:
        raise ValueError(
            f"{owner!r} is a concave mesh, which MuJoCo would fill in; build it from convex parts."
        )


def _neighbours(scene: Scene) -> list[tuple[int, int]]:
    corners = [item.pose.apply(box_corners(item)) for item in scene.objects]
    return [
        (i, j)
        for i, j in itertools.combinations(range(len(corners)), 2)
        if not (scene.objects[i].fixed and scene.objects[j].fixed)
        and all((corners[a].min(axis=0) < corners[b].max(axis=0) + _NEAR).all() for a, b in ((i, j), (j, i)))
    ]
