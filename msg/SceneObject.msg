# One rigid body. Its shape is the union of its primitives and meshes, each posed in the object's frame.

string name
string frame                 # the TF frame that gives its pose; empty: `pose` stands
geometry_msgs/Pose pose

shape_msgs/SolidPrimitive[] primitives   # BOX, CYLINDER or SPHERE
geometry_msgs/Pose[] primitive_poses     # one a primitive; none: all at the object's origin
shape_msgs/Mesh[] meshes
geometry_msgs/Pose[] mesh_poses          # one a mesh; none: all at the object's origin
PackedMesh[] packed_meshes               # the tracker publishes every mesh in this form

bool fixed
float64 mass                 # kg; 0: not given. A movable object needs a mass or a density
float64 density              # kg/m^3; 0: not given
geometry_msgs/Point[<=1] center_of_mass  # in the object's frame; none: uniform density

float64 SCENE_FRICTION=-1.0
float64 friction -1.0        # Coulomb coefficient, or SCENE_FRICTION

float64 NO_LIMIT=-1.0
float64 max_top_load -1.0    # newtons that may press down on it, or NO_LIMIT
bool loose                   # it may shift inside what contains it
