"""Pushes on seeded random piles against Drake, whose pressure-field contact spreads a load over each patch.

MuJoCo rests a box on its corners, so it cannot judge a spin. Drake finds its own patches; only shapes, poses and mass
come from the library. It takes the harmonic mean of two coefficients, so each pile has one. Needs `pip install drake`.
"""

import argparse
from dataclasses import replace

import numpy as np
from pydrake import all as drake

from benchmarks.measuring import print_table
from benchmarks.random_piles import pile, pushes
from benchmarks.simulation import GIVES
from robustness_ros.analysis import Analysis
from robustness_ros.scene import Box, Scene, SceneObject

_STEP = 0.001  # seconds, of the simulation
_TICK = 0.02  # seconds between two changes of the load
_RAMP_TICKS = 5
_HOLD_TICKS = 25
_PRESSURE_SLOPE = 1e9  # pascals for each metre of depth and each newton of the pile's weight, in every object


class PressureField:
    """One scene of boxes and cylinders, at rest."""

    def __init__(self, scene: Scene) -> None:
        builder = drake.DiagramBuilder()
        self._plant = plant = drake.AddMultibodyPlantSceneGraph(builder, _STEP)[0]
        plant.set_contact_model(drake.ContactModel.kHydroelastic)
        plant.set_contact_surface_representation(drake.HydroelasticContactRepresentation.kTriangle)
        plant.set_discrete_contact_approximation(drake.DiscreteContactApproximation.kLagged)
        plant.set_sap_near_rigid_threshold(0.1)
        plant.set_stiction_tolerance(1e-5)
        self._scene = scene
        weight = 9.81 * sum(item.mass_properties.mass for item in scene.objects if not item.fixed)
        bodies = {item.name: self._add(item, weight) for item in scene.objects}
        self._bodies = {name: body for name, body in bodies.items() if not scene.object(name).fixed}
        plant.Finalize()
        self._simulator = drake.Simulator(builder.Build())
        self._context = plant.GetMyMutableContextFromRoot(self._simulator.get_mutable_context())
        self._simulator.AdvanceTo(0.3)
        self._rest = plant.GetPositionsAndVelocities(self._context).copy()
        self._origins = self._markers()

    def push_limit(self, name: str, point: np.ndarray, direction: np.ndarray, guess: float) -> float:
        """Newtons, bisected to 1%. The search starts below the guess, which sets nothing else."""
        item = self._scene.object(name)
        push = drake.ExternallyAppliedSpatialForce()
        push.body_index = self._bodies[name].index()
        push.p_BoBq_B = (point - item.position) @ item.pose.rotation
        low = 0.0
        high = np.inf
        held = self._rest
        while low < 0.99 * high and low < 100 * guess and high > guess / 100:
            size = (low + high) / 2 if high < np.inf else max(1.37 * low, 0.83 * guess)
            self._plant.SetPositionsAndVelocities(self._context, held)
            for force in [*np.linspace(low, size, _RAMP_TICKS + 1)[1:], *[size] * _HOLD_TICKS]:
                push.F_Bq_W = drake.SpatialForce(np.zeros(3), force * direction)
                self._plant.get_applied_spatial_force_input_port().FixValue(self._context, [push])
                self._simulator.AdvanceTo(self._simulator.get_context().get_time() + _TICK)
                if np.linalg.norm(self._markers() - self._origins, axis=1).max() > GIVES:
                    high = size
                    break
            else:
                low = size
                held = self._plant.GetPositionsAndVelocities(self._context).copy()
        return (low + high) / 2

    def _markers(self) -> np.ndarray:
        """(n, 3, 6) points 5 cm from each body's origin."""
        around = 0.05 * np.hstack([np.eye(3), -np.eye(3)])
        return np.array([body.EvalPoseInWorld(self._context) @ around for body in self._bodies.values()])

    def _add(self, item: SceneObject, weight: float):
        if isinstance(item.shape, Box):
            shape = drake.Box(*item.shape.size)
            depth = min(item.shape.size) / 2
            mesh_size = 1.0
        else:
            radius = item.shape.radius
            height = item.shape.height
            shape = drake.Cylinder(radius, height)
            depth = min(radius, height / 2)
            mesh_size = 0.01
        surface = drake.ProximityProperties()
        mu = self._scene.friction
        drake.AddContactMaterial(dissipation=50.0, friction=drake.CoulombFriction(mu, mu), properties=surface)
        drake.AddCompliantHydroelasticProperties(mesh_size, _PRESSURE_SLOPE * weight * depth, surface)
        pose = drake.RigidTransform(drake.RotationMatrix(item.pose.rotation), item.position)
        if item.fixed:
            return self._plant.RegisterCollisionGeometry(
                self._plant.world_body(), pose, shape, item.name, surface
            )
        own = item.mass_properties
        inertia = drake.RotationalInertia(*np.diag(own.inertia), *own.inertia[np.triu_indices(3, 1)])
        body = self._plant.AddRigidBody(
            item.name, drake.SpatialInertia.MakeFromCentralInertia(own.mass, own.center, inertia)
        )
        self._plant.RegisterCollisionGeometry(body, drake.RigidTransform(), shape, item.name, surface)
        self._plant.SetDefaultFloatingBaseBodyPose(body, pose)
        return body


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--piles", type=int, default=18)
    parser.add_argument("--first-seed", type=int, default=4000)
    options = parser.parse_args()
    ratios: dict[str, list[float]] = {"elastic": [], "equilibrium": []}
    for seed in range(options.first_seed, options.first_seed + options.piles):
        rng = np.random.default_rng(seed)
        scene = pile(seed)[1]
        objects = [replace(item, friction=None) for item in scene.objects]
        scene = replace(scene, objects=objects, friction=rng.uniform(0.45, 0.8))
        judge = PressureField(scene)
        loads = pushes(scene, rng)
        for push in (next(loads), next(loads)):
            answers = {method: Analysis(scene, method).robustness(*push)[0] for method in ratios}
            if 0 < answers["equilibrium"] < np.inf:
                limit = judge.push_limit(*push, answers["equilibrium"])
                for method, answer in answers.items():
                    ratios[method].append(answer / limit)
    rows = [
        [
            f"`{method}`",
            str(len(found)),
            *(f"{value:.2f}" for value in np.percentile(found, [0, 10, 50, 90, 100])),
        ]
        for method, found in ratios.items()
    ]
    print_table(
        ["over Drake's limit", "pushes", "lowest", "first decile", "median", "ninth decile", "highest"], rows
    )


if __name__ == "__main__":
    main()
