# Recommended for a base that carries a load before an ordinary camera. Use it as params_file, with your own frames and
# top speeds. The simulated robot drives all of its missions with this file.
/**:
  ros__parameters:
    # The margins.
    friction_scale: 0.85      # friction from a table is seldom right to a tenth
    patch_inset: 0.002        # metres: twice the bias of the camera
    safety_factor: 0.7        # for pitching, bumps, and the delay with which limits follow a slope
    onset_time: 0.15          # seconds: the period at which the base pitches on its springs

    gravity_frame: odom       # must stay level when the base does not
    output_frame: base_link
    gravity_threshold: 0.02   # the limits follow every lean anyway. This spares the tracker the noise of an IMU
    publish_rate: 30.0        # Hz, at which they do
    hidden_timeout: 3.0       # seconds for which an object on TF may be out of sight
    min_braking: 0.1          # a gentle load on a downward ramp takes little more

    # The robot.
    differential: true
    max_speed: 1.0
    max_yaw_rate: 2.0
    max_acceleration: 2.5
    max_yaw_acceleration: 3.2
