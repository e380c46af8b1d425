# What the margins follow while disturbance.adapt is true. Each margin is the larger of the configured one and the one
# for these moments.

std_msgs/Header header

# How many one-step errors have been taken in. With none, the moments are the configured ones.
uint64 samples

# What each element of an error is called: a state, or for a mobile base forward, left and yaw.
string[] names

# For each, the mean, the standard deviation and the lag-1 correlation of its latest errors.
float64[] mean
float64[] stddev
float64[] correlation

# Their covariance, row by row.
float64[] covariance

# For each, by how much the margin of a limit on it alone exceeds the configured one, on its worse side and in its own
# units. Zero means that the configured margin is in force.
float64[] extra_margin

# Parameters of the model that follow what is seen too, such as model.deceleration, and the values in force.
string[] parameter_names
float64[] parameter_values
