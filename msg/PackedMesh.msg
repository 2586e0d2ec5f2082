# A triangle mesh in flat arrays, which Python reads far faster than a shape_msgs/Mesh.

float64[] vertices   # x y z of each vertex, metres
uint32[] triangles   # three vertex indices a triangle
geometry_msgs/Pose pose
