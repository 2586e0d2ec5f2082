"""Messages that are refused before they are read."""

import pytest
from std_msgs.msg import String

from robustness_ros.nodes.demo.client import wait_for
from robustness_ros.nodes.runtime.base import LATCHED
from robustness_ros.nodes.runtime.parameters import ParameterError
from robustness_ros.nodes.tf.frames import Frames
from robustness_ros.nodes.tracker.sources.topic_source import TopicSource


class Texts(TopicSource):
    def __init__(self, node, topic):
        self.accepted = []
        super().__init__(node, Frames(node, lambda: 1.0), String, topic, LATCHED, 2**20)

    def _accept(self, message):
        self.accepted.append(message.data)


def test_an_oversized_message_is_refused_and_the_next_is_taken(client):
    source = Texts(client.node, "texts")
    publisher = client.node.create_publisher(String, "texts", LATCHED)
    publisher.publish(String(data="x" * 2**20))
    assert "larger than the limit of 1 MiB" in wait_for(lambda: source.warning, "a warning")
    publisher.publish(String(data="short"))
    assert wait_for(lambda: source.accepted, "a message") == ["short"]


@pytest.mark.parametrize("topic", ["two words", "ends/", "{nothing}"])
def test_a_bad_topic_name_is_one_error(client, topic):
    with pytest.raises(ParameterError, match="not a valid topic name"):
        Texts(client.node, topic)
