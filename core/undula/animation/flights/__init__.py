"""Make a keyed jump physical, and join it to the curves around it."""
