"""The limits of a strapped pile in all directions, from its level ones.

A pile that only its weight holds takes twice the level acceleration under twice the gravity, so its limits are a cone.
A strap does not pull harder as the carrier rises, and that cone would promise too much.

So for ten or more strapped objects, the default method's half-spaces gain nothing from an upward acceleration. For a
hundred or more, they may fall short by several per cent.
"""

import numpy as np

from robustness_ros.statics.polytope import Polytope

_SHORTFALL = 0.995  # of a vertical limit, which leaves room for a set that is only nearly convex


def spindle_over(
    section: Polytope, reach: float, level: np.ndarray, up: np.ndarray, rise: float, drop: float
) -> np.ndarray:
    """(H, 4) the normals and offsets of the hull of a level section and the limits straight up and down.

    Args:
        section: its x stands for the acceleration `reach * x @ level`.
        level: (2, 3) the section's axes.
        rise, drop: m/s^2 that the pile takes along `up` and against it; may be inf.
    """
    offsets = reach * section.offsets
    rows = []
    for limit, way in ((_SHORTFALL * rise, up), (_SHORTFALL * drop, -up)):
        taper = offsets / limit if limit > 0 else np.zeros_like(offsets)
        rows.append(np.column_stack([section.normals @ level + np.outer(taper, way), offsets]))
        if np.isfinite(limit):
            rows.append(np.append(way, limit)[None])
    planes = np.vstack(rows)
    return planes / np.linalg.norm(planes[:, :3], axis=1, keepdims=True)
