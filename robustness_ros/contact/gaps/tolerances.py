"""The thresholds of the search for gaps. A pair's reach is the widest gap, and the deepest overlap, that counts."""

import math

# Cosine. Triangles that face each other less than this are seen edge-on.
FACING = 0.2
# Cosine. Faces, or axes, this close to parallel may be parallel but for noise.
PARALLEL = math.cos(math.radians(8.0))
# Sine of the slope of a normal. A touch that is steeper is on an object's side.
SIDE = 0.17
# Cosine with the vertical, below which a direction parts two pieces sideways.
SIDEWAYS = 0.5
# Cosine. Directions this close agree, as the vertical does with one that parts a piece from its seat.
ALONG = 0.7
# Times the move that parts two pieces altogether. A deeper overlap is seen from the wrong side.
DEEPEST = 1.5
# Reaches. Hulls that overlap by less sideways may only stand side by side.
GRAZING = 0.6
# Sine. A normal that rises less than this is a wall's, and covers nothing from above.
UPRIGHT = 1e-6
# Share of the least overlap that counts, by which a corner may lie outside a triangle that is seen from above.
ON_EDGE = 1e-4
# Share of a length below which it is rounding.
ROUNDING = 1e-7
# Share of a length, within which two results of a longer calculation are the same.
SAME = 1e3 * ROUNDING
