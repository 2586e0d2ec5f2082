"""The scenes and the pushes that the benchmarks of speed are run on."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from robustness_ros.scene import Box, Pose, Scene, SceneObject, load_scene

_EXAMPLES = Path(__file__).parent.parent / "config" / "examples"
FLOOR = SceneObject("floor", Box((8, 8, 0.1)), fixed=True, position=(0, 0, -0.05))


@dataclass(frozen=True)
class Pushes:
    """N forces to find: the object, and (N, 3) points and directions."""

    names: list[str]
    points: np.ndarray
    directions: np.ndarray

    def sample(self, count: int) -> tuple["Pushes", np.ndarray]:
        """A seeded choice of the pushes, for a baseline too slow for all, and their rows."""
        rows = np.sort(np.random.default_rng(0).permutation(len(self.names))[:count])
        return Pushes([self.names[row] for row in rows], self.points[rows], self.directions[rows]), rows


def example(name: str) -> Scene:
    return load_scene(_EXAMPLES / f"{name}.yaml")


def surface_pushes(scene: Scene, count: int) -> Pushes:
    """Pushes along the inward normal, at seeded random points spread by area over all faces of the movable boxes."""
    rng = np.random.default_rng(0)
    boxes = [item for item in scene.objects if not item.fixed]
    sizes = np.array([item.shape.size for item in boxes])
    areas = (sizes.prod(axis=1, keepdims=True) / sizes).ravel()
    box, axis = np.divmod(rng.choice(len(areas), count, p=areas / areas.sum()), 3)
    normals = np.eye(3)[axis] * rng.choice([-1, 1], (count, 1))
    local = np.where(normals != 0, normals, rng.uniform(-1, 1, (count, 3))) * sizes[box] / 2
    rotations = np.array([item.pose.rotation for item in boxes])[box]
    points = np.einsum("nij,nj->ni", rotations, local) + np.array([item.position for item in boxes])[box]
    return Pushes([boxes[k].name for k in box], points, -np.einsum("nij,nj->ni", rotations, normals))


def face_pushes(
    item: SceneObject, axis: int, side: int, rng: np.random.Generator, count: int
) -> tuple[np.ndarray, np.ndarray]:
    """Random points on the face of a box that is at the `side`, -1 or 1, of an axis; and its inward normal for each."""
    local = rng.uniform(-0.5, 0.5, (count, 3))
    local[:, axis] = side / 2
    return item.pose.apply(local * item.shape.size), np.tile(-side * item.pose.rotation[:, axis], (count, 1))


def wall(courses: int) -> Scene:
    """A pyramid one brick deep: 6 courses are 21 bricks, 7 are 28 and 24 are 300."""
    bricks = [
        SceneObject(
            f"brick_{course}_{k}",
            Box((0.2, 0.1, 0.1)),
            mass=1.0,
            position=(0.21 * (k - (courses - course - 1) / 2), 0, 0.05 + 0.1 * course),
        )
        for course in range(courses)
        for k in range(courses - course)
    ]
    return Scene([FLOOR, *bricks])


def separate_piles(count: int) -> Scene:
    """Copies of Stack and Table in turn, side by side on one floor."""
    objects = [
        replace(item, name=f"{item.name}_{k}").moved(Pose((0, 0.5 * (k - count / 2), 0)) @ item.pose)
        for k in range(count)
        for item in example(("stack", "table")[k % 2]).objects
        if not item.fixed
    ]
    return Scene([FLOOR, *objects])


def pallet(across: int, deep: int, layers: int) -> Scene:
    """Pinwheels of four cartons, side by side. Each layer is the mirror image of the last, and so binds it."""
    pinwheel = [(0.125, 0.075), (0.325, 0.125), (0.275, 0.325), (0.075, 0.275)]
    shapes = [Box((0.25, 0.15, 0.15)), Box((0.15, 0.25, 0.15))]
    cartons = []
    for layer, column, row in np.ndindex(layers, across, deep):
        for k, (x, y) in enumerate(pinwheel):
            position = (0.4 * column + (0.4 - x if layer % 2 else x), 0.4 * row + y, 0.15 * (layer + 0.5))
            cartons.append(SceneObject(f"carton_{len(cartons)}", shapes[k % 2], mass=3.0, position=position))
    return Scene([FLOOR, *cartons], friction=0.5)
