"""How hard each surface point can be pushed, straight into the surface."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from numbers import Integral

import numpy as np

from robustness_ros.analysis import Analysis
from robustness_ros.analysis.queries import checked_tolerance
from robustness_ros.contact.vectors import unit
from robustness_ros.errors import QueryError
from robustness_ros.statics.cache import PileCache
from robustness_ros.statics.solved_pile import SolvedPile
from robustness_ros.tasks.geometry.sample_budget import COARSEST, require_room
from robustness_ros.tasks.geometry.surface_samples import SurfaceSamples, sample_surface
from robustness_ros.tasks.reporting import reporting

_RESOLUTIONS = (COARSEST, 256)
_MOST_VERTICES = 1_200_000  # Each takes about 450 bytes, beside 250 MB for the process.
# Vertices times the bodies of their pile, in one batch. Each solve keeps a motion of every body until its batch ends.
_BATCH = 2_000_000


@dataclass(frozen=True, eq=False)
class SurfaceMap:
    """One object's surface in the scene frame, with the newtons that a push along -normal takes at each vertex.

    Attributes:
        name: the object's name.
        vertices: (V, 3) metres.
        normals: (V, 3) outward unit vectors.
        faces: (F, 3) vertex indices.
        forces: (V,) newtons; inf where nothing gives way.
    """

    name: str
    vertices: np.ndarray
    normals: np.ndarray
    faces: np.ndarray
    forces: np.ndarray


_MAPS = PileCache[list[SurfaceMap]]()


def heat_map(
    analysis: Analysis,
    resolution: int = 16,
    tolerance: float = 0.02,
    progress: Callable[[int, int], None] | None = None,
) -> tuple[SurfaceMap, ...]:
    """Find the push, straight into the surface, that each point of each movable object takes.

    Args:
        analysis: the scene, with its method and margins.
        resolution: about how many vertices lie along each side of an object.
        tolerance: the fraction by which a value may fall short of a solve of its own.
        progress: called with the number of vertices done and their total. It may cancel the work by raising.

    Returns:
        A map of each movable object, in the scene's order, with forces in newtons.

    Raises:
        QueryError: if the maps would have over 1.2 million vertices, and so could take over 1 GB of memory.
    """
    if not (isinstance(resolution, Integral) and _RESOLUTIONS[0] <= resolution <= _RESOLUTIONS[1]):
        raise QueryError(
            f"The resolution must be a whole number from {_RESOLUTIONS[0]} to {_RESOLUTIONS[1]}, not {resolution!r}."
        )
    # A pile that stands still has no answers but 0 while another falls, so the verdict is part of the key.
    tolerance = checked_tolerance(tolerance)
    key = resolution, tolerance, analysis.stable
    pending = [solved for solved in analysis.piles.as_they_lie if _MAPS.get(solved, key) is None]
    if pending:
        require_room(analysis, resolution, _MOST_VERTICES)
    samples = {
        item.name: sample_surface(item, resolution) for solved in pending for item in solved.pile.objects
    }
    done = 0
    total = sum(len(own.vertices) for own in samples.values())

    def advance(count: int) -> None:
        nonlocal done
        done += count
        report(done)

    def maps_of(solved: SolvedPile) -> list[SurfaceMap]:
        batches = _batches({name: samples[name] for name in solved.pile.names})
        return [found for batch in batches for found in maps_of_batch(batch)]

    def maps_of_batch(own: dict[str, SurfaceSamples]) -> list[SurfaceMap]:
        points = np.concatenate([surface.vertices for surface in own.values()])
        normals = np.concatenate([surface.normals for surface in own.values()])
        ends = np.cumsum([len(surface.vertices) for surface in own.values()])
        rows = dict(zip(own, np.split(np.arange(len(points)), ends[:-1]), strict=True))
        forces = analysis.piles.pushes(rows, points, -unit(normals), tolerance, progress=advance).values
        return [
            SurfaceMap(name, s.vertices, s.normals, s.faces, forces[rows[name]]) for name, s in own.items()
        ]

    with reporting(progress, total) as report:
        maps = {
            found.name: found
            for solved in analysis.piles.as_they_lie
            for found in _MAPS.compute(solved, maps_of, key)
        }
    return tuple(maps[name] for name in analysis.scene.names if name in maps)


def _batches(pile: dict[str, SurfaceSamples]) -> Iterator[dict[str, SurfaceSamples]]:
    """The objects of one pile, a few at a time."""
    batch: dict[str, SurfaceSamples] = {}
    vertices = 0
    for name, surface in pile.items():
        if batch and (vertices + len(surface.vertices)) * len(pile) > _BATCH:
            yield batch
            batch = {}
            vertices = 0
        batch[name] = surface
        vertices += len(surface.vertices)
    yield batch
