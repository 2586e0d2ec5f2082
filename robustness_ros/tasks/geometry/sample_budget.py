"""How finely surfaces can be sampled within a number of vertices, found without sampling them finely."""

from bisect import bisect_right
from collections import Counter
from functools import lru_cache

from robustness_ros.analysis import Analysis
from robustness_ros.errors import QueryError
from robustness_ros.scene import Cylinder, SceneObject, Shape, Sphere, leaves
from robustness_ros.tasks.geometry.surface_samples import sample_surface

COARSEST = 2

# Up to this resolution vertices are counted. Past it a round shape gets no more steps around, so they grow as a power.
_COUNTED = 24
_POWERS: dict[type, int] = {Sphere: 0, Cylinder: 1}  # 2 for any other shape


def finest_resolution(analysis: Analysis, wanted: int, most_vertices: int) -> int:
    """The highest resolution up to `wanted` at which the movable objects fit. Below `COARSEST` if there is none."""
    objects = [item for solved in analysis.piles for item in solved.pile.objects]
    shapes = Counter(part.shape for item in objects for part in leaves(item.shape))

    def vertices(resolution: int) -> int:
        return sum(count * _vertices_of(shape, resolution) for shape, count in shapes.items())

    if vertices(wanted) <= most_vertices:
        return wanted
    return COARSEST - 1 + bisect_right(range(COARSEST, wanted), most_vertices, key=vertices)


def require_room(analysis: Analysis, resolution: int, most_vertices: int) -> None:
    """Refuse a resolution that gives too many vertices, and name the highest that does not."""
    finest = finest_resolution(analysis, resolution, most_vertices)
    if finest < resolution:
        remedy = (
            f"This scene allows a resolution of up to {finest}."
            if finest >= COARSEST
            else "Map fewer objects."
        )
        raise QueryError(
            f"At a resolution of {resolution}, the heat map would pass the limit of {most_vertices:,} points, "
            f"which keeps it within 1 GB of memory. {remedy}"
        )


@lru_cache(maxsize=4096)
def _vertices_of(shape: Shape, resolution: int) -> int:
    if resolution > _COUNTED:
        return round(_vertices_of(shape, _COUNTED) * (resolution / _COUNTED) ** _POWERS.get(type(shape), 2))
    return len(sample_surface(SceneObject("part", shape, fixed=True), resolution).vertices)
