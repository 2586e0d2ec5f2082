"""Where objects touch: proximity, contact patches and the contact interface graph.

A tolerance below is the scene's `contact_tolerance`.

- A gap of up to one tolerance, or an overlap of up to three: the objects touch.
- An overlap of more than three tolerances: an error names both objects and the depth.
- Faces that touch somewhere, and are within 1.5 degrees of parallel: they share one patch, which extends to where the
  gap is two tolerances.
- A face or an edge that reaches less than 0.75 tolerances past a sharp rim: it is not supported. Boxes that share
  only an edge do not hold each other.
- An edge along an edge, as at the top of two leaning cards: it carries load, with less friction.
- Convex bodies that meet on no flat face: they touch at the closest point or line of their true shapes, with the
  normal there.
- A cylinder or a sphere: it touches along its true line or point. The tolerance does not widen that into a patch.
- A round body that is off balance by under 0.75 degrees: it stands, with a warning, though a real one may roll. If
  its only support is fixed, it rolls.
- A mesh whose holes are over 1% of its area: it is a shell with no thickness, which can be touched from either side
  and on its edge.
- Shells, or sheets thinner than the tolerance, between two objects: each touches only the next, however they are
  offset or turned. The two objects do not touch, even past the sheets' edges.
- An object whose load is not over such a sheet: it tips off the sheet, and also touches what the sheet leaves open.
  That patch grips no better than the sheet, so sliding limits can be too low.
- Two shells in one place: a movable one lies on a fixed one. Otherwise their poses decide, and at a tie the smaller
  is on top.

Two objects can share several patches, and a concave object is not replaced by its convex hull. Each patch keeps at
most 32 corners, all on or inside its convex outline. Where the area that really touches is nearer the middle, as
under a cross, or runs all round the rim, as under a ring, `elastic` puts the load there.

Where two sharp edges coincide, the touch holds only the forces that friction allows on both of the faces that either
edge could be on. Its normal is midway between theirs, and its `friction` is tan(atan(mu) - alpha), where alpha is
half the angle between them. Two cards that each lean by 20 degrees have an alpha of 20 degrees, so they need a mu of
0.36 at the top.

An edge that is over 0.1 tolerances past the other is on that face, with its full friction. Boxes that share only an
edge have an alpha of 45 degrees. Above 42 degrees there is no touch, whatever the friction.
"""

from robustness_ros.contact.graph import FIXED
from robustness_ros.contact.interface import Interface
from robustness_ros.contact.pair import OverlapError
from robustness_ros.contact.proximity import distance_to_surface

__all__ = ["FIXED", "Interface", "OverlapError", "distance_to_surface"]
