"""Least-dissipation locomotion of snakes, eels, worms, sperm cells and any skeleton that swims.

motion = undula.solve(undula.Reach(start, target))
motion.solved, motion.energy, motion.resample(frames=120)
"""

from . import presets
from .checking.poses import enough_points, resample_pose
from .errors import InputError
from .io.files import (
    load_motion,
    load_problem,
    motion_from_json,
    motion_to_json,
    problem_from_json,
    problem_to_json,
    save_motion,
    save_problem,
)
from .limits import Disc, Limits, Wall, cut_mesh
from .mechanics.connections import Connection, connection
from .mechanics.forces import Forces
from .media import Air, Drag, Friction, Load, Spheres
from .meshes import Mesh
from .model import Model, Preset
from .motion import VERSION, Dissipation, Motion
from .moving import Moving
from .problem import Follow, Gait, Maneuver, Problem, Reach
from .schools.school import School
from .schools.solving import solve_school
from .skeleton import Bone, Pose, Skeleton
from .solving import lift, solve, solve_many, string_gaits
from .terms import Constraint, Cost
from .timing import Mark, Timing
from .tracks.comparing import Comparison, compare_track
from .tracks.lifting import TrackLift, fit_track, lift_track
from .tracks.loading import load_track
from .tracks.track import Track

__version__ = VERSION

__all__ = [
    "Air",
    "Bone",
    "Comparison",
    "Connection",
    "Constraint",
    "Cost",
    "Disc",
    "Dissipation",
    "Drag",
    "Follow",
    "Forces",
    "Friction",
    "Gait",
    "InputError",
    "Limits",
    "Load",
    "Maneuver",
    "Mark",
    "Mesh",
    "Model",
    "Motion",
    "Moving",
    "Pose",
    "Preset",
    "Problem",
    "Reach",
    "School",
    "Skeleton",
    "Spheres",
    "Timing",
    "Track",
    "TrackLift",
    "Wall",
    "compare_track",
    "connection",
    "cut_mesh",
    "enough_points",
    "fit_track",
    "lift",
    "lift_track",
    "load_motion",
    "load_problem",
    "load_track",
    "motion_from_json",
    "motion_to_json",
    "presets",
    "problem_from_json",
    "problem_to_json",
    "resample_pose",
    "save_motion",
    "save_problem",
    "solve",
    "solve_many",
    "solve_school",
    "string_gaits",
]
