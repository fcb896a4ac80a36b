"""A skeleton's cheapest stroke straight ahead. It is solved once, and then laid along every route."""

import pickle
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ...errors import InputError
from ...geometry.plane import X
from ...task import Bounds, Cycle, GaitTask, Material, Style, Symmetry, Task, Tree
from ..descent.attempt import Aim, Attempt, attempt
from ..descent.control import Control
from ..program.program import program_of
from ..program.small_strokes import cycle_of, small_strokes
from ..starts import open_starts
from .directed import STEPS_PER_CYCLE, is_directed
from .stride import beats_in, best_stride, cost_per_distance

AIM = Aim(1e-3, 30, 1.0, "at steps")
STARTS, SHORTER = 4, 0.6  # after a start that fails, the next one takes so much of its stride
RIVAL = 2.0  # times the cost per distance of the other symmetry's small stroke, above which one is not tried
SMALLEST = 0.55  # of its ranges, that a stroke leaves unused at a wish of 1 to stay near the neutral pose
MOST_SIZINGS, LONGER = 8, 1.25  # strides that are tried for that, each at most so many times the last
STRAINING = 1.25  # times the least cost per distance; a larger stroke is not worth more
SWAYING = 0.5  # by which share limbs must be cheaper in alternation than together, to be chosen so
LEAST_STRIDE = 0.005  # body lengths
MOST_STROKES = 20  # that a plain body with a shorter one is still tried for


def with_cycle(task: Task) -> Task:
    """A skeleton's task with the style's `cycle`, and with a symmetry in place of "either"."""
    if not task.material.tree:
        return task
    symmetry, cycle = _cruising(pickle.dumps((task.material.tree, task.style, task.bounds.solid)))
    if cycle.stride < LEAST_STRIDE and (
        is_directed(task) or program_of(task, 2).distance > MOST_STROKES * cycle.stride
    ):
        cause = (
            f"can hardly swim: a stroke carries it {cycle.stride:.1g} lengths. Free more joints, or widen their ranges"
        )
        raise InputError("skeleton", cause)
    return replace(task, style=replace(task.style, symmetry=symmetry, cycle=cycle))


@lru_cache(maxsize=8)
def _cruising(pickled: bytes) -> tuple[Symmetry | None, Cycle]:
    """The arguments are pickled, since each request brings equal ones afresh."""
    tree, style, solid = pickle.loads(pickled)
    choices: list[Symmetry | None] = ["together", "alternating"] if style.symmetry == "either" else [style.symmetry]
    small = {each: small_strokes(tree, each).forward for each in choices}
    least = min(each.cost_per_distance for each in small.values())
    choices = [each for each in choices if small[each].cost_per_distance <= RIVAL * least]
    gaits = [_gait(tree, replace(style, symmetry=each), solid=solid) for each in choices]
    if not (best := min(gaits, key=_reluctance)).valid:
        return choices[0], small[choices[0]]
    symmetry = best.program.task.style.symmetry
    body = small_strokes(tree, symmetry).body
    if style.is_rhythmic:  # the stroke is rounded off. It keeps its size, and slips or grips to make the beats
        task = replace(best.program.task, style=replace(best.program.task.style, cycle=cycle_of(body, best.motion)))
        stride = 1 / style.beats if style.beats else best.program.distance
        while (longer := _at_stride(task, best, min(LONGER * best.program.distance, stride))).valid:
            if (best := longer).program.distance > stride - 1e-9:
                break
    return symmetry, cycle_of(body, best.motion)


def _reluctance(gait: Attempt) -> float:
    """The cost per distance, and more where limbs beat in alternation, which sways the body from side to side."""
    tree, symmetry = gait.program.body.material.tree, gait.program.task.style.symmetry
    assert tree
    work = small_strokes(tree, symmetry).work_of(gait.program.body.bends(gait.motion[:-1]).swapaxes(1, 2))
    by_limbs = work[(tree.mirrors != np.arange(len(tree.mirrors)))[1:]].sum() / work.sum()
    return cost_per_distance(gait) * (1 + SWAYING * float(by_limbs) * (symmetry == "alternating"))


def _gait(tree: Tree, style: Style, *, solid: bool) -> Attempt:
    """At the cheapest stride or, with a wish to stay near the neutral pose, at the one that has the wished size."""
    small, control = small_strokes(tree, style.symmetry), Control()
    start, material, bounds = small.body.poses(small.body.neutral), Material.of_tree(tree), Bounds(solid=solid)
    for shortened in range(STARTS):
        move = -small.forward.stride * SHORTER**shortened * X
        task = GaitTask(
            start=start,
            material=material,
            steps=None,
            bounds=bounds,
            style=style,
            move=move,
            turn=0,
            pin="edges",
            open_stride=True,
        )
        program = program_of(task, STEPS_PER_CYCLE)
        found = attempt(program, open_starts.guesses(program, 1)[0], AIM, control)
        if found.valid and beats_in(found) == 1:
            break
    else:
        return replace(found, valid=False)
    if not style.neutral:
        return best_stride(task, found, AIM, control)

    least = cost_per_distance(found)
    for _ in range(MOST_SIZINGS):
        lack = (1 - SMALLEST * style.neutral) / small.size_of(small.body.joints(found.motion[:-1]))
        if abs(lack - 1) < 0.05:
            break
        other = _at_stride(task, found, min(lack, LONGER) * found.program.distance)
        least = min(least, cost_per_distance(other))
        if not other.valid or (lack > 1 and cost_per_distance(other) > STRAINING * least):
            break
        found = other
    return found


def _at_stride(task: Task, gait: Attempt, stride: float) -> Attempt:
    assert isinstance(task, GaitTask)
    program = program_of(replace(task, move=-stride * X), STEPS_PER_CYCLE, gait.program.body)
    found = attempt(program, program.pinned(gait.motion), AIM, Control())
    return replace(found, valid=found.valid and beats_in(found) == 1)
