"""Cycles for a game: forward, left and right.

A chain's all pass through one pose. A skeleton steers by holding a bend or a fin, which it would have to give up in
each stroke for that. So its cycles beat in step instead.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from ...geometry import polyline, quaternions
from ...geometry.arrays import Floats
from ...motion import Dissipation, Motion
from ...problem import Gait, Reach
from ...skeleton import Pose
from ...solving import solve
from .. import bodies
from ..joining import sampled
from ..variation import rolled
from . import root_motion, transforms


def game_set(gait: Gait, degrees: float, **options: Any) -> dict[str, Motion]:
    """The best stride the way that the gait's start faces, and two that turn. It ends at the first that fails."""
    clips = {"Forward": solve(gait, **options)}
    for name, angle in (("Left", degrees), ("Right", -degrees)):
        if all(clip.solved for clip in clips.values()):
            clips[name] = (_steer if gait.skeleton else _veer)(gait, clips["Forward"], np.radians(angle), options)
    return clips


def _steer(gait: Gait, forward: Motion, angle: float, options: dict[str, Any]) -> Motion:
    start = Pose(*forward.poses_at(0))
    step = root_motion.step(np.zeros(3), forward._centres[-1] - start.position, angle, forward.up)
    turning = replace(gait, start=start, move=step[:3, 3], turn=np.degrees(angle), axis=forward.up)
    motion = solve(turning, guess=forward, **options)  # a search might add beats
    if not motion.solved:
        return motion
    times = np.arange(motion.steps + 1) / motion.steps
    own, theirs = (np.diff(bodies.shapes(each)[-1], axis=0) for each in (motion, sampled(forward, times)))
    lead = int(np.argmax([np.vdot(np.roll(own, -steps, axis=0), theirs) for steps in range(motion.steps)]))
    back = transforms.inverse(root_motion.glide(motion.points, forward.up, angle, times[[lead]])[0])
    motion = rolled(motion, lead)
    back[:3, 3] += start.position - transforms.apply(back, motion._centres[0])
    rotations = quaternions.product(quaternions.nearest(back), motion._bones()[2])
    return replace(motion, positions=transforms.apply(back, motion._centres), rotations=rotations)


def _veer(gait: Gait, forward: Motion, angle: float, options: dict[str, Any]) -> Motion:
    """The middle one of three cycles, which neither sets off nor stops."""
    pose, (first, last) = forward.points[0], polyline.centre(forward.points[[0, -1]])
    step = root_motion.step(first, last - first, angle, forward.up)
    moves = [np.linalg.matrix_power(step, power) for power in (-1, 0, 1, 2)]
    before, *via, end = (transforms.apply(move, pose) for move in moves)
    rolls: dict[str, Any] = {}
    if forward.normals is not None:
        backs = [transforms.turned(move, forward.normals[0]) for move in moves]
        rolls = {"space": "3d", "start_normals": backs[0], "via_normals": backs[1:3], "target_normals": backs[3]}
    problem = Reach(
        before, end, via=via, model=gait.model, limits=gait.limits, up=forward.up, medium=gait.medium, **rolls
    )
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
        medium=motion.medium,
        version=motion.version,
        up=motion.up,
        dissipation=rates,
        points=motion.points[begin : stop + 1],
        normals=None if motion.normals is None else motion.normals[begin : stop + 1],
    )


def _repeated(cycle: Motion, moves: list[Floats]) -> Motion:
    """A guess that runs through the cycle from each move to the next."""
    beats = [(move, step) for move in moves[:-1] for step in range(cycle.steps)] + [(moves[-1], 0)]
    points = np.array([transforms.apply(move, cycle.points[step]) for move, step in beats])
    if (normals := cycle.normals) is not None:
        normals = np.array([transforms.turned(move, normals[step]) for move, step in beats])
    return replace(cycle, points=points, normals=normals, periodic=False)
