"""The search under a user's own terms. Their functions suit only the real body, so it goes on from one without them."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...geometry.arrays import Floats
from ...task import GaitTask, Task
from ..body.base import Body
from ..descent.accuracy import capped
from ..descent.attempt import ROUGH, Attempt
from ..descent.control import Control
from ..descent.ranking import distinct, try_each
from ..program.program import Program, program_of
from ..starts import open_starts
from . import multistart
from .directed import is_directed

RIVALS = 3  # of the motions without the terms
SPARE_STARTS = 3
USUAL_STEPS, FINER = 24, 3
SHORTER, MOST_SHORTENINGS = 0.5, 3  # of a stride that is free, and too long for a constraint


def search(task: Task, search_plain: Callable[[Task], list[Attempt]], control: Control) -> list[Attempt]:
    """The cheapest motion. If none is valid, the attempt that shows how far it got."""
    program, guesses = program_of(task, task.steps or USUAL_STEPS), []
    if not program.stands_still:
        with control.part(0.4):
            plain = search_plain(replace(task, terms=None))
        if not plain[0].valid:
            return plain
        program = replace(plain[0].program, task=replace(plain[0].program.task, terms=task.terms))
        guesses = [each.motion for each in plain[: math.ceil(RIVALS * control.effort)]]
    found = _best(program, guesses, control) if guesses else None
    for _ in range(MOST_SHORTENINGS):
        gait = program.task
        if not (isinstance(gait, GaitTask) and gait.open_stride and found) or found.valid or control.stopping():
            break
        program = program_of(replace(gait, move=SHORTER * gait.move), program.steps, program.body)
        found = _best(program, guesses[:1], control)

    count = math.ceil(SPARE_STARTS * (control.effort - bool(found and found.valid)))
    if not found or (count > 0 and not (program.keys or is_directed(task) or control.stopping())):
        spares = [guess() for guess in open_starts.guesses(program, max(count, 1))]
        fresh = _best(program, [*spares, *(_twice(program.body, each) for each in guesses[:1])], control)
        found = distinct([found, fresh], ROUGH.same)[0] if found else fresh
    if not (found.valid or task.steps or control.stopping()):  # a constraint may take many more strokes
        finer = program_of(program.task, capped(task, FINER * program.steps), program.body)
        found = distinct([found, _best(finer, [found.motion], control)], ROUGH.same)[0]
    return multistart.settle(found.program.task, found.program, [found.motion], control) if found.valid else [found]


def _twice(body: Body, motion: Floats) -> Floats:
    """The same trip with its strokes made twice over, and smaller, as a tight constraint often asks."""

    def even(steps: int) -> Floats:
        moves = np.outer(np.linspace(0, 1, steps + 1), body.difference(motion[:1], motion[-1:]))
        return body.moved(np.tile(motion[0], (steps + 1, 1)), moves)

    strokes = body.difference(even(len(motion) - 1), motion) / math.sqrt(2)  # travel goes as their square
    return body.moved(even(2 * len(motion) - 2), np.concatenate([strokes, strokes[1:]]))


def _best(program: Program, guesses: list[Floats], control: Control) -> Attempt:
    return try_each([(program, program.adopt(guess)) for guess in guesses], ROUGH, control, 0.8)[0]
