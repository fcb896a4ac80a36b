"""Figures. They are imported only when one is drawn, since matplotlib is an extra.

Motions and the like draw themselves by these modules, which therefore cannot import their types.
"""
