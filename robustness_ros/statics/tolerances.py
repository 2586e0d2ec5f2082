"""The thresholds of the statics: each number that decides an answer, with its unit and its reason.

A scaled force is in units of the largest load that a body of the pile carries. Sizes of batches and budgets of work
change no answer, and stay beside their loops.
"""

import math

# All methods

# Share of the largest load. A body that carries less has its own force scale, or a solver would lose it.
LIGHT_BODY = 0.01
# Sine of the slope of a normal. A steeper interface is a wall and not a seat: friction alone could carry on it.
SIDE_TOUCH = math.sin(math.radians(20))
# Inverse scaled force. A limit above 1 / NEVER is infinite: no solve tells it from that.
NEVER = 1e-6
# Scaled force. A limit below this is zero, for the same reason.
AT_ONCE = 1e-6
# Ratio of two friction coefficients. From here, how their supports share a load changes its limit noticeably.
UNEQUAL_FRICTION = 1.2

# Naming a collapse

# Share of a body's speed. If its turning gives less, its axis is too far away to be worth naming.
TURNING_SHARE = 0.01
# Share of the fastest speed. A slower motion is the solver's rounding.
STILL_SPEED = 3e-3
# Share of a point's slip. Within this of the friction cone it slides, and does not open.
ON_CONE = 0.02
# Weight, against 1 for a contact. It holds a twist in place where no contact decides it.
UNDECIDED_TWIST_WEIGHT = 1e-6
# Share of a patch's spinning speed. If its middle drifts more slowly, it spins and does not slide.
SPIN_DRIFT = 0.25
# Cosine. A turn whose axis is this close to a patch's normal is a spin and not a topple.
SPIN_ALIGNMENT = 0.9
# Weight, against 1 for a gap. To stay in contact matters more than to keep a slip as it was.
SLIP_WEIGHT = 0.03

# Polytopes

# Share of the unit cube. A set that reaches less along a direction is flat there; also the absolute accuracy.
FLAT_SET = 1e-5
# Difference of unit vectors. Closer facet normals are one, rounded in two ways.
SAME_NORMAL = 1e-7
# Determinant of unit normals. Below it they are too nearly dependent to bound a set.
INDEPENDENT_NORMALS = 1e-4

# The cone solver

# Scaled force. Asked of every solve, so that limits near NEVER and AT_ONCE still have two digits.
CONE_ACCURACY = 1e-8
# Scaled force. Still trusted when the solver stalls before that.
CONE_ACCEPTED = 1e-6
# Share of a limit. Taken off, to keep the solver's error on the safe side.
CONE_MARGIN = 10 * CONE_ACCURACY

# The equilibrium method

# Share of a body's load below which a touch is idle. Leaning on it by 2 degrees stays below this.
IDLE_SHARE = 0.04
# The same share, below which a force is the solver's rounding.
UNLOADED_SHARE = 1e-5
# Scaled displacement that a side touch waits for, so that it takes only what it must.
SIDE_CLEARANCE = 100.0
# Speed for each body, against 1 at a contact. A wedge that needs more to open counts as locked.
OPENING_SPEED = 100.0
# Share of its wanted opening. An interface that misses more is locked; less is the solver's rounding.
LOCKED_OPENING = 1e-3
# Unit vectors that round to the same multiple of this are one direction, and share their solves.
SAME_DIRECTION = 1e-9
# Share of the extent of a plane of loads. A narrower one is a line, or a point.
FLAT_LOADS = 1e-9
# Share of the gap between the bounds. If the lower one rises by this, its crease has moved.
CREASE_MOVED = 0.1
# Inverse scaled force from which a load counts as not taken at all, so that it is not solved again.
NOT_TAKEN = 0.01 / AT_ONCE
# Radians. A facet of the normalised hull that leans less is a wall, not an interpolant.
HULL_WALL = 1e-7
# Share of the highest value within which a vertex belongs to a plane: Qhull's rounding.
ON_PLANE = 1e-6
# Share by which the least of many limits may fall short. Closer proofs cost as much as solves.
LEAST_LIMIT_ACCURACY = 0.01
# Scaled stiffness that keeps the equations of a body that rolls solvable; its loads then fail the balance check.
PROOF_DAMPING = 1e-12
# Share of a load that the forces of a proof may miss: the rounding of their projection.
PROOF_IMBALANCE = 1e-7
# Share of a patch's mean force that each point should have to spare at rest, or it can prove little.
PROOF_ROOM = 0.1
# The same share, below which a point can prove nothing and keeps its force at rest.
PROOF_NO_ROOM = 1e-3

# The graph method

# Scaled force. Asked of OSQP, whose default of 1e-3 is visible in the answers.
QP_ACCURACY = 1e-7
# Scaled force. The largest imbalance or cone violation accepted, as OSQP can misjudge a marginal problem.
QP_RESIDUAL = 1e-4
# Scaled force from which an interface takes part. Less is the rounding of the verdict's forces.
LOADED_FORCE = 1e-5
# A smaller component of a unit direction is rounding.
ZERO_COMPONENT = 1e-9
# Share of a body's radius. A shorter lever is rounding, and topples nothing.
NO_LEVER = 1e-6
# Share of a typical torque that stands in for none, so that axes can be ranked.
NO_TORQUE = 1e-30
# Share of a limit. Slipping and toppling limits this close are a tie, within the rounding of the forces.
TIED_LIMITS = 1e-5
# Share of the points' extent. A thinner hull is a polygon or a line, which Qhull refuses in 3D.
THIN_HULL = 1e-6
# The same share. Within it two faces' corners are one, which noise has parted.
SAME_CORNER = 0.03
# Radians. A point that leaves its face at a smaller angle is still sliding on it.
GRAZING = math.radians(20)
# Share of the points' extent. A point this close to an axis is on it, and cannot block it.
ON_AXIS = 1e-3
