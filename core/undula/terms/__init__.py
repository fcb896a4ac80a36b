"""A user's own costs and constraints, and the steps that their functions are shown."""

from .kinds import Constraint, Cost, Term, check_sendable, term

__all__ = ["Constraint", "Cost", "Term", "check_sendable", "term"]
