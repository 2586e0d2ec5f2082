import pytest
import rclpy


@pytest.fixture
def node():
    context = rclpy.Context()
    context.init(args=[])
    made = rclpy.create_node("looped", context=context)
    yield made
    made.destroy_node()
    context.try_shutdown()
