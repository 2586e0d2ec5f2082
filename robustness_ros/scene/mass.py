"""Mass, centre of mass and inertia of shapes of uniform density.

A closed mesh is exact, and overlaps between its bodies count once. A surface that is wholly inside another, and wound
against it, is a cavity. Any other mesh gets a guess and a warning:

- With an inner surface that is wound like the outer one, it is a solid body.
- With holes, it is a solid with each hole covered.
- If it consists of loose patches, it is its convex hull.
- If it is flat, it is a thin sheet, and a density is refused.

A single body that passes through itself is not detected, and that volume counts twice.
"""

from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from robustness_ros.scene import cleaning, topology
from robustness_ros.scene.checks import Vector, read_only
from robustness_ros.scene.mesh import Mesh
from robustness_ros.scene.overlap import overlaps, united
from robustness_ros.scene.pose import Pose
from robustness_ros.scene.shapes import Box, Cylinder, Part, Shape, Sphere, leaves
from robustness_ros.scene.triangulation import Triangles, triangulate

# With holes past this fraction of its area, a mesh is loose patches: closing each one encloses nothing.
_PATCHES = 0.8
# Sides of a round part where it overlaps another: the shared volume comes out within 0.1%.
_OVERLAP_SEGMENTS = 128
# The relative error allowed when comparing the volumes of a surface and of its convex hull.
_VOLUME_ROUNDING = 1e-6

_BURIED = "a surface inside the mesh faces outward, so it was taken as solid and not as a cavity"


@dataclass(frozen=True, eq=False)
class MassProperties:
    """How an object's mass is distributed, in the object's own frame.

    Attributes:
        mass: kilograms.
        center: (3,) the centre of mass, in metres.
        inertia: (3, 3) about that centre, in kg m^2.
    """

    mass: float
    center: np.ndarray
    inertia: np.ndarray


@dataclass(frozen=True, eq=False)
class Distribution:
    """Where a shape's material is: its volume, its centroid (3,) and the covariance (3, 3) about that.

    `guess` says what had to be assumed, if anything. A negative volume is material to take away.
    """

    volume: float
    center: np.ndarray
    covariance: np.ndarray
    guess: str = ""

    def with_mass(self, mass: float, center: Vector | None) -> MassProperties:
        inertia = mass * (np.trace(self.covariance) * np.eye(3) - self.covariance)
        return MassProperties(mass, read_only(np.array(center or self.center)), read_only(inertia))

    def moved(self, pose: Pose) -> "Distribution":
        covariance = pose.rotation @ self.covariance @ pose.rotation.T
        return replace(self, center=pose.apply(self.center), covariance=covariance)


# Weak, so that a node that runs for weeks does not keep every mesh that it has seen.
_known: "WeakKeyDictionary[Shape, Distribution]" = WeakKeyDictionary()


def distribution(shape: Shape) -> Distribution:
    """The material of a shape. Where bodies or parts overlap, it counts once."""
    if isinstance(shape, Box):
        return Distribution(float(np.prod(shape.size)), np.zeros(3), np.diag(np.square(shape.size) / 12))
    if isinstance(shape, Cylinder):
        spread = np.diag([shape.radius**2 / 4, shape.radius**2 / 4, shape.height**2 / 12])
        return Distribution(np.pi * shape.radius**2 * shape.height, np.zeros(3), spread)
    if isinstance(shape, Sphere):
        return Distribution(4 / 3 * np.pi * shape.radius**3, np.zeros(3), np.eye(3) * shape.radius**2 / 5)
    found = _known.get(shape)
    if found is None:
        found = _known[shape] = _of_mesh(shape) if isinstance(shape, Mesh) else _of_parts(leaves(shape))
    return found


def _of_parts(parts: tuple[Part, ...]) -> Distribution:
    pieces = [distribution(part.shape).moved(part.pose) for part in parts]
    if not any(piece.volume for piece in pieces):
        return _of_sheet(np.concatenate([_triangles(_posed(part)) for part in parts]))
    solids = [_posed(part) for part, piece in zip(parts, pieces, strict=True) if piece.volume]
    return _sum(pieces + _overlap_corrections(solids))


def _posed(part: Part) -> Triangles:
    """The part's surface in its object's frame, with a mesh's own overlaps gone."""
    vertices, faces = triangulate(part.shape, _OVERLAP_SEGMENTS)
    if isinstance(part.shape, Mesh) and part.shape.closed:
        vertices, faces = united(_solids(part.shape)) or (vertices, faces)
    return part.pose.apply(vertices), faces


def _of_mesh(mesh: Mesh) -> Distribution:
    triangles = mesh.vertices[mesh.faces]
    caps = topology.hole_caps(mesh.vertices, mesh.faces)
    solid = _enclosed(np.concatenate([triangles, caps]))
    if mesh.closed and solid.volume > 0:
        solids = _solids(mesh)
        shared = [piece for body in solids for piece in _shared_by_cavities(*body)]
        whole = _sum([solid, *_overlap_corrections(solids), *shared])
        return replace(whole, guess=_BURIED) if _has_buried_body(solids) else whole
    hull = _of_hull(mesh.vertices)
    if hull is None:
        return _of_sheet(triangles)
    is_patches = topology.areas(caps).sum() > _PATCHES * topology.areas(triangles).sum()
    if is_patches or not 0 < solid.volume <= hull.volume * (1 + _VOLUME_ROUNDING):
        return replace(hull, guess="the mesh is not closed, so it was taken to fill its convex hull")
    return replace(solid, guess="the mesh is not closed, so it was taken as solid with its holes covered")


def _solids(mesh: Mesh) -> list[Triangles]:
    """The bodies of a closed mesh, each with its cavities."""
    shells, _ = cleaning.split_bodies(mesh.vertices, mesh.faces)
    surfaces = [mesh.vertices[mesh.faces[shell]] for shell in shells]
    owners = [
        outer if topology.signed_volume(surfaces[index]) < 0 else index
        for index, outer in enumerate(cleaning.holders(surfaces, largest=False))
    ]
    bodies = (np.concatenate([shells[i] for i in group]) for group in topology.groups(np.array(owners)))
    return [cleaning.compacted(mesh.vertices, mesh.faces[body]) for body in bodies]


def _shared_by_cavities(vertices: np.ndarray, faces: np.ndarray) -> list[Distribution]:
    """What to add back where one body's cavities overlap, and were taken away twice."""
    shells = (faces[shell] for shell in cleaning.split_bodies(vertices, faces)[0])
    cavities = [
        cleaning.compacted(vertices, shell[:, ::-1])
        for shell in shells
        if topology.signed_volume(vertices[shell]) < 0
    ]
    return [replace(piece, volume=-piece.volume) for piece in _overlap_corrections(cavities)]


def _has_buried_body(solids: list[Triangles]) -> bool:
    """Whether a body lies wholly in the material of another, where a cavity may have been meant."""
    surfaces = [_triangles(solid) for solid in solids]
    return any(index != outer for index, outer in enumerate(cleaning.holders(surfaces, largest=False)))


def _overlap_corrections(solids: list[Triangles]) -> list[Distribution]:
    """What to add to the sum of the solids to get their union."""
    corrections = []
    for members in overlaps(solids):
        union = united(members)
        if union is None:
            guess = "some of its pieces are not closed, so any volume that they share counts twice"
            corrections.append(Distribution(0.0, np.zeros(3), np.zeros((3, 3)), guess))
        else:
            corrections.append(_enclosed(_triangles(union)))
            corrections += [_enclosed(_triangles(member)[:, ::-1]) for member in members]
    return corrections


def _triangles(surface: Triangles) -> np.ndarray:
    return surface[0][surface[1]]


def _enclosed(triangles: np.ndarray) -> Distribution:
    """What a closed surface (F, 3, 3) holds. It is measured at unit size, about its middle."""
    middle = triangles.mean(axis=(0, 1))
    size = np.ptp(triangles, axis=(0, 1)).max()
    unit = (triangles - middle) / size
    if abs(topology.signed_volume(unit)) <= cleaning.FLAT_VOLUME * topology.areas(unit).sum() ** 1.5:
        return Distribution(0.0, middle, np.zeros((3, 3)))
    # Sums over the tetrahedra between each triangle and the middle. trimesh has this, but takes 13 MB to load.
    volumes = np.linalg.det(unit) / 6
    sums = unit.sum(axis=1)
    shares = volumes / volumes.sum()
    center = shares @ sums / 4
    moments = (np.einsum("f,fvi,fvj->ij", shares, unit, unit) + (shares * sums.T) @ sums) / 20
    covariance = (moments - np.outer(center, center)) * size**2
    return Distribution(float(volumes.sum() * size**3), center * size + middle, covariance)


def _of_hull(vertices: np.ndarray) -> Distribution | None:
    """None if the vertices lie in a plane."""
    try:
        hull = ConvexHull(vertices)
    except QhullError:
        return None
    triangles = vertices[hull.simplices]
    inward = np.linalg.det(triangles - vertices[hull.vertices].mean(axis=0)) < 0
    solid = _enclosed(np.where(inward[:, None, None], triangles[:, ::-1], triangles))
    return solid if solid.volume > 0 else None


def _of_sheet(triangles: np.ndarray) -> Distribution:
    """A surface with no volume, weighted by area. The midpoints of the edges integrate it exactly."""
    points = (triangles + np.roll(triangles, 1, axis=1)).reshape(-1, 3) / 2
    weights = np.repeat(topology.areas(triangles), 3)
    center = np.average(points, axis=0, weights=weights)
    covariance = np.cov(points.T, aweights=weights, bias=True)
    return Distribution(0.0, center, covariance, "the mesh is open and flat, so it was taken as a thin sheet")


def _sum(pieces: list[Distribution]) -> Distribution:
    volumes = np.array([piece.volume for piece in pieces])
    centers = np.array([piece.center for piece in pieces])
    center = volumes @ centers / volumes.sum()
    offsets = centers - center
    spreads = np.array([piece.covariance for piece in pieces]) + offsets[:, :, None] * offsets[:, None]
    guess = "; ".join(dict.fromkeys(piece.guess for piece in pieces if piece.guess))
    return Distribution(
        float(volumes.sum()), center, np.tensordot(volumes, spreads, 1) / volumes.sum(), guess
    )
