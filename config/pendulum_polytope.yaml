# The paper's pendulum, kept inside a wedge.
#
#   scripts/demo config/pendulum_polytope.yaml
#
# Every parameter is explained in docs/parameters.md. "/**/" lets the nodes run in any namespace.

/**/safety_filter:
  ros__parameters:
    # The plant. Its state is [theta, omega], the angle from upright and its rate. Its one input is a torque.
    model:
      type: pendulum
    dt: 0.01

    # The covariance of the model's error in one step, row by row. These are standard deviations of 0.001 and 0.003.
    disturbance:
      covariance: [1.0e-6, 0.0,
                   0.0, 9.0e-6]

    # The state is safe where h >= 0. Each step must leave at least this share of h, so the filter acts before the edge.
    alpha: 0.8

    # A step may fall short of that with a probability of at most epsilon, whatever the noise's distribution.
    risk:
      epsilon: 0.3

    # The names of the sets to stay in. Each is defined below, under its name.
    safe_sets: [wedge]
    wedge:
      # One face a row: 1.125 theta + omega + 0.075 >= 0, and 0.5 theta + omega + 0.1 >= 0.
      type: polytope
      normals: [1.125, 1.0,
                0.5, 1.0]
      offsets: [0.075, 0.1]

    # The stop command. It is sent when the filter cannot work, as without a fresh state, and when it shuts down.
    fallback:
      command: [0.0]

# The simulated plant. A real robot's file has no such section.
/**/pendulum:
  ros__parameters:
    initial_state: [0.3, 0.2]
    noise: gaussian
    noise_stddev: [0.001, 0.003]
    seed: 1
