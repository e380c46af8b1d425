# The base of mobile_base.yaml with a depth camera too, which sees what lies above or below the laser's plane.
#
#   scripts/demo config/mobile_base_camera.yaml

/**/safety_filter:
  ros__parameters:
    model:
      type: mobile_base
      radius: 0.2
      delay: 0.2
      deceleration: 1.0
      angular_deceleration: 3.0
      acceleration: 2.5
    dt: 0.05
    time_constant: 0.475
    disturbance:
      stddev: [0.005, 0.005, 0.0075]
      at_speed: [1.0, 1.5]
    risk:
      epsilon: 0.05
    obstacles:
      moving: true

    safe_sets: [laser, camera]
    laser:
      type: scan
      topic: scan
      range_stddev: 0.01
      range_bias_stddev: 0.003
    camera:
      type: point_cloud
      topic: points
      range_stddev: 0.01

      # In the base's frame: above the floor and its noise, and up to the robot's top.
      min_height: 0.05
      max_height: 0.5

# The simulated base. With a camera, its hall ends at a table top that the laser passes under.
/**/simulated_base:
  ros__parameters:
    scene: hall
    camera: true
