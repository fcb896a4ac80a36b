"""Many creatures of one kind that travel together."""

from .school import MOST_MEMBERS

__all__ = ["MOST_MEMBERS"]
