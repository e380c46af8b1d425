# A plant of your own, as formulas: a cart on a rail, pushed by a force. See docs/own-model.md.
#
#   risk-cbf simulate config/cart.yaml --start 0,0 --nominal "10*(2 - position) - 5*speed"

/**/safety_filter:
  ros__parameters:
    dt: 0.02

    model:
      type: expression
      states: [position, speed]
      inputs: [force]
      constants:
        mass: 2.0
        drag: 0.4
      # One formula for each state. In a list in brackets, quote any that contains a comma.
      derivative:
        - speed
        - (force - drag*speed*abs(speed)) / mass

    # The standard deviation of the model's error in one step, for each state. `risk-cbf calibrate` measures it.
    disturbance:
      stddev: [0.0001, 0.002]

    alpha: 0.9
    risk:
      epsilon: 0.05

    safe_sets: [rail]
    rail:
      # Limits on [position, speed]. The force moves the position one step later, so the filter looks further ahead.
      type: box
      min: [-1.0, -1.0]
      max: [1.0, 1.0]

    input:
      min: [-20.0]
      max: [20.0]

    # Plain arrays in and out, so the robot's side needs none of this package's messages.
    state:
      message: std_msgs/msg/Float64MultiArray
      timeout: 0.1
    nominal:
      message: std_msgs/msg/Float64MultiArray
      timeout: 0.1
    command:
      message: std_msgs/msg/Float64MultiArray

    # The stop command, sent without a fresh state. With zero force the cart coasts, so a real one also needs a brake.
    fallback:
      command: [0.0]
