"""Measuring a rigged skin: its drag, its left and right, the joints that matter, and their ranges."""
