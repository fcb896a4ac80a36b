"""Cycles for a game: forward, left and right, all through one pose."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...geometry import polyline
from ...geometry.arrays import Floats
from ...motion import Dissipation, Motion
from ...problem import Gait, Reach
from ...skeleton import Pose
from ...solving import solve
from .. import bodies
from . import root_motion


def game_set(gait: Gait, degrees: float, **options: Any) -> dict[str, Motion]:
    """The best stride the way that the gait's start faces, and two that turn. It ends at the first that fails."""
    clips = {"Forward": solve(gait, **options)}
    for name, angle in (("Left", degrees), ("Right", -degrees)):
        if all(clip.solved for clip in clips.values()):
            clips[name] = _veer(gait, clips["Forward"], np.radians(angle), options)
    return clips


def _veer(gait: Gait, forward: Motion, angle: float, options: dict[str, Any]) -> Motion:
    """The middle one of three cycles, which neither sets off nor stops."""
    first, last = polyline.centre(bodies.spines(forward, [0, -1]))
    step = root_motion.step(first, last - first, angle, forward.up)
    moves = [np.linalg.matrix_power(step, power) for power in (-1, 0, 1, 2)]
    problem = _through(gait, [bodies.moved(bodies.part(forward, 0), move) for move in moves], forward.up)
    motion = solve(problem, guess=_repeated(forward, moves), **options)  # a search might add beats
    if not motion.solved:
        return motion
    begin, stop = motion.keys
    # The cycle now takes the whole time, and rates go with the square of the pace.
    pace = (stop - begin) / motion.steps
    rates = Dissipation(*(part[begin:stop] * pace**2 for part in (motion.dissipation.inner, motion.dissipation.outer)))
    return Motion(
        status="solved",
        energy=float(rates.total.mean() / 2),
        periodic=True,
        model=motion.model,
        version=motion.version,
        up=motion.up,
        dissipation=rates,
        skeleton=motion.skeleton,
        **bodies.part(motion, slice(begin, stop + 1)),
    )


def _through(gait: Gait, poses: list[bodies.Rows], up: Floats) -> Reach:
    """The gait's body from the first of the poses to the last, by way of the others."""
    given: list[Any] = [
        Pose(each["positions"], each["rotations"]) if gait.skeleton else each["points"] for each in poses
    ]
    own: dict[str, Any] = {"skeleton": gait.skeleton, "up": up}
    if "normals" in poses[0]:
        first, *via, last = (each["normals"] for each in poses)
        own |= {"space": "3d", "start_normals": first, "via_normals": via, "target_normals": last}
    return Reach(given[0], given[-1], via=given[1:-1], model=gait.model, limits=gait.limits, **own)


def _repeated(cycle: Motion, moves: list[Floats]) -> Motion:
    """A guess that runs through the cycle from each move to the next."""
    beats = [bodies.moved(bodies.part(cycle, slice(-1)), move) for move in moves[:-1]]
    return replace(cycle, **bodies.strung(*beats, bodies.moved(bodies.part(cycle, [0]), moves[-1])), periodic=False)
