"""Forces, torques and power, worked out again from poses in NumPy. The solvers only keep their sums."""
