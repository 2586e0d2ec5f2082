"""The `robustness_server` node."""
