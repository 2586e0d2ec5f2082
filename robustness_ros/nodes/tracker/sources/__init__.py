"""Objects from MoveIt and from a detector. Only the `*_source` modules talk to ROS."""
