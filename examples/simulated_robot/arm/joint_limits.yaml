# As MoveIt's set-up assistant writes it. The velocity limits are the URDF's.
joint_limits:
  waist: {has_acceleration_limits: true, max_acceleration: 8.0}
  shoulder: {has_acceleration_limits: true, max_acceleration: 8.0}
  elbow: {has_acceleration_limits: true, max_acceleration: 10.0}
  wrist_pitch: {has_acceleration_limits: true, max_acceleration: 20.0}
  wrist_roll: {has_acceleration_limits: true, max_acceleration: 20.0}
  wrist_yaw: {has_acceleration_limits: true, max_acceleration: 20.0}
