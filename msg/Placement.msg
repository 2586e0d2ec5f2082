# A pose for a new object, and how the scene would be with it there.

geometry_msgs/Pose pose
bool collides
bool stable                 # everything stands
float64 robustness          # newtons: the weakest push afterwards
float64 max_acceleration    # m/s^2: the MSA afterwards
string reason               # why the pose is no good, or that time ran out before its limits were found
