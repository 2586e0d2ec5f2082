"""The `nav2_limiter` node."""
