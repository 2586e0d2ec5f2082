"""The thresholds of settling. A body's reach is how far noise can displace a point of its surface."""

# Standard deviations. No object is shifted or turned further; noise passes this for one object in 10,000.
MOST_DEVIATIONS = 4.5
# Standard deviations of the angle that count toward the reach. A corner that is further out is met a step later.
REACH_DEVIATIONS = 2.5
# Standard deviations of two objects' relative position. A support that is narrower may be made by noise alone.
LEDGE_DEVIATIONS = 4.0
# Share of that width which counts where all faces are flush already, as a camera's poses never are.
FLUSH_LEDGE = 0.5
# Share of the smaller piece's width, past which a support is no ledge however great the noise.
WIDEST_LEDGE = 0.25

# Contact tolerances. Surfaces this close touch exactly.
FLUSH = 0.01
# Contact tolerances. Surfaces this close touch, as those of a simulated pile do.
TOUCHING = 0.25
# Contact tolerances. A step this short is the last: what it leaves is some fifty times shorter.
LAST_STEP = 0.1
# Contact tolerances. A pile in which nothing moves further keeps its poses to the last digit.
UNMOVED = 0.2

# Sine of the slope of a normal, from which a loaded touch holds an object up.
HOLDS_UP = 0.01

# Reaches that a body's weight would move it in the trial drop, were nothing in the way: by falling, and by tilting
# on a lever of its own radius. So it tilts flat on a lever of 1% of its radius.
DROP = 1000.0
TILT = 100.0
# The least and the most friction in the trial drop. With less, a body slides on the tilt that noise gave its seat.
FRICTIONS = (0.1, 1.5)
# Share of free fall. Bodies that move less in the trial drop are at rest.
AT_REST = 0.005
# Share of the heaviest body's mass that the lightest is given in the trial drop, which keeps that well scaled.
LIGHTEST = 1e-3
# The pull that closes a loaded gap, and one that lays a joint flat where it can. A pull of 1 moves a free body by
# one standard deviation.
CLOSING_PULL = 1000.0
FLATTENING_PULL = 3.0
# Overlap for each unit of force, in the trial drop and in the fit. With it, a program always has a solution.
DROP_COMPLIANCE = 1e-5
FIT_COMPLIANCE = 1e-8
# Scales a side gap in the fit, which softens it. Or a tilted book in a tight slot would be wedged up and out.
SIDE_FIRMNESS = 0.01
