<?xml version="1.0"?>
<!-- An arm of six joints on the simulated base. The link tray is the top of the tray. -->
<robot name="waiter">
  <mujoco><compiler fusestatic="false" discardvisual="false"/></mujoco>
  <link name="base_link"/>

  <joint name="waist" type="revolute">
    <parent link="base_link"/>
    <child link="turret"/>
    <origin xyz="0.05 0 0.11"/>
    <axis xyz="0 0 1"/>
    <limit lower="-3.1" upper="3.1" velocity="2.6" effort="200"/>
  </joint>
  <link name="turret">
    <inertial>
      <origin xyz="0 0 0.2"/>
      <mass value="4.0"/>
      <inertia ixx="0.058" iyy="0.058" izz="0.0096" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0.2"/>
      <geometry><box size="0.12 0.12 0.4"/></geometry>
    </visual>
  </link>

  <joint name="shoulder" type="revolute">
    <parent link="turret"/>
    <child link="upper_arm"/>
    <origin xyz="0 0 0.37"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.2" upper="2.2" velocity="2.6" effort="200"/>
  </joint>
  <link name="upper_arm">
    <inertial>
      <origin xyz="0.2 0 0"/>
      <mass value="3.5"/>
      <inertia ixx="0.0047" iyy="0.064" izz="0.064" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0.2 0 0"/>
      <geometry><box size="0.46 0.09 0.09"/></geometry>
    </visual>
  </link>

  <joint name="elbow" type="revolute">
    <parent link="upper_arm"/>
    <child link="forearm"/>
    <origin xyz="0.4 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.8" upper="2.8" velocity="3.1" effort="150"/>
  </joint>
  <link name="forearm">
    <inertial>
      <origin xyz="0.18 0 0"/>
      <mass value="2.0"/>
      <inertia ixx="0.0016" iyy="0.027" izz="0.027" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0.18 0 0"/>
      <geometry><box size="0.4 0.07 0.07"/></geometry>
    </visual>
  </link>

  <joint name="wrist_pitch" type="revolute">
    <parent link="forearm"/>
    <child link="wrist"/>
    <origin xyz="0.36 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.6" upper="2.6" velocity="3.1" effort="50"/>
  </joint>
  <link name="wrist">
    <inertial>
      <origin xyz="0.02 0 0"/>
      <mass value="0.8"/>
      <inertia ixx="0.00067" iyy="0.00091" izz="0.0011" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0.02 0 0"/>
      <geometry><box size="0.1 0.08 0.06"/></geometry>
    </visual>
  </link>

  <joint name="wrist_roll" type="revolute">
    <parent link="wrist"/>
    <child link="hand"/>
    <origin xyz="0.07 0 0"/>
    <axis xyz="1 0 0"/>
    <limit lower="-1.6" upper="1.6" velocity="3.1" effort="50"/>
  </joint>
  <link name="hand">
    <inertial>
      <origin xyz="0.09 0 0"/>
      <mass value="0.6"/>
      <inertia ixx="0.0002" iyy="0.0017" izz="0.0017" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0.09 0 0"/>
      <geometry><box size="0.18 0.05 0.04"/></geometry>
    </visual>
  </link>

  <joint name="wrist_yaw" type="revolute">
    <parent link="hand"/>
    <child link="tray"/>
    <origin xyz="0.16 0 0.06"/>
    <axis xyz="0 0 1"/>
    <limit lower="-3.1" upper="3.1" velocity="3.1" effort="30"/>
  </joint>
  <link name="tray">
    <inertial>
      <origin xyz="0 0 -0.02"/>
      <mass value="0.8"/>
      <inertia ixx="0.0068" iyy="0.0086" izz="0.015" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 -0.03"/>
      <geometry><box size="0.06 0.06 0.04"/></geometry>
    </visual>
  </link>
</robot>
