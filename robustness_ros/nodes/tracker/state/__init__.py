"""The tracker's `state_file`, starting at `file.py`. Nothing here needs ROS, or depends on a message."""
