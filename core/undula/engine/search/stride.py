"""The stride at which a gait costs least per distance."""

import math
from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...task import GaitTask, Task
from ..body.resampling import with_steps
from ..descent.attempt import Aim, Attempt, attempt
from ..descent.control import Control
from ..program.cycles import usual_stride
from ..program.program import program_of
from ..starts import open_starts

PROBE = 0.08  # of the stride's logarithm
SHORT_OF_ENDLESS = 0.88  # of an endless wave's stride, where a search begins; a body that must go further buckles
ACCURACY = 1e-3
MOST_TRIES = 16
DRY_STEPS = 32  # while the stride is sought under dry friction, where each try is a long descent


def cost_per_distance(gait: Attempt) -> float:
    """The length of the cycle in the dissipation's metric, over the distance. It is the same for any repeat."""
    if gait.cost < 0:
        raise InputError("terms", "make the whole cost negative, so that no stride is the best; give a move")
    return math.sqrt(2 * gait.cost) / gait.program.distance


def beats_in(gait: Attempt) -> int:
    """How many times the joints swing in one cycle."""
    joints = gait.program.body.bends(gait.motion[:-1]).reshape(gait.program.steps, -1)
    return 1 + int((np.abs(np.fft.rfft(joints, axis=0)[1:]) ** 2).sum(axis=1).argmax())


def one_beat(task: GaitTask, gait: Attempt, aim: Aim, control: Control) -> Attempt:
    """The gait's first beat as a cycle of its own, which is invalid if it does not stay one beat.

    A search at a stride that is too long finds a good gait twice over, and may find it in no other form.
    """
    beats, steps = beats_in(gait), gait.program.steps
    if beats == 1:
        return gait
    program = program_of(replace(task, move=gait.program.travel / beats), steps, gait.program.body)
    first = with_steps(gait.motion[: round(steps / beats) + 1], steps)
    found = attempt(program, program.pinned(first), aim, control)
    return replace(found, valid=found.valid and beats_in(found) == 1)


def best_stride(task: GaitTask, gait: Attempt, aim: Aim, control: Control) -> Attempt:
    """Follows the gait's branch, by parabolas through the three strides around the best so far."""
    body, travel = gait.program.body, gait.program.travel
    accuracy = max(ACCURACY, math.sqrt(aim.tolerance_for(gait.program)))
    tried = {0.0: gait}  # by the log of the stride over the first one
    for _ in range(MOST_TRIES):
        places = sorted(tried)
        costs = [cost_per_distance(tried[place]) for place in places]
        best = int(np.argmin(costs))
        wanted = _next_place(places, costs, best)
        if control.stopping() or min(abs(wanted - place) for place in places) < accuracy:
            break
        program = program_of(
            replace(task, move=travel * math.exp(wanted), terms=tried[places[best]].program.task.terms),
            gait.program.steps,
            body,
        )
        found = attempt(program, program.pinned(tried[places[best]].motion), aim, control)
        tried[wanted] = replace(found, valid=found.valid and beats_in(found) == beats_in(gait))
    return min(tried.values(), key=cost_per_distance)


def _next_place(places: list[float], costs: list[float], best: int) -> float:
    if best == len(places) - 1:
        return places[best] + PROBE * len(places)
    if best == 0:
        return places[0] - PROBE * len(places)
    around = slice(best - 1, best + 2)
    for side in (best - 1, best + 1):
        if math.isinf(costs[side]):  # the branch ends on that side
            return (places[side] + places[best]) / 2
    bend, slope, _ = np.polyfit(places[around], costs[around], 2)
    return float(-slope / (2 * bend)) if bend > 0 else places[best]


def cruising_pace(task: Task, steps: int) -> float:
    """The cycles of a style's cheapest gait, over those estimated for the same distance.

    A long trip needs this: its windows are held at both ends, so they cannot add the beats that a guess lacks.
    """
    aim, control = Aim(1e-4, 30, 1.0), Control()
    usual = usual_stride(program_of(task, 2))
    move = -usual * np.eye(3 if task.material.spatial else 2)[0]
    kept = {name: getattr(task, name) for name in ("start", "material", "style")}
    gait = GaitTask(**kept, steps=None, move=move, turn=0, pin="edges", open_stride=True)
    program = program_of(gait, steps)
    found = attempt(program, open_starts.guesses(program, 1)[0], aim, control)
    return usual / best_stride(gait, found, aim, control).program.distance if found.valid else 1.0
