"""Acting: what is laid over a solved and timed motion, frame by frame, and owes nothing to the medium.

`layer.py` applies glides, banks, a sidewinder's loops, looks and lifts in that order. Each keeps the edges' lengths.
"""
