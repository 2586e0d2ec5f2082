# Every parameter, at its default. Each node takes those that it knows, in any namespace.
# To give nodes different values, put them under /NAMESPACE/NODE in place of /**.
/**:
  ros__parameters:
    # scene_tracker, robustness_server and msa_publisher
    method: elastic           # or equilibrium, the upper bound; or graph, the paper's method
    pose_timeout: 0.5         # seconds of ROS time after which a transform is stale
    max_age: 2.0              # seconds for which a result may still be used once the scene has changed
    solve_timeout: 120.0      # seconds after which one piece of work fails

    # scene_tracker
    scene_file: ""            # a path, package:// or file://. Setting it loads the file anew
    state_file: ""            # keeps run-time changes for a restart; nav2_limiter has its own, under ROS_HOME
    catalogue_file: ""        # masses for the objects of the next two. Setting it loads the file anew
    planning_scene_topic: ""  # MoveIt's monitored planning scene; empty: not followed
    detections_topic: ""      # a topic of vision_msgs/Detection3DArray; empty: not followed
    forget_timeout: 0.0       # seconds after which a detected object that is hidden leaves; 0: never
    gravity_frame: ""         # gravity is along -z of this TF frame; empty: as in the scene file
    tracking_rate: 30.0       # Hz at which poses are looked up; a frame that jumps is looked up at once
    position_noise: 0.002     # one standard deviation of a measured pose, metres an axis,
    angle_noise: 0.0175       # and radians an axis. Both 0: poses are neither filtered nor settled
    hidden_timeout: 1.0       # seconds past pose_timeout for which a hidden object keeps its pose
    position_threshold: 0.001 # metres that an object must move to count
    angle_threshold: 0.01     # radians that an object must turn to count
    gravity_threshold: 0.002  # radians that gravity must turn to count
    # Safety margins. They travel with the contact graph, and so apply to every node's answers.
    friction_scale: 1.0       # multiplies every friction coefficient
    patch_inset: 0.0          # metres by which contact patches shrink: use the pose error
    fixed_above_mass: 0.0     # objects above this many kg count as fixed; 0: none

    # robustness_server and msa_publisher
    tracker_timeout: 1.0      # seconds of silence after which the tracker counts as dead
    max_batch: 10000          # the most points, loads, poses or samples in one request

    # robustness_server
    heat_map_resolution: 12   # cells along an object's face; 0: no heat map
    heat_map_tolerance: 0.02  # the fraction by which the heat map may fall short
    heat_map_low: 0.0         # newtons at the ends of the colour scale. Unless 0 < low < high,
    heat_map_high: 0.0        # the scale is fitted to each map
    heat_map_period: 0.5      # the least time between two heat maps, seconds
    heat_map_max_age: 10.0    # seconds for which a heat map is shown once the scene has changed
    frame_locked: true        # markers follow the scene frame; false spares RViz on a fixed table

    # msa_publisher
    output_frame: ""          # the frame of the limits, such as base_link; empty: the scene frame
    publish_rate: 10.0        # Hz at which the limits are repeated
    direction_count: 100      # horizontal directions that get an MSA
    safety_factor: 1.0        # multiplies every acceleration limit
    confidence: 0.0           # such as 0.95: the probability with which limits must hold. 0: the plain limits
    max_speed: 0.5            # the base's top speed, m/s: the drive limits allow for its centripetal load
    max_yaw_rate: 1.0         # the base's top yaw rate, rad/s, likewise
    differential: false       # the base cannot move sideways, so the drive limits keep no room for that
    joint_limits_file: ""     # MoveIt's joint_limits.yaml, for retime_joint_trajectory. It is read for each request
    max_joint_acceleration: 0.0  # rad/s^2 or m/s^2, for each joint that has none in that file; 0: refuse to retime

    # nav2_limiter and velocity_governor
    base_frame: base_link     # the frame that the limits must be in
    limits_timeout: 1.0       # seconds of silence after which the limits are void
    min_braking: 0.25         # the fraction of the robot's own braking that is kept whatever the load

    # nav2_limiter
    smoother: velocity_smoother  # the name of Nav2's node

    # velocity_governor
    enable_stamped_cmd_vel: false  # commands are TwistStamped, as Nav2's are from Kilted on, and not Twist
    control_rate: 50.0        # Hz at which a command goes out
    command_timeout: 0.5      # seconds of ROS time after which a command is void, and the base stops
    onset_time: 0.0           # seconds over which an acceleration builds up to the load's limit; 0: at once
    max_acceleration: 0.0     # the base's own limit for speeding up and braking, m/s^2; 0: none
    max_yaw_acceleration: 0.0 # the same for turning, rad/s^2
