"""The parameters of the nodes that analyse. config/robustness.yaml repeats the defaults."""

from dataclasses import dataclass

from robustness_ros.analysis import METHODS
from robustness_ros.nodes.runtime.parameters import DAY, parameter


@dataclass(frozen=True)
class AnalysisSettings:
    """What the tracker, the server and the limits publisher share."""

    method: str = parameter(
        "elastic", "elastic, equilibrium or graph. A query can name its own.", choices=tuple(METHODS)
    )
    pose_timeout: float = parameter(0.5, "Seconds of ROS time after which a transform is stale.", (0.01, DAY))
    max_age: float = parameter(
        2.0, "Seconds for which a result may still be used once the scene has changed.", (0.05, DAY)
    )
    solve_timeout: float = parameter(120.0, "Seconds after which one piece of work fails.", (0.001, DAY))


@dataclass(frozen=True)
class TrackerSettings(AnalysisSettings):
    scene_file: str = parameter(
        "", "The scene to track: a path, or a package:// or file:// address. Setting it loads the file anew."
    )
    state_file: str = parameter(
        "", "Where changes to the scene are kept for a restart. Empty: nowhere.", read_only=True
    )
    catalogue_file: str = parameter("", "Masses for a source's objects. Setting it loads the file anew.")
    planning_scene_topic: str = parameter("", "MoveIt's monitored planning scene. Empty: not followed.")
    detections_topic: str = parameter("", "A topic of vision_msgs/Detection3DArray. Empty: not followed.")
    forget_timeout: float = parameter(
        0.0, "Seconds after which a hidden detected object leaves. 0: never.", (0.0, DAY)
    )
    gravity_frame: str = parameter("", "Gravity is along -z of this TF frame. Empty: as in the scene file.")
    tracking_rate: float = parameter(
        30.0,
        "How often poses are looked up, Hz. A frame that jumps on TF is looked up at once.",
        (1.0, 200.0),
    )
    position_noise: float = parameter(0.002, "One standard deviation of a pose, metres an axis.", (0.0, 0.1))
    angle_noise: float = parameter(
        0.0175, "The same in radians. With both 0, poses are neither filtered nor settled.", (0.0, 0.2)
    )
    hidden_timeout: float = parameter(
        1.0, "Seconds past pose_timeout for which a hidden object keeps its pose.", (0.0, DAY)
    )
    position_threshold: float = parameter(
        0.001, "Metres that a filtered pose must move from the one last analysed, to count.", (0.0, 1.0)
    )
    angle_threshold: float = parameter(0.01, "Radians that an object must turn to count.", (0.0, 1.0))
    gravity_threshold: float = parameter(
        0.002,
        "Radians that gravity must turn to count. The acceleration limits follow smaller leans too.",
        (0.0, 1.0),
    )
    friction_scale: float = parameter(1.0, "Margin: multiplies every friction coefficient.", (0.01, 1.0))
    patch_inset: float = parameter(0.0, "Margin: metres by which contact patches shrink.", (0.0, 1.0))
    fixed_above_mass: float = parameter(
        0.0, "Objects above this many kg count as fixed. 0: none.", (0.0, 1e9)
    )


@dataclass(frozen=True)
class ConsumerSettings(AnalysisSettings):
    """What the nodes that listen to the tracker share."""

    tracker_timeout: float = parameter(1.0, "Seconds of silence after which the tracker is dead.", (0.3, DAY))
    max_batch: int = parameter(
        10_000, "The most points, loads, poses or samples in a request.", (1, 1_000_000)
    )


@dataclass(frozen=True)
class ServerSettings(ConsumerSettings):
    heat_map_resolution: int = parameter(
        12,
        "Cells along an object's face, or fewer while the scene changes faster than it is mapped. 0: no heat map.",
        (0, 64),
    )
    heat_map_tolerance: float = parameter(
        0.02, "The fraction by which the heat map may fall short.", (0.0, 0.5)
    )
    heat_map_low: float = parameter(0.0, "Newtons at the foot of the colour scale. 0: fit it.", (0.0, 1e9))
    heat_map_high: float = parameter(0.0, "Newtons at the top of the colour scale. 0: fit it.", (0.0, 1e9))
    heat_map_period: float = parameter(0.5, "The least time between two heat maps, seconds.", (0.0, DAY))
    heat_map_max_age: float = parameter(
        10.0, "Seconds for which a heat map is shown once the scene has changed.", (0.05, DAY)
    )
    frame_locked: bool = parameter(
        True, "Markers follow the scene frame. If that never moves, false saves work in RViz."
    )


@dataclass(frozen=True)
class LimitsSettings(ConsumerSettings):
    output_frame: str = parameter("", "The frame of the limits, such as the base's. Empty: the scene frame.")
    publish_rate: float = parameter(10.0, "How often the limits are repeated, Hz.", (0.1, 200.0))
    direction_count: int = parameter(100, "How many horizontal directions get an MSA.", (1, 3600))
    safety_factor: float = parameter(
        1.0, "Multiplies every acceleration limit and trajectory margin.", (0.01, 1.0)
    )
    confidence: float = parameter(
        0.0, "The probability with which limits must hold, such as 0.95. 0: the plain limits.", (0.0, 0.999)
    )
    max_speed: float = parameter(0.5, "The base's top speed, m/s, for the centripetal load.", (0.0, 100.0))
    max_yaw_rate: float = parameter(1.0, "The base's top yaw rate, rad/s.", (0.0, 100.0))
    differential: bool = parameter(False, "The base cannot move sideways, so `drive` keeps no room for that.")
    joint_limits_file: str = parameter("", "MoveIt's joint_limits.yaml, for retiming joint trajectories.")
    max_joint_acceleration: float = parameter(
        0.0, "For each joint that has none in that file, rad/s^2 or m/s^2. 0: refuse to retime.", (0.0, 1e4)
    )
