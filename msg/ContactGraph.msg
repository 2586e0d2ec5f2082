# A whole scene and its contacts. Latched, and published on change only.

std_msgs/Header header       # frame_id is the scene frame
Status status
uint64 revision              # rises with each message, also across restarts of the tracker

SceneObject[] objects        # at their tracked poses
ContactInterface[] interfaces
string[] falling             # with UNSTABLE, the objects that fall

geometry_msgs/Vector3 gravity   # m/s^2
float64 friction             # for objects without their own
FrictionPair[] friction_pairs
float64 contact_tolerance    # metres
Margins margins

SceneObject[] held           # in a gripper, and so not among `objects`. Their poses mean nothing
Uncertainty[] uncertainties  # those that the scene and its objects state
string[] averaging           # objects that have just appeared or moved, and whose noise has not averaged out yet
string gravity_frame         # gravity is along -z of this TF frame; empty: it never turns
Strap[] straps               # with their anchors in the scene frame
string[] overloaded          # the objects that bear more than their max_top_load
