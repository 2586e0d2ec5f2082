"""One independent group of objects, as arrays.

Notation for all of statics: a pile has n bodies, q interfaces and m contact points. A wrench is a force and a
torque about a body's centre of mass; a twist is that centre's velocity and the angular velocity. A load (n, 6)
is a wrench on each body. A contact force acts on its interface's first body. Axes are those of the scene frame.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy import sparse

from robustness_ros.contact import Interface
from robustness_ros.contact.strap_paths import Press
from robustness_ros.contact.vectors import cross, tangents
from robustness_ros.scene import SceneObject
from robustness_ros.statics.tolerances import LIGHT_BODY

GROUND = -1  # the body index of everything fixed; arrays get one more row for it where needed


class Pile:
    """Movable objects that are joined by contacts, with their interfaces and the presses of straps on them."""

    def __init__(
        self,
        objects: Sequence[SceneObject],
        interfaces: Sequence[Interface],
        gravity: Sequence[float],
        presses: Sequence[Press] = (),
    ):
        self.presses = tuple(presses)
        self.objects = tuple(objects)
        self.interfaces = tuple(interfaces)
        self.names = tuple(item.name for item in objects)
        self.gravity = np.array(gravity, dtype=float)
        self.g = float(np.linalg.norm(self.gravity))
        self.up = -self.gravity / self.g
        self.masses = np.array([item.mass_properties.mass for item in objects])
        self.centers = np.array([item.pose.apply(item.mass_properties.center) for item in objects])

        index = {name: k for k, name in enumerate(self.names)}
        ends = [(index.get(face.first, GROUND), index.get(face.second, GROUND)) for face in interfaces]
        self.sides = np.array(ends, dtype=int).reshape(-1, 2)  # (q, 2) first and second body
        self.normals = np.array([face.normal for face in interfaces]).reshape(-1, 3)
        self.interface_of = np.repeat(np.arange(len(interfaces)), [len(face.points) for face in interfaces])
        self.points = np.concatenate([np.zeros((0, 3)), *(face.points for face in interfaces)])
        self.frictions = np.array([face.friction for face in interfaces])[self.interface_of]
        # (m, 3, 3): the normal and two tangents of each point.
        self.frames = np.concatenate([self.normals[:, None], tangents(self.normals)], axis=1).take(
            self.interface_of, 0
        )

    def with_interfaces(self, interfaces: Sequence[Interface]) -> "Pile":
        return Pile(self.objects, interfaces, tuple(self.gravity), self.presses)

    @property
    def weight(self) -> np.ndarray:
        """(n, 6) the load of gravity."""
        return np.hstack([np.outer(self.masses, self.gravity), np.zeros((len(self.masses), 3))])

    @cached_property
    def dead_load(self) -> np.ndarray:
        """(n, 6) the load of the presses. Unlike the weight, it has no inertia and does not grow with gravity."""
        load = np.zeros((len(self.names), 6))
        for press in self.presses:
            body = self.names.index(press.name)
            load[body, :3] += press.force
            load[body, 3:] += np.cross(press.point - self.centers[body], press.force)
        return load

    @property
    def rest_load(self) -> np.ndarray:
        """(n, 6) all that the contacts hold at rest."""
        return self.weight + self.dead_load

    @cached_property
    def inertias(self) -> np.ndarray:
        """(n, 3, 3) about each centre of mass."""
        return np.array(
            [
                item.pose.rotation @ item.mass_properties.inertia @ item.pose.rotation.T
                for item in self.objects
            ]
        )

    @cached_property
    def radii(self) -> np.ndarray:
        """(n,) metres: twice each body's radius of gyration, the length that turns its torques into forces."""
        return np.sqrt([2 * np.trace(item.mass_properties.inertia) for item in self.objects] / self.masses)

    @cached_property
    def carried(self) -> np.ndarray:
        """(n,) newtons, roughly what rests on each body with its own weight. Used for scaling only."""
        seats: list[list[tuple[int, float]]] = [[] for _ in range(len(self.names) + 1)]
        for (first, second), rise in zip(self.sides.tolist(), (self.normals @ self.up).tolist(), strict=True):
            seats[first if rise > 0 else second].append((second if rise > 0 else first, abs(rise)))
        own = self.masses * self.g + np.linalg.norm(self.dead_load[:, :3], axis=1)
        loads = [*own.tolist(), 0.0]
        for body in np.argsort(-self.centers @ self.up).tolist():
            each = loads[body] / max(sum(rise for _, rise in seats[body]), 1.0)
            for lower, rise in seats[body]:
                loads[lower] += each * rise
        return np.array(loads[:-1])

    @cached_property
    def unit_force(self) -> float:
        """Newtons: the largest load that a body carries."""
        return float(self.carried.max())

    @cached_property
    def wrench_scales(self) -> np.ndarray:
        """(n, 6) the size of each component of a typical load."""
        forces = np.minimum(self.unit_force, self.carried / LIGHT_BODY)
        return np.repeat(np.column_stack([forces, forces * self.radii]), 3, axis=1)

    @cached_property
    def force_scales(self) -> np.ndarray:
        """(m,) the size of a typical force at each point."""
        return self.least_over_sides(self.wrench_scales[:, 0])[self.interface_of]

    @cached_property
    def jacobian(self) -> sparse.csr_matrix:
        """(3 m, 6 n): twists -> the first body's velocity against the second, in each point's frame.

        Its transpose takes contact forces, in the same frames, to the load that they put on the bodies.
        """
        bodies = self.sides[self.interface_of]
        point, side = np.nonzero(bodies != GROUND)
        body = bodies[point, side]
        frames = self.frames[point]
        arms = self.points[point] - self.centers[body]
        blocks = (
            np.concatenate([frames, cross(arms[:, None], frames)], axis=2) * (1 - 2 * side)[:, None, None]
        )
        starts = np.searchsorted(point, np.arange(len(bodies) + 1))
        return sparse.bsr_matrix((blocks, body, starts), shape=(3 * len(bodies), 6 * len(self.names))).tocsr()

    @cached_property
    def cone_scales(self) -> np.ndarray:
        """(m, 3) newtons per unit of x, the scaled contact force, whose friction cone is |x_t| <= x_n."""
        return self.force_scales[:, None] * np.column_stack(
            [np.ones(len(self.points)), self.frictions, self.frictions]
        )

    @cached_property
    def scaled_jacobian(self) -> sparse.csr_matrix:
        """The Jacobian whose transpose takes x to loads in units of `wrench_scales`."""
        return rescaled(self.jacobian, self.cone_scales, 1 / self.wrench_scales)

    def load_of(self, forces: np.ndarray) -> np.ndarray:
        """(m, 3) contact forces in their points' frames -> the (n, 6) load that they put on the bodies."""
        return (self.jacobian.T @ forces.ravel()).reshape(-1, 6)

    def least_over_sides(self, values: np.ndarray) -> np.ndarray:
        """(n,) -> (q,) the smaller value of each interface's movable bodies."""
        return np.append(values, np.inf)[self.sides].min(axis=1)

    def speeds(self, twists: np.ndarray) -> np.ndarray:
        """(n, 6) -> (n,) roughly the speed of each body's fastest point."""
        return np.linalg.norm(twists[:, :3], axis=1) + self.radii * np.linalg.norm(twists[:, 3:], axis=1)

    def per_interface(self, values: np.ndarray) -> np.ndarray:
        """(m,) -> (q,) sums."""
        return np.bincount(self.interface_of, values, len(self.interfaces))

    def inertial_loads(
        self, linear: np.ndarray, angular: np.ndarray, spin: np.ndarray, origin: np.ndarray
    ) -> np.ndarray:
        """(N, n, 6) d'Alembert loads of a carrier's motion.

        The (N, 3) arguments are the acceleration of its point `origin` (3,), and its angular acceleration and velocity.
        """
        arms = (self.centers - origin)[None]
        linear = linear[:, None]
        angular = angular[:, None]
        spin = spin[:, None]
        accelerations = linear + cross(angular, arms) + cross(spin, cross(spin, arms))
        momentum, change = ((self.inertias @ rate[..., None])[..., 0] for rate in (spin, angular))
        return -np.concatenate([self.masses[:, None] * accelerations, change + cross(spin, momentum)], axis=2)

    def acceleration_loads(self, linear: np.ndarray) -> np.ndarray:
        """(N, 3) accelerations of a carrier that does not turn -> (N, n, 6)."""
        forces = -self.masses[:, None] * linear[:, None]
        return np.concatenate([forces, np.zeros_like(forces)], axis=2)


def rescaled(matrix: sparse.csr_matrix, rows: np.ndarray, columns: np.ndarray) -> sparse.csr_matrix:
    """The matrix with each row and each column multiplied by a factor."""
    factors = np.repeat(rows.ravel(), np.diff(matrix.indptr)) * columns.ravel()[matrix.indices]
    return sparse.csr_matrix((matrix.data * factors, matrix.indices, matrix.indptr), shape=matrix.shape)
