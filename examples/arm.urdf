<?xml version="1.0"?>
<!-- An arm of six joints with a gripper, in metres and kilograms. -->
<robot name="arm">
  <material name="orange"><color rgba="0.93 0.55 0.18 1"/></material>
  <material name="slate"><color rgba="0.33 0.37 0.42 1"/></material>

  <link name="base">
    <visual>
      <origin xyz="0 0 0.05"/><geometry><cylinder radius="0.09" length="0.1"/></geometry>
      <material name="slate"/>
    </visual>
    <collision>
      <origin xyz="0 0 0.05"/><geometry><cylinder radius="0.09" length="0.1"/></geometry>
    </collision>
    <inertial>
      <origin xyz="0 0 0.05"/><mass value="4"/>
      <inertia ixx="0.0114" iyy="0.0114" izz="0.0162" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>

  <link name="turret">
    <visual>
      <origin xyz="0 0 0.08"/><geometry><sphere radius="0.075"/></geometry>
      <material name="orange"/>
    </visual>
    <collision>
      <origin xyz="0 0 0.08"/><geometry><sphere radius="0.075"/></geometry>
    </collision>
    <inertial>
      <origin xyz="0 0 0.08"/><mass value="2.5"/>
      <inertia ixx="0.0056" iyy="0.0056" izz="0.0056" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>

  <link name="upper_arm">
    <visual>
      <origin xyz="0 0 0.22"/><geometry><cylinder radius="0.04" length="0.36"/></geometry>
      <material name="orange"/>
    </visual>
    <collision>
      <origin xyz="0 0 0.22"/><geometry><cylinder radius="0.04" length="0.36"/></geometry>
    </collision>
    <inertial>
      <origin xyz="0 0 0.22"/><mass value="2"/>
      <inertia ixx="0.0224" iyy="0.0224" izz="0.0016" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>

  <link name="elbow">
    <visual>
      <origin xyz="0 0 0"/><geometry><sphere radius="0.055"/></geometry>
      <material name="slate"/>
    </visual>
    <collision>
      <origin xyz="0 0 0"/><geometry><sphere radius="0.055"/></geometry>
    </collision>
    <inertial>
      <origin xyz="0 0 0"/><mass value="1"/>
      <inertia ixx="0.0012" iyy="0.0012" izz="0.0012" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>

  <link name="forearm">
    <visual>
      <origin xyz="0 0 0.13"/><geometry><cylinder radius="0.03" length="0.26"/></geometry>
      <material name="orange"/>
    </visual>
    <collision>
      <origin xyz="0 0 0.13"/><geometry><cylinder radius="0.03" length="0.26"/></geometry>
    </collision>
    <inertial>
      <origin xyz="0 0 0.13"/><mass value="1"/>
      <inertia ixx="0.0059" iyy="0.0059" izz="0.00045" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>

  <link name="wrist">
    <visual>
      <origin xyz="0 0 0"/><geometry><sphere radius="0.04"/></geometry>
      <material name="slate"/>
    </visual>
    <collision>
      <origin xyz="0 0 0"/><geometry><sphere radius="0.04"/></geometry>
    </collision>
    <inertial>
      <origin xyz="0 0 0"/><mass value="0.4"/>
      <inertia ixx="0.00026" iyy="0.00026" izz="0.00026" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>

  <link name="palm">
    <visual>
      <origin xyz="0 0 0.015"/><geometry><box size="0.04 0.1 0.03"/></geometry>
      <material name="slate"/>
    </visual>
    <collision>
      <origin xyz="0 0 0.015"/><geometry><box size="0.04 0.1 0.03"/></geometry>
    </collision>
    <inertial>
      <origin xyz="0 0 0.015"/><mass value="0.3"/>
      <inertia ixx="0.00027" iyy="6e-05" izz="0.00029" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>

  <link name="left_finger">
    <visual>
      <origin xyz="0 0.006 0.03"/><geometry><box size="0.02 0.01 0.06"/></geometry>
      <material name="orange"/>
    </visual>
    <collision>
      <origin xyz="0 0.006 0.03"/><geometry><box size="0.02 0.01 0.06"/></geometry>
    </collision>
    <inertial>
      <origin xyz="0 0.006 0.03"/><mass value="0.03"/>
      <inertia ixx="1e-05" iyy="1e-05" izz="1e-06" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>

  <link name="right_finger">
    <visual>
      <origin xyz="0 -0.006 0.03"/><geometry><box size="0.02 0.01 0.06"/></geometry>
      <material name="orange"/>
    </visual>
    <collision>
      <origin xyz="0 -0.006 0.03"/><geometry><box size="0.02 0.01 0.06"/></geometry>
    </collision>
    <inertial>
      <origin xyz="0 -0.006 0.03"/><mass value="0.03"/>
      <inertia ixx="1e-05" iyy="1e-05" izz="1e-06" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>

  <link name="tool"/>

  <joint name="pan" type="revolute">
    <parent link="base"/><child link="turret"/><origin xyz="0 0 0.1"/>
    <axis xyz="0 0 1"/><limit lower="-2.9" upper="2.9" effort="80" velocity="2"/>
  </joint>

  <joint name="lift" type="revolute">
    <parent link="turret"/><child link="upper_arm"/><origin xyz="0 0 0.08"/>
    <axis xyz="0 1 0"/><limit lower="-1.7" upper="1.7" effort="80" velocity="2"/>
  </joint>

  <joint name="bend" type="revolute">
    <parent link="upper_arm"/><child link="elbow"/><origin xyz="0 0 0.42"/>
    <axis xyz="0 1 0"/><limit lower="-2.4" upper="2.4" effort="40" velocity="2"/>
  </joint>

  <joint name="twist" type="revolute">
    <parent link="elbow"/><child link="forearm"/><origin xyz="0 0 0.06"/>
    <axis xyz="0 0 1"/><limit lower="-2.9" upper="2.9" effort="20" velocity="2"/>
  </joint>

  <joint name="tilt" type="revolute">
    <parent link="forearm"/><child link="wrist"/><origin xyz="0 0 0.29"/>
    <axis xyz="0 1 0"/><limit lower="-1.8" upper="1.8" effort="10" velocity="2"/>
  </joint>

  <joint name="roll" type="revolute">
    <parent link="wrist"/><child link="palm"/><origin xyz="0 0 0.045"/>
    <axis xyz="0 0 1"/><limit lower="-3" upper="3" effort="10" velocity="2"/>
  </joint>

  <joint name="grip" type="prismatic">
    <parent link="palm"/><child link="left_finger"/><origin xyz="0 0 0.03"/>
    <axis xyz="0 1 0"/><limit lower="0" upper="0.035" effort="30" velocity="0.1"/>
  </joint>

  <joint name="grip_twin" type="prismatic">
    <parent link="palm"/><child link="right_finger"/><origin xyz="0 0 0.03"/>
    <axis xyz="0 -1 0"/><limit lower="0" upper="0.035" effort="30" velocity="0.1"/>
    <mimic joint="grip"/>
  </joint>

  <joint name="mount" type="fixed">
    <parent link="palm"/><child link="tool"/><origin xyz="0 0 0.08"/>
  </joint>
</robot>
