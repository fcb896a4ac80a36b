"""Least-dissipation locomotion of snakes, eels, worms and sperm cells.

motion = undula.solve(undula.Reach(start, target))
motion.solved, motion.energy, motion.resample(frames=120)
"""

from .crowds import solve_many
from .errors import InputError
from .files import load_motion, load_problem, save_motion, save_problem
from .model import Model
from .motion import Dissipation, Motion
from .poses import enough_points, resample_pose
from .problem import Gait, Maneuver, Problem, Reach
from .solving import lift, solve, string_gaits

__version__ = "0.1.0"

__all__ = [
    "Dissipation",
    "Gait",
    "InputError",
    "Maneuver",
    "Model",
    "Motion",
    "Problem",
    "Reach",
    "enough_points",
    "lift",
    "load_motion",
    "load_problem",
    "resample_pose",
    "save_motion",
    "save_problem",
    "solve",
    "solve_many",
    "string_gaits",
]
