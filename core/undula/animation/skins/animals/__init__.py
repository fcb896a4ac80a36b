"""Whole animals, each with its rig and weights."""
