# What the safety filter did in one step.

uint8 UNCHANGED=0  # The nominal command met the condition.
uint8 CORRECTED=1  # The command was changed, and was rechecked against the condition.
uint8 RELAXED=2    # The command does not meet the condition; see `violation`.
uint8 FALLBACK=3   # The fallback was sent; see `reason`.

# The stamp is that of the command.
std_msgs/Header header

uint8 status

# Why, in words. Empty when there is nothing to add to `status`.
string reason

# Whether the step answered no nominal command: it was a repeat or the fallback.
bool unprompted

# The command that the filter was given, and the one that it sent. Each is empty if there was none.
float64[] nominal
float64[] command

# The barrier that the command leaves the least room on, its value h(x), and the room that is kept for the
# disturbance in one step. The numbers are in the units of h, and NaN when no barrier was evaluated.
string barrier
float64 h
float64 margin

# By how much the command misses that barrier's condition. Zero for UNCHANGED and CORRECTED.
float64 violation

# The least h(x) of all barriers. The state is in the safe set while this is not negative.
float64 min_h

# An upper bound on the probability of being outside the safe set after this step, if the state is the true one.
float64 exit_probability

# Seconds spent on this step.
float64 step_time
