# The accelerations of its carrier that the load survives, in header.frame_id, with the safety factor applied.
# Latched, and repeated at a steady rate. Unless the status is OK, every limit is zero.

std_msgs/Header header
Status status
uint64 revision     # of the scene that these limits were computed for
float64 age         # seconds since a newer revision replaced it; 0 while it is the latest

# The maximum sustainable acceleration (MSA), m/s^2, along unit directions at right angles to `up`.
geometry_msgs/Vector3 up
geometry_msgs/Vector3[] directions
float64[] magnitudes
float64 horizontal_limit    # safe in every direction at right angles to `up`

# Half-spaces: a linear acceleration a is safe if dot(normals[i], a) <= offsets[i] for every i.
geometry_msgs/Vector3[] normals
float64[] offsets

DriveLimits drive
float64 safety_factor
float64 confidence  # the probability with which each limit holds; 0 for the plain limits

# For a base that turns about the z axis of the frame. Each holds alone, in both senses. Motions add up by the shares
# that they use: max(dot(normals[i], a) / offsets[i]) + |alpha| / yaw_acceleration + (omega / yaw_rate)^2 <= 1 is safe.
float64 yaw_acceleration    # rad/s^2
float64 yaw_rate            # rad/s

float64 max_yaw_rate        # rad/s: the base's top yaw rate, as the publisher was told it
