# Limits for a base that drives in the xy plane of the frame and turns about its z axis.
# They hold all at once and in both senses, centripetal load included, while the base keeps to
# `speed` and `yaw_rate`.

float64 x           # m/s^2
float64 y           # m/s^2
float64 yaw         # rad/s^2
float64 speed       # m/s
float64 yaw_rate    # rad/s
