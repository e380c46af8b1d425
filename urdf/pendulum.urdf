<?xml version="1.0"?>
<robot name="pendulum">
  <link name="world"/>

  <link name="rod">
    <visual>
      <origin xyz="0 0 0.5"/>
      <geometry><cylinder radius="0.015" length="1"/></geometry>
      <material name="grey"><color rgba="0.5 0.5 0.5 1"/></material>
    </visual>
    <visual>
      <origin xyz="0 0 1"/>
      <geometry><sphere radius="0.06"/></geometry>
      <material name="blue"><color rgba="0 0.45 0.7 1"/></material>
    </visual>
  </link>

  <!-- The angle is zero upright. -->
  <joint name="pivot" type="continuous">
    <parent link="world"/>
    <child link="rod"/>
    <axis xyz="0 1 0"/>
  </joint>
</robot>
