"""What is laid over a skeleton's motion as it is baked: smoother bends, trailing bones, and the phase of its beat."""
