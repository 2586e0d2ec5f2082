"""A flat face as a polygon, against which another body's triangles are clipped."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import shapely

from robustness_ros.contact.surface import Surface
from robustness_ros.contact.tolerances import CREASE_REACH, RIM_MARGIN, SHARP
from robustness_ros.contact.vectors import tangents


@dataclass(frozen=True, eq=False)
class Facet:
    """Polygons are in the facet's plane: `axes` has the rows u, v and the normal, about `origin`."""

    origin: np.ndarray
    axes: np.ndarray
    outline: shapely.Geometry
    core: shapely.Geometry  # where the facet can support something: the outline, less its rims
    convex: bool  # whether the outline is known to be


@lru_cache(maxsize=16384)
def facet_of(surface: Surface, index: int, tolerance: float) -> Facet:
    """One facet of a surface, in the surface's frame."""
    origin, normal = surface.facet_centers[index], surface.facet_normals[index]
    plane = tangents(normal)
    members = np.flatnonzero(surface.facet_of == index)
    corners = (surface.triangles[members] - origin) @ plane.T
    if surface.convex:
        outline = shapely.convex_hull(shapely.linestrings(corners.reshape(-1, 2)))
    else:
        outline = shapely.union_all(shapely.polygons(corners))

    edges = (3 * members[:, None] + np.arange(3)).ravel()
    sharp = surface.bends[edges] > SHARP
    blunt = ~sharp & (surface.facet_of[surface.across[edges]] != index)
    # A narrow facet keeps a core: 2 area / length is at least half its width.
    margin = min(RIM_MARGIN * tolerance, 0.5 * outline.area / outline.length)
    if not blunt.any():
        core = outline.buffer(-margin, join_style="mitre")
    else:
        core = outline.buffer(CREASE_REACH * tolerance / 2, join_style="bevel")
        reach = outline.buffer(CREASE_REACH * tolerance, join_style="bevel")
        if sharp.any():
            rims = shapely.multilinestrings(
                (surface.vertices[surface.edges[edges[sharp]]] - origin) @ plane.T
            )
            core = core.difference(rims.buffer(margin, quad_segs=2))
            beyond = rims.buffer(1.01 * CREASE_REACH * tolerance, quad_segs=2).difference(outline)
            reach = reach.difference(beyond).union(outline)
        outline = reach
    shapely.prepare([outline, core])
    return Facet(origin, np.vstack([plane, normal]), outline, core, surface.convex and not blunt.any())
