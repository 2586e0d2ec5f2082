"""A polled subscription gets its messages, with rclpy's private call or without it."""

import time

import pytest
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import Int32

from robustness_ros.nodes.runtime.loop import Loop
from robustness_ros.nodes.runtime.polling import PolledSubscription


@pytest.mark.parametrize("fault", [None, AttributeError("no take_message"), TypeError("other arguments")])
def test_messages_arrive_in_order(node, monkeypatch, fault):
    def fail(_):
        raise fault

    if fault:
        monkeypatch.setattr(PolledSubscription, "_poll", fail)
    loop = Loop()
    loop.add_node(node)
    qos = QoSProfile(depth=5, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    publisher = node.create_publisher(Int32, "~/numbers", qos)
    subscription = PolledSubscription(node, Int32, "~/numbers", 5, latched=True)
    for number in range(3):
        publisher.publish(Int32(data=number))
    taken = []
    loop.every(0.02, lambda: taken.extend(message.data for message in subscription.take()))
    deadline = time.monotonic() + 60
    loop.run(lambda: len(taken) >= 3 or time.monotonic() > deadline)
    assert taken == [0, 1, 2]
    assert subscription._gate.is_open == bool(fault)
