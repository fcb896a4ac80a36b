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
LEAST_STRIDE = 0.005  # body lengths


def with_cycle(task: Task) -> Task:
    """A skeleton's task with the style's `cycle`, and with a symmetry in place of "either"."""
    if not task.material.tree:
        return task
    symmetry, cycle = _cruising(pickle.dumps((task.material.tree, task.style, task.bounds.solid)))
    if cycle.stride < LEAST_STRIDE and is_directed(task):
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
    if not (best := min(gaits, key=cost_per_distance)).valid:
        return choices[0], small[choices[0]]
    symmetry = best.program.task.style.symmetry
    return symmetry, cycle_of(small_strokes(tree, symmetry).body, best.motion)


def _gait(tree: Tree, style: Style, *, solid: bool) -> Attempt:
    small, control = small_strokes(tree, style.symmetry), Control()
    stride = min(small.forward.stride, 1 / style.beats if style.beats else np.inf)
    start, material = small.body.poses(small.body.neutral), Material.of_tree(tree)
    bounds = Bounds(solid=solid, head_first=False)
    for _ in range(STARTS):
        task = GaitTask(
            start=start,
            material=material,
            steps=None,
            bounds=bounds,
            style=style,
            move=-stride * X,
            turn=0,
            pin="edges",
        )
        program = program_of(replace(task, open_stride=True), STEPS_PER_CYCLE)
        found = attempt(program, open_starts.guesses(program, 1)[0], AIM, control)
        if found.valid and beats_in(found) == 1:
            break
        stride *= SHORTER
    else:
        return replace(found, valid=False)
    task = replace(task, open_stride=True)
    if not style.beats:
        return best_stride(task, found, AIM, control)
    while stride < 1 / style.beats:  # as far towards the wish as the ranges let it
        stride = min(1.15 * stride, 1 / style.beats)
        program = program_of(replace(task, move=-stride * X), STEPS_PER_CYCLE)
        longer = attempt(program, program.pinned(found.motion), AIM, control)
        if not (longer.valid and beats_in(longer) == 1):
            break
        found = longer
    return found
