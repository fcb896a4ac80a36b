"""The problems that `solve` answers, in scene units. Every pose runs from head to tail."""

from .base import AnyPose, Problem, plane_of
from .displacement import Displacement, Gait, Maneuver
from .follow import Follow
from .reach import Reach, Trip

__all__ = ["KINDS", "AnyPose", "Displacement", "Follow", "Gait", "Maneuver", "Problem", "Reach", "Trip", "plane_of"]

KINDS: dict[str, type[Problem]] = {problem.kind: problem for problem in (Reach, Gait, Maneuver, Follow)}
