"""What the columns of the tables mean. A vector takes three, from the one that is named.

The `@compiled` functions of this folder are built with these numbers, so a change here renews their cache.
"""

# Pieces, and their kinds.
KIND, OWNER, FIRST_TRIANGLE, TRIANGLES, FIRST_BOX, BOXES, FIRST_VERTEX, VERTICES = range(8)
BOX, CYLINDER, SPHERE, MESH = range(4)

# Triangles: after three corners, the outward normal; whether the edge from each corner is a convex crease;
# whether the triangle is part of a broad flat face; and whether each edge is a crease of either sense.
OUTWARD, CREASE, BROAD, BENT, TRIANGLE_COLUMNS = 9, 12, 15, 16, 19

# Bodies, as measured and in the scene frame. The noise is one standard deviation an axis.
PIVOT, CENTER, MASS, RADIUS, POSITION_NOISE, ANGLE_NOISE, REACH, BODY_COLUMNS = 0, 3, 6, 7, 8, 9, 10, 11

# Motions of bodies from where they were measured: a shift, and a rotation vector about the pivot.
SHIFT, TURN = 0, 3

# Gaps: a point of the first piece; the normal into that piece; the width, negative in an overlap; whether two broad
# faces are nearly parallel there; the row of the pair of pieces; and whether it only keeps a body off a ledge.
POINT, NORMAL, WIDTH, FLAT, PAIR, OFF_LEDGE, GAP_COLUMNS = 0, 3, 6, 7, 8, 9, 10

# Ledges, one row for each pair of pieces: the level direction that parts them best, into the first; their clearance
# along it; +1 if the first piece lies flat just above the second, -1 if just below, or else 0; and the lesser of their
# widths along that direction. If one lies above the other, the two ends of the rim that they share follow: first the
# points, and then the clearances there.
AWAY, CLEARANCE, ABOVE, NARROWEST, END_POINTS, END_CLEARANCES, LEDGE_COLUMNS = 0, 3, 4, 5, 6, 12, 14
