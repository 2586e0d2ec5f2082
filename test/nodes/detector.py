"""Detection messages, and a camera that repeats them with noise."""

import numpy as np
import pytest
from std_msgs.msg import Header

from robustness_ros.nodes.conversions import geometry
from robustness_ros.scene import Pose

pytest.importorskip("vision_msgs")

from vision_msgs.msg import Detection3D, Detection3DArray, ObjectHypothesisWithPose


def detection(class_id, pose, size=(0, 0, 0), noise=(0, 0), score=0.9, **fields):
    result = ObjectHypothesisWithPose()
    result.hypothesis.class_id = class_id
    result.hypothesis.score = score
    result.pose.pose = geometry.pose_message(pose)
    result.pose.covariance = geometry.floats(np.diag(np.repeat(noise, 3) ** 2))
    item = Detection3D(results=[result], **fields)
    item.bbox.center = geometry.pose_message(pose)
    item.bbox.size = geometry.vector(size)
    return item


def detections(*items, frame="camera"):
    return Detection3DArray(header=Header(frame_id=frame), detections=list(items))


class Detector:
    """Repeats `seen`, a list of (class, position in the scene, size), with no ids and in any order."""

    NOISE = 0.001, 0.005

    def __init__(self, node, camera, seen):
        self.seen = seen
        self.sent = 0
        self._camera = camera
        self._clock = node.get_clock()
        self._rng = np.random.default_rng(0)
        self.publisher = node.create_publisher(Detection3DArray, "detections", 10)
        node.create_timer(1 / 20, self._publish)

    def _publish(self):
        if (seen := self.seen) is None:
            return
        items = [self._noisy(*seen[k]) for k in self._rng.permutation(len(seen))]
        message = detections(*items)
        message.header.stamp = self._clock.now().to_msg()
        self.publisher.publish(message)
        self.sent += 1

    def _noisy(self, class_id, position, size):
        shift, turn = (self._rng.normal(0, noise, 3) for noise in self.NOISE)
        return detection(
            class_id, self._camera.inverse() @ Pose.from_rpy(position + shift, turn), size, self.NOISE
        )
