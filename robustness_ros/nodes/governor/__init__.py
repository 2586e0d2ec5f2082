"""The `velocity_governor` node."""
