"""Motions with closed forms, as tables and bags, and a small robot."""

import numpy as np
from scenes import G

TOWER = """
frame: tray
objects:
- {name: tray, fixed: true, box: [1, 1, 0.02], position: [0, 0, -0.01]}
- {name: tower, mass: 1, box: [0.08, 0.08, 0.4], position: [0, 0, 0.2]}
"""
TIPS_AT = G * 0.04 / 0.2  # m/s^2, along x or y
RADIUS = 0.5  # metres from the turntable's axis to the tray
# A rail along x carries a turntable, which carries the tray. The finger moves nothing else.
RAIL = f"""<robot name="rail">
  <link name="base_link"/> <link name="cart"/> <link name="disc"/> <link name="tray"/> <link name="tip"/>
  <joint name="rail" type="prismatic">
    <parent link="base_link"/> <child link="cart"/> <axis xyz="1 0 0"/> <limit lower="-1" upper="9" velocity="5"/>
  </joint>
  <joint name="turn" type="continuous"> <parent link="cart"/> <child link="disc"/> <axis xyz="0 0 1"/> </joint>
  <joint name="bracket" type="fixed"> <parent link="disc"/> <child link="tray"/> <origin xyz="{RADIUS} 0 0"/> </joint>
  <joint name="finger" type="prismatic">
    <parent link="cart"/> <child link="tip"/> <limit lower="0" upper="0.1" velocity="1"/>
  </joint>
</robot>"""
EPOCH = 1_700_000_000  # seconds


def table(**columns):
    rows = np.column_stack(np.broadcast_arrays(*columns.values())).tolist()
    return "\n".join(",".join(map(str, row)) for row in [columns, *rows]) + "\n"


class BagWriter:
    """Collects messages, and writes them through rosbags."""

    def __init__(self):
        from rosbags.typesys import Stores, get_typestore

        self._store = get_typestore(Stores.ROS2_HUMBLE)
        self._messages = []

    def tf(self, parent, child, times, x=0.0, y=0.0, yaw=0.0, topic="/tf"):
        for time, *pose in np.broadcast(times, x, y, yaw):
            transform = self._make("geometry_msgs/Transform", *self._pose("Vector3", *pose))
            stamped = self._make(
                "geometry_msgs/TransformStamped", self._header(time, parent), child, transform
            )
            self._messages.append((time, topic, self._make("tf2_msgs/TFMessage", [stamped])))
        return self

    def static(self, parent, child, **pose):
        return self.tf(parent, child, [0.0], topic="/tf_static", **pose)

    def odometry(self, times, x=0.0, y=0.0, yaw=0.0, topic="/odom"):
        zero = self._make("geometry_msgs/Vector3", 0.0, 0.0, 0.0)
        twist = self._make(
            "geometry_msgs/TwistWithCovariance", self._make("geometry_msgs/Twist", zero, zero), np.zeros(36)
        )
        for time, *place in np.broadcast(times, x, y, yaw):
            pose = self._make("geometry_msgs/Pose", *self._pose("Point", *place))
            pose = self._make("geometry_msgs/PoseWithCovariance", pose, np.zeros(36))
            message = self._make("nav_msgs/Odometry", self._header(time, "odom"), "base_link", pose, twist)
            self._messages.append((time, topic, message))
        return self

    def joints(self, times, **positions):
        for time, *row in np.broadcast(times, *positions.values()):
            fields = list(positions), np.array(row, dtype=float), np.zeros(0), np.zeros(0)
            self._messages.append(
                (time, "/joint_states", self._make("sensor_msgs/JointState", self._header(time), *fields))
            )
        return self

    def write(self, path, storage="SQLITE3", in_order=True):
        from rosbags.rosbag2 import StoragePlugin, Writer

        messages = sorted(self._messages, key=lambda entry: entry[0]) if in_order else self._messages
        with Writer(path, version=8, storage_plugin=StoragePlugin[storage]) as writer:
            kinds = {topic: message.__msgtype__ for _, topic, message in messages}
            connections = {
                topic: writer.add_connection(topic, kind, typestore=self._store)
                for topic, kind in kinds.items()
            }
            for count, (_, topic, message) in enumerate(messages):
                writer.write(connections[topic], count + 1, self._store.serialize_cdr(message, kinds[topic]))
        return str(path)

    def _make(self, kind, *fields):
        return self._store.types[kind.replace("/", "/msg/")](*fields)

    def _header(self, time, frame=""):
        seconds, nanoseconds = divmod(round(time * 1e9), 10**9)
        return self._make(
            "std_msgs/Header", self._make("builtin_interfaces/Time", EPOCH + seconds, nanoseconds), frame
        )

    def _pose(self, kind, x, y, yaw):
        turn = self._make("geometry_msgs/Quaternion", 0.0, 0.0, np.sin(yaw / 2), np.cos(yaw / 2))
        return self._make(f"geometry_msgs/{kind}", x, y, 0.0), turn
