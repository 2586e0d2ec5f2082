"""The thresholds of contact detection. Lengths are multiples of the scene's contact tolerance.

Sizes of batches and budgets of work stay beside their loops.
"""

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

# Metres. A gap or an overlap up to this may be an ordinary camera's error, which settling undoes.
POSE_ERROR = 0.009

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
# Sine of the rise of a normal. An object rests on a touch that is flatter, and only leans on one that is steeper.
SEAT = math.sin(math.radians(45.0))
# Cosine. A triangle that faces a plane less than this is seen edge-on, and cannot be clipped reliably.
FACING = 0.1

# Share of a shape's area, from which a facet is a deliberate flat face with a normal to be trusted.
BROAD = 1e-3
# Ratio of radii. A surface is a foot where it is this much flatter than a ball about the body's centre.
FLATNESS = 1.5
# Share of a patch's half-width by which its outline may move inward when it is reduced.
OUTLINE = 0.005
# The fewest and the most sides of a cylinder's prism.
PRISM_SIDES = (64, 1024)
# The most points that a patch keeps. With these, a round foot is within OUTLINE.
MAX_PATCH_POINTS = 32
# Share of a shape's size below which two lengths are equal: the rounding of float32 mesh files.
ROUNDING = 1e-6
# Share of a polygon's size. A corner that stands out by less is the rounding of a point on a side.
COLLINEAR = 1e-9

# Open meshes

# Share of a body's area. With larger holes it is a skin, which has two sides and holds nothing; else a solid.
OPENING = 0.01
# Share of a shape's size: the width of the strip that stands for the edge of a skin.
SKIN = 1e-5

# Convex pieces

# Tolerances. A facet bears the other's deepest point if it sees one this near as deep; covers a prism's sag.
DEEPEST_POINT = 0.03
# Radians. Bodies that two planes this far apart both separate can pass each other: they share only a rim.
PASSING = math.radians(60.0)
# Tolerances. Bodies are moved this far apart to find their closest points, which then give a sound normal.
CLEARANCE = 0.1

# Edges on edges

# Radians. Boxes that share only an edge have a play of 45 degrees; with this, no noise lets them hold each other.
MOST_PLAY = math.pi / 4 - SETTLE / 2
# Tolerances. An edge that is no further past another may be on either side of it.
TIED_EDGES = 0.1

# Curved and bumpy surfaces

# Facets of a cylinder's prism. Points this close to the true line of contact belong on it.
LINE_OF_CONTACT = 1.6
# Samples around a cluster's lowest, among which a lower one shows it to be a slope and no touch.
SLOPE_NEIGHBOURS = 12
# Samples. Fewer say nothing about a surface's shape.
FEWEST_SAMPLES = 6
# Tolerances. The normal of a curved touch comes from samples about this close to the lowest.
NORMAL_REACH = 0.1
# Share of its cluster. A foot that spans this much is flat, and has its plane's normal.
FLAT_FOOT = 0.6
# Share of a shape's size. Where only shorter edges cross, their vertices are samples enough.
LONG_EDGE = 0.04

# Overlaps and patches

# Sine of the angle below which two edges give no separating axis.
PARALLEL_EDGES = 1e-6
# Tolerances. Opposed patches whose gaps sum to less cannot both be real.
BACK_TO_BACK = -0.1
# Tolerances. Surfaces that are this close are drawn in one place.
SAME_HEIGHT = 0.01
# Share of its outline. A region of contact that fills this much spreads the load as the outline would.
COMPACT = 0.98
# Slides. Two objects' shapes are compared this far around a narrow patch, to see whether a slide parts them.
LEDGE_SURROUNDINGS = 4.0
# Tolerances. A patch with a shorter outline is one point.
POINT_PATCH = 1e-3

# Straps

# Share of the span between two anchors. What is this near an anchor, and within POSE_ERROR, is flush with it.
ANCHOR_SLACK = 0.02
# Radians. A smaller bend is rounding.
STRAIGHT_STRAP = 1e-7

# The room for a loose ball

# Radii of the ball: the finest and the coarsest cells of the grid. A gap of 1.65 to 1.3 radii then counts as a way out.
CAVITY_CELLS = (0.25, 0.5)
# Radii of the ball that is dropped to find its floor. A hole that this one falls through counts as a way out.
DROP_PROBE = 0.75
# Radians. A wall this near to plumb is plumb: no level force takes a ball up it.
PLUMB_WALL = math.radians(0.5)
# Radians of a wall's normal from the vertical. It keeps a ball in past the cap on accelerations.
STEEP_WALL = math.radians(75.0)
