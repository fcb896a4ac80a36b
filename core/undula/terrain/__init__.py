"""Crawling on a ground mesh: unroll the ground, solve in the plane, and lay the motion back. See docs/terrain.md."""

from .site import Site

__all__ = ["Site"]
