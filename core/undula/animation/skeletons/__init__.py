"""What is laid over a skeleton's motion as it is baked: coasting, smoother bends, steering, trailing and its beat."""
