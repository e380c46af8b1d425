<?xml version="1.0"?>
<!-- The arm of config/arm.yaml. It stands on a table at z = 0, and at zero it points along x. -->
<robot name="arm">
  <link name="base">
    <collision>
      <origin xyz="0 0 0.06"/>
      <geometry><cylinder radius="0.07" length="0.12"/></geometry>
    </collision>
  </link>

  <joint name="shoulder" type="revolute">
    <parent link="base"/>
    <child link="upper_arm"/>
    <origin xyz="0 0 0.17"/>
    <axis xyz="0 -1 0"/>
    <limit lower="-1.57" upper="1.57" velocity="1.0" effort="40"/>
  </joint>
  <link name="upper_arm">
    <collision>
      <geometry><sphere radius="0.05"/></geometry>
    </collision>
    <collision>
      <origin xyz="0.2 0 0" rpy="0 1.5707963 0"/>
      <geometry><cylinder radius="0.03" length="0.4"/></geometry>
    </collision>
  </link>

  <joint name="elbow" type="revolute">
    <parent link="upper_arm"/>
    <child link="forearm"/>
    <origin xyz="0.4 0 0"/>
    <axis xyz="0 -1 0"/>
    <limit lower="-2.5" upper="2.5" velocity="1.5" effort="20"/>
  </joint>
  <link name="forearm">
    <collision>
      <geometry><sphere radius="0.04"/></geometry>
    </collision>
    <collision>
      <origin xyz="0.15 0 0"/>
      <geometry><box size="0.3 0.05 0.04"/></geometry>
    </collision>
  </link>

  <joint name="wrist" type="revolute">
    <parent link="forearm"/>
    <child link="hand"/>
    <origin xyz="0.3 0 0"/>
    <axis xyz="0 -1 0"/>
    <limit lower="-2.0" upper="2.0" velocity="3.0" effort="5"/>
  </joint>
  <link name="hand">
    <collision>
      <geometry><sphere radius="0.03"/></geometry>
    </collision>
    <collision>
      <origin xyz="0.11 0 0"/>
      <geometry><box size="0.22 0.04 0.02"/></geometry>
    </collision>
  </link>
</robot>
