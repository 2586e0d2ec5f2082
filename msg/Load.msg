# A force and a torque on one object.

string object
geometry_msgs/Vector3 force        # newtons
geometry_msgs/Point[<=1] point     # where the force acts; none: the centre of mass
geometry_msgs/Vector3 torque       # newton metres
