"""Pictures for RViz."""
