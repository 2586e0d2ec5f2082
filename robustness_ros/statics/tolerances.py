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
# Sines of the rise of a normal, over which a touch becomes a seat. A tilted tray's side touches stay below them.
SEAT_RISES = (math.sin(math.radians(35)), math.sin(math.radians(50)))
# Sine of the rise of a normal. Up to here, a wall leans by noise alone, and nothing rests on it.
PLUMB_TOUCH = math.sin(math.radians(5))
# Shares of a body's load over which a side touch's grip fades in. Leaning on it by 2 degrees stays below the first.
GRIP_SHARES = (0.04, 0.12)
# The same share, below which a force is the solver's rounding.
UNLOADED_SHARE = 1e-5
# Sags that a side touch waits for, so that it takes only what it must.
SIDE_CLEARANCE = 100.0
# Sine of a slope. A ball or a can stands on supports that are this far from level, if their poses are measured.
ROLLING_SLOPE = math.sin(math.radians(0.75))
# Share of a body's load times its radius. A larger torque that the forces at rest leave over is worth a warning.
LEANING_TORQUE = 1e-4
# Share of gravity. A pile that takes less is said to take nothing: no floor is that level, or that still.
SLIGHTEST = 1e-3
# Share of the fastest body's speed from which a body is named as falling. The others only give a little.
FALLING_SHARE = 0.02
# Share of an object's weight and top load. A top load that is no further past its limit is the solver's rounding.
CRUSH_ROUNDING = 1e-4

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

# The elastic method. Its displacements are in sags: the depth at which a typical patch carries a scaled force of 1.

# Square of a pile's typical radius. A smaller patch, a line or a point is as stiff as a patch of this area.
LEAST_BED_AREA = 0.05
# Pairs of spans around the rim of a patch. With these, the spin of a rectangle is within 2.5% of the integral.
RIM_SPANS = 6
# Share of a patch's length. A narrower one is a line: the rounding of its corners.
THIN_PATCH = 1e-6
# Share of a corner spring's stiffness that the others keep in a patch that bears on its corners. None may have none.
HOLLOW_STIFFNESS = 1e-4
# Exponent by which a patch's stiffness may fade from its middle to its rim. With more, it would tip short of the rim.
MOST_INWARD = 8.0
# The same, from the rim inward, as under a ring. The mean radius is then within 1% of the rim's.
MOST_OUTWARD = 16.0
# Sags of slip over which friction builds up. Real contacts are about as stiff in shear as in compression.
FRICTION_SLIP = 0.5
# Share of a body's typical displacement, which takes the place of that slip once it is more. Friction that turned on
# within less would make a light body stick and slip at random beside a large load. It costs a limit a millionth.
SMOOTHED_SHARE = 1e-3
# Factor on that share, for each try at leaping a fold.
LEAP_SMOOTHING = 3.0
# Shares of its body's load with which a patch pushes at a gap of zero: to begin with, and in every answer.
FIRST_BARRIER = 0.3
LAST_BARRIER = 2e-4
# Share of a spring's force or gap that is left after a step that would take it past zero.
TO_BOUNDARY = 0.2
# Stiffness, against a body's weight over the reach. It gives a ball, which nothing resists, a finite step.
DAMPING = 1e-7
# The same, against the forces on a body and times the error, once a solve is slow. More would only slow it further.
STEADYING = 0.1
# Shares of the forces on a body by which it may be out of balance: on the way to rest, on the way to a limit, and in
# an answer. A looser stage under a load could seem to rise or drop where the pile does not.
TETHERED_ACCURACY = 0.01
STAGE_ACCURACY = 3e-3
LIMIT_ACCURACY = 2e-6
# Share of what the loaded bodies carry. A smaller limit is that error and no more, as on a ball, and counts as zero.
NO_LOAD = 1e-4
# The same share, in a state that is taken to hold though its solve has stalled.
HELD_ACCURACY = 3e-4
# The same share, at rest. Those forces stand in for the weight, so their error is in every limit.
REST_ACCURACY = 1e-8
# Stiffness of the tether against a body's weight: where it carries next to nothing, and where it cannot be felt.
FIRST_TETHER = 1e-2
LAST_TETHER = 1e-12
# Sags. A body that moves further at rest falls; on the last tether it is then out of balance by 1e-5 of its weight.
FALLEN = 1e7
# Sags. The first displacement under a load, which is within the linear range of any pile.
FIRST_REACH = 0.25
# Factors by which a stage multiplies the displacement: as a rule; where it could pass a mechanism by; and at most,
# where the load drops far.
LONG_STAGE = 6.0
SHORT_STAGE = 1.5
STEEPEST_STAGE = 1.3
# Share by which a load rises as the displacement doubles. Below it, the pile has found the way in which it gives.
GIVING = 0.05
# Cosine. Patches whose normals differ by more can squeeze a body between them. Noise in poses tilts them less.
WEDGING = math.cos(math.radians(15))
# The fewest and the most bodies of a heap, which takes the ramp at some four times the work. Fewer seldom jam, and a
# strapped pallet cannot afford it.
HEAP_BODIES = (3, 30)
# Multiple of the displacement at which a pile starts to give. By then the load has levelled off, or is past its peak.
COLLAPSED = 300.0
# Share by which a load may still rise as the displacement doubles. One that rises more has not levelled off yet.
LEVELLED = 0.002
# Share of what the loaded bodies carry. On the way, a smaller factor can be the error of a stage, as on a ball.
STAGE_NOISE = 3e-3
# Sags. The range of that first displacement: from stiff boxes to slender arches. A ball has none.
YIELD_RANGE = (2.0, 3000.0)
# Shares of the load by which a step of the ramp raises it: at least, which is how well a peak is found, and at most.
RAMP_RISES = (0.005, 0.5)
# Share of the forces on a body by which such a step may be out of balance. It is far below the least rise.
RAMP_ACCURACY = 3e-5
# Share of a pile's displacement. A balance that is further away may be another than the one that the pile would reach.
LONGEST_MOVE = 0.4
# A creeping pile has caught again once it moves by less than this share of its displacement, on tethers that would
# pull with less than this share of a typical load over all of it.
CAUGHT_MOVE = 0.01
CAUGHT_TETHER = 1e-6
# Scaled force. A pile that takes this much takes any load: its weight no longer matters.
UNLIMITED = 1e4
# Scaled force. Where contacts form loops, a batch solves each load that it would give a finite limit above this.
STEEP_LIMIT = 100.0
# Scaled force, with its torque. A solve goes on to here, so that what lies between two that do is surely unlimited.
HIGHEST_FACTOR = 4e4
# Multiple of what the loaded bodies carry. A path that fails under more may be failing for the other bodies' sake.
OUTWEIGHS = 20.0
# The same multiple, above which even a path that levels off may have strayed from the pile's own.
DWARFS = 300.0
# Ratio of a peak to the level after it. A smaller drop can be the error of a stage.
UNEVEN_DROP = 1.005
# Further halvings of a batch's grid, beside a solve that met a fold or such a drop.
UNEVEN_HALVINGS = 2
# Share of an edge. A split aims this far beside a crease: on it, a solve could mix the mechanisms of both sides.
OFF_CREASE = 3e-4
# Share of an edge. A split stays this far from its ends, or a crease near one would only shave it.
SPLIT_MARGIN = 0.05
# Product of a place's weights on the ends of an edge, which is 1/4 at its middle. Above this, it is beside that edge.
BESIDE_RIM = 0.03
# Share of a limit. A batch's even grid cuts each first triangle into this over the batch's tolerance parts.
GRID_TOLERANCE = 0.16
# The least such parts. Even one patch's limit has bumps, as its spin shifts its pressure.
LEAST_GRID_PARTS = 4
# The most such parts, which make a grid of 145 solves.
MOST_GRID_PARTS = 64
# Solves times springs, which is some 50 ms of work. Pushes on a pile with loops that take less are all solved.
EXACT_BATCH = 150_000
# The same, for any batch in which a solve meets a fold or a drop. Two mechanisms can take turns there, load by load.
UNEVEN_BATCH = 300_000
# The same, some seconds, for a pile of up to so many bodies that has a slab on loose legs. No grid finds all its dents.
ROCKING_BATCH = 10_000_000
ROCKING_BODIES = 12
# The parts for one body that can wedge, shared among more. On a leaning plank's end, an island is 5% of it wide.
WEDGE_GRID_PARTS = 512
# The largest ratio of a load that a pile has held to its limit. A rising load starts the motion at its peak, but the
# peak depends a little on stiffnesses that nobody knows, so a drop after it counts up to this much.
SOFTENING = 1.05
