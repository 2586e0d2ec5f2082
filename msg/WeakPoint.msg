# Where an object's surface takes the least push.

string object
geometry_msgs/Point point
geometry_msgs/Vector3 direction    # unit, into the surface
float64 force                      # newtons
