"""The thresholds of contact detection. Lengths are multiples of the scene's contact tolerance."""

import math

# An overlap past this is an error. Noise at the far corner of a large face passes one tolerance.
DEEP = 3.0
# A level face or edge that touches somewhere counts out to this gap, for the same reason.
LEVEL_REACH = 2.0
# Support closer than this to a sharp rim is a shared edge, which noise turns into a sliver.
RIM_MARGIN = 0.75
# A facet reaches this far over a blunt crease, so that no point falls between it and the next.
CREASE_REACH = 0.15
# A cylinder is a prism during detection; its facets stay this close to the true surface.
PRISM_SAG = 0.25
# The outline of a bumpy patch may move inward by this much when it is reduced.
BUMPY_OUTLINE = 0.1

# Radians. Faces this close to parallel lie flat on each other: two trackers' errors, with room to spare.
LEVEL = math.radians(1.5)
# Radians. A body is taken to settle onto the bumps under its centre if they tilt it by no more.
SETTLE = math.radians(6.0)
# Radians between two faces' normals, past which their edge is a rim and not part of a curved surface.
SHARP = math.radians(25.0)
# Radians. Normals of a bumpy or finely curved surface within this of each other form one patch.
SPREAD = math.radians(20.0)
# Radians. Triangles this close to one plane form one facet; float32 mesh files need this much.
COPLANAR = 2e-4
# Cosine. A triangle that faces a plane less than this is seen edge-on, and cannot be clipped reliably.
FACING = 0.1

# Share of a shape's area, from which a facet is a deliberate flat face with a normal to be trusted.
BROAD = 1e-3
# A surface is a foot where it is this many times flatter than a ball about the body's centre.
FLATNESS = 1.5
# Share of a patch's half-width by which its outline may move inward when it is reduced.
OUTLINE = 0.005
# The fewest and the most sides of a cylinder's prism.
PRISM_SIDES = (64, 1024)
# The most points that a patch keeps. With these, a round foot is within OUTLINE.
MAX_PATCH_POINTS = 32
# Share of a shape's size below which two lengths are equal: the rounding of float32 mesh files.
ROUNDING = 1e-6
