# Whether the model's latest one-step errors agree with the configured disturbance.

uint8 UNKNOWN=0   # There are too few errors to tell.
uint8 HOLDS=1     # They are within it.
uint8 VIOLATED=2  # They are too large or biased, so the filter's guarantee does not hold.

std_msgs/Header header

uint8 status

# The verdict in words, with the state that is to blame.
string reason

# How many errors are in the window.
uint32 samples

# For each state, the root mean square of its errors about the configured mean, and the mean of them less the
# configured one. Both are in configured standard deviations, and no error counts for more than 5. NaN with no samples.
float64[] stddev_ratio
float64[] bias
