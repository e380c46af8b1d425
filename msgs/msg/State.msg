# The plant's state.

# The stamp is the time at which the state held.
std_msgs/Header header

# One value for each of the model's states, in the model's order.
float64[] values
