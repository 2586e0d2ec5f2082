"""The paper's simulator baseline: bisect on the force that gives the scene kinetic energy in one PyBullet step."""

import numpy as np
import pybullet

from benchmarks.workloads import Pushes
from robustness_ros.scene import Scene

_BOUND = 100.0  # newtons, as in the paper. A push that holds up to here counts as infinite
_MOVED = 1e-4  # joules, as in the paper
_HALVINGS = 20  # to 0.1 mN; the paper's 100 add time and change nothing
_SETTLING_STEPS = 240


def bisected_robustness(scene: Scene, pushes: Pushes) -> np.ndarray:
    """Newtons, for a scene of boxes with one friction coefficient, at PyBullet's default 240 Hz."""
    client = pybullet.connect(pybullet.DIRECT)
    try:
        pybullet.setGravity(*scene.gravity)
        pybullet.setPhysicsEngineParameter(enableConeFriction=1)
        bodies = {item.name: _body(item, scene.friction) for item in scene.objects}
        for _ in range(_SETTLING_STEPS):
            pybullet.stepSimulation()
        at_rest = pybullet.saveState()
        movable = {bodies[item.name]: item.mass_properties for item in scene.objects if not item.fixed}
        forces = []
        for name, point, direction in zip(pushes.names, pushes.points, pushes.directions, strict=True):
            low = 0.0
            high = _BOUND
            for _ in range(_HALVINGS):
                middle = (low + high) / 2
                pybullet.restoreState(at_rest)
                pybullet.applyExternalForce(bodies[name], -1, middle * direction, point, pybullet.WORLD_FRAME)
                pybullet.stepSimulation()
                low, high = (low, middle) if _kinetic_energy(movable) > _MOVED else (middle, high)
            forces.append(np.inf if high == _BOUND else (low + high) / 2)
        return np.array(forces)
    finally:
        pybullet.disconnect(client)


def _body(item, friction: float) -> int:
    shape = pybullet.createCollisionShape(pybullet.GEOM_BOX, halfExtents=np.array(item.shape.size) / 2)
    mass = 0 if item.fixed else item.mass_properties.mass
    body = pybullet.createMultiBody(mass, shape, basePosition=item.position, baseOrientation=item.orientation)
    # Bullet multiplies the coefficients of a pair.
    pybullet.changeDynamics(
        body, -1, lateralFriction=friction**0.5, restitution=0, linearDamping=0, angularDamping=0
    )
    return body


def _kinetic_energy(movable: dict) -> float:
    """The bodies have barely turned, so their own axes are still the scene's."""
    energy = 0.0
    for body, properties in movable.items():
        linear, angular = map(np.array, pybullet.getBaseVelocity(body))
        energy += (properties.mass * linear @ linear + angular @ properties.inertia @ angular) / 2
    return energy
