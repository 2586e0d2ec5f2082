# One contact patch between two objects, in the scene frame, as detected: before any margin.

string first
string second
geometry_msgs/Point[] points
geometry_msgs/Vector3[] normals   # one a point, from `second` into `first`
float64 friction
geometry_msgs/Vector3[] forces    # one a point: newtons on `first` at rest
float64 radius_ratio 1.0          # the mean radius of the area that really touches, over that of the outline
