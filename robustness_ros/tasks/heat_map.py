"""How hard each surface point can be pushed, straight into the surface."""

from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral

import numpy as np

from robustness_ros.analysis import Analysis
from robustness_ros.errors import QueryError
from robustness_ros.statics.solved_pile import SolvedPile
from robustness_ros.tasks.skin import skin_of

_RESOLUTIONS = (2, 256)


@dataclass(frozen=True, eq=False)
class SurfaceMap:
    """One object's surface in the scene frame, with the newtons that a push along -normal takes at each vertex."""

    name: str
    vertices: np.ndarray  # (V, 3)
    normals: np.ndarray  # (V, 3), outward
    faces: np.ndarray  # (F, 3)
    forces: np.ndarray  # (V,); inf where nothing gives


def heat_map(
    analysis: Analysis,
    resolution: int = 16,
    tolerance: float = 0.02,
    progress: Callable[[int, int], None] | None = None,
) -> tuple[SurfaceMap, ...]:
    """A map of each movable object, in the scene's order.

    Args:
        resolution: about how many vertices lie along each side of an object.
        tolerance: the fraction by which a value may fall short of the exact one.
        progress: called with the number of vertices done and their total.
    """
    if not (isinstance(resolution, Integral) and _RESOLUTIONS[0] <= resolution <= _RESOLUTIONS[1]):
        raise QueryError(
            f"The resolution must be a whole number from {_RESOLUTIONS[0]} to {_RESOLUTIONS[1]}, not {resolution!r}."
        )
    # A pile that stands still has no answers but 0 while another falls, so the verdict is part of the key.
    key = resolution, tolerance, analysis.stable
    pending = [solved for solved in analysis._piles if solved.memo.get("heat_map", (None,))[0] != key]
    skins = {item.name: skin_of(item, resolution) for solved in pending for item in solved.pile.objects}
    done, total = 0, sum(len(skin.vertices) for skin in skins.values())

    def advance(count: int) -> None:
        nonlocal done
        done += count
        if progress:
            progress(done, total)

    def maps_of(solved: SolvedPile) -> list[SurfaceMap]:
        names, own = solved.pile.names, [skins[name] for name in solved.pile.names]
        counts = [len(skin.vertices) for skin in own]
        points, normals = (
            np.concatenate(arrays) for arrays in zip(*((s.vertices, s.normals) for s in own), strict=True)
        )
        owners = [name for name, count in zip(names, counts, strict=True) for _ in range(count)]
        forces = np.split(
            analysis._pushes(owners, points, -normals, tolerance, progress=advance).values, np.cumsum(counts)
        )
        return [
            SurfaceMap(name, s.vertices, s.normals, s.faces, f)
            for name, s, f in zip(names, own, forces, strict=False)
        ]

    for solved in pending:
        solved.memo["heat_map"] = key, maps_of(solved)
    maps = {found.name: found for solved in analysis._piles for found in solved.memo["heat_map"][1]}
    return tuple(maps[name] for name in analysis.scene.names if name in maps)
