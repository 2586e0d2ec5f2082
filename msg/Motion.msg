# How one object starts to move. The motions of one answer share an arbitrary scale.

string name
uint8 mode                       # one of the modes in Robustness
geometry_msgs/Point center       # its centre of mass
geometry_msgs/Twist twist        # the velocity of that centre, and the angular velocity
geometry_msgs/Point axis_point   # on the axis of rotation
geometry_msgs/Vector3 axis_direction   # unit; zero without rotation
