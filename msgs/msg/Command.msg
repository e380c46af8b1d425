# A command for the plant.

# The stamp is that of the State which this command answers. With a zero stamp, the filter uses its newest state.
std_msgs/Header header

# One value for each of the model's inputs, in the model's order.
float64[] values

# Set by the filter on a command that answers no nominal command: a repeat or the fallback. Controllers leave it false.
bool unprompted
