"""Estimates of how many cycles a trip takes. They come from the task alone, so the objective may depend on them.

An allowance for turning is added to the distance, that is divided by the wave's stride, and half a cycle is added for
setting off. The stride is how far one cycle carries an endless body.
"""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..._native import FIXED
from ...geometry import polyline
from ...geometry.arrays import Floats
from ...geometry.quaternions import applied, inverse
from ...task import FollowTask, GaitTask
from ..body.base import Body
from . import serpenoid
from .program import Program
from .small_strokes import small_strokes

TURNING_RADIUS, PIVOTING_RADIUS = 0.2, 0.11  # the body lengths that a radian costs, without a style and with one
BROADSIDE_RADIUS = 0.5  # the same under a load, where one end of the body must go round the other
COILING_EDGES = 8  # a body of fewer cannot coil, and turns a little with each cycle by keeping a bend
CHORD = 0.3  # body lengths; what a path does within this, a body does not follow
COIL = (3.5, 5.5)  # radians from head to tail, between which a curl becomes a coil
UNBENDING = 0.04  # body lengths that a body goes while a radian of a curl opens
STROKES_IN_AIR, MOST_STROKES_IN_AIR = 3, 8
STROKES_PER_TURN = 6  # a turn of a spinning body takes the steps of so many
STICKING = 0.5  # under dry friction, parts that stick give any body the stride of this anisotropy
SETTING_OFF = 0.5  # cycles that a leg takes beyond those of its distance


def usual_stride(program: Program) -> float:
    """Roughly how far one cheap cycle carries the body: a fit to solved gaits of slender bodies."""
    body, style = program.body, program.task.style
    if body.material.tree:
        return max((style.cycle or small_strokes(body.material.tree, style.symmetry).forward).stride, 0.02)
    if style.waves or body.material.load:
        return serpenoid.wave_of(body, style).stride
    weights = body.material.drag * body.rest
    anisotropy = float(weights @ body.material.anisotropy / weights.sum())
    if body.material.friction:
        anisotropy = min(anisotropy, STICKING)
    return max(0.9 * (1 - math.sqrt(anisotropy)) ** 1.2, 0.02) * min(1.0, body.edges / 6)


def usual_cycles(program: Program) -> float:
    if (tree := program.body.material.tree) and tree.in_air:
        spin = applied(inverse(program.body.by_edge(program.first)[:, 0]), program.body.material.momentum)
        return (
            STROKES_IN_AIR + STROKES_PER_TURN * float(np.linalg.norm(small_strokes(tree, None).give @ spin)) / math.tau
        )
    distance, turn = program.distance, abs(net_turns(program)[0])
    style, head_first = program.task.style, program.task.bounds.head_first
    if not (head_first or style.is_rhythmic):
        return distance / usual_stride(program) + turn / math.pi * cycles_per_half_turn(program)
    # Such a body turns by going round, and cannot back up to a goal that lies aside or behind.
    if not program.periodic:
        ends = [program.first] if style.is_rhythmic and program.has_head_goal else [program.first, program.last]
        courses = -serpenoid.trailing(program.body, style, np.array(ends))
        asides = np.arccos((courses @ program.travel / (distance or 1)).clip(-1, 1))
        turn = max(turn * (len(ends) - 1), float(asides.sum()) * min(1.0, 4 * distance))
    radius = BROADSIDE_RADIUS if program.body.material.load else PIVOTING_RADIUS if style.waves else TURNING_RADIUS
    return (distance + radius * turn) / usual_stride(program)


def leg_cycles(program: Program) -> Floats:
    """The cycles from each fixed pose to the next."""
    task = program.task
    if isinstance(task, GaitTask) and task.open_stride:
        return np.ones(1)
    if isinstance(task, FollowTask):
        length = polyline.length(task.path)
        ahead = np.linspace(0 if task.closed else task.first_place / length, 1, 2 + int(length / CHORD))
        cycles = [polyline.length(polyline.sample(task.path, ahead)) / usual_stride(program)]
    else:
        poses = [program.first, *(pose for _, pose in program.keys), program.last]
        for end, share in zip((0, -1), coiling(program), strict=True):
            poses[end] = _straightened(program.body, poses[end], end) if share > 0.5 else poses[end]
        legs = [replace(program, first=first, last=last, constraints=()) for first, last in pairwise(poses)]
        cycles = [usual_cycles(leg) for leg in (*legs[:-1], replace(legs[-1], constraints=program.constraints))]
        for end, more in zip((0, -1), unbending_cycles(program), strict=True):
            cycles[end] += more / 2
    result: Floats = np.round(cycles).clip(1) if program.periodic else np.add(cycles, SETTING_OFF)
    return result


def cycles_per_half_turn(program: Program) -> float:
    """The cycles that half a turn takes."""
    if tree := program.body.material.tree:
        return math.pi / small_strokes(tree, None).turning
    return max(1.0, COILING_EDGES / program.body.edges) ** 2.4


def net_turns(program: Program) -> list[float]:
    """The net turns worth trying, the shorter first."""
    turn = program.turn
    if program.turn_is_literal:
        return [turn]
    shorter = turn if abs(turn) <= math.pi * (1 + 1e-9) else math.remainder(turn, math.tau)
    return [shorter, shorter - math.copysign(math.tau, shorter)]


def coiling(program: Program) -> tuple[float, float]:
    """From 0 to 1, how far the body crawls out of its first pose along its own track, and into its last.

    It does if the pose is a coil, and the end that passes through it first is the outer one. Else it just unbends.
    """
    body, shares = program.body, []
    if body.material.tree:
        return 0.0, 0.0
    for pose, outer, slots in ((program.first, 0, program.slots[0]), (program.last, -1, program.slots[-1])):
        turn = np.linalg.norm(body.bends(pose).sum(axis=1)) * (slots[0] == FIXED)
        radii = np.linalg.norm(body.positions(pose) - pose[body.centre], axis=1) if turn > COIL[0] else np.zeros(2)
        shares.append(float(np.interp(turn, COIL, [0, 1])) * (radii[outer] >= radii[-1 - outer] - 1e-3))
    return shares[0], shares[1]


def unbending_cycles(program: Program) -> Floats:
    """How long a curled first pose takes to open before the wave can set in, and a last one to close."""
    if program.body.material.tree:
        return np.zeros(2)
    turns = np.linalg.norm(program.body.bends(np.array([program.first, program.last])).sum(axis=2), axis=1)
    result: Floats = UNBENDING / usual_stride(program) * (turns - 1).clip(0) * (program.slots[[0, -1], 0] == FIXED)
    return result * (1 - np.array(coiling(program))) if result.any() else result


def _straightened(body: Body, pose: Floats, end: int) -> Floats:
    """The straight pose that shares its first (`end` is 0) or last edge with this one."""
    result = pose.copy()
    body.by_edge(result)[:] = body.by_edge(pose)[:, [end]]
    result[body.centre] += body.positions(pose)[end] - body.positions(result)[end]
    return result
