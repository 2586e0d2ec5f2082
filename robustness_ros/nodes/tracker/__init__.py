"""The `scene_tracker` node."""
