from itertools import islice

from .. import _native
from . import starts
from .program import program_of
from .solution import is_sound, judge, residuals_of
from .timing import with_steps


def run(program, guess, tolerance):
    newton = _native.Newton(program.body.native, guess, program.slots, True, list(program.constraints))
    ok = newton.restore(60) == _native.Outcome.done and newton.descend(300, tolerance) == _native.Outcome.done
    newton.polish()
    return (not (ok and is_sound(program, newton.coordinates)), newton.energy, newton.iterations, newton.coordinates)


def search(task, guess):
    coarse = program_of(task, 2)
    steps = task.steps or (len(guess) - 1 if guess is not None else int(32 + 20 * starts.usual_cycles(coarse)))
    program = program_of(task, steps)
    if guess is not None:
        guesses = [program.body.coordinates(guess)]
    else:
        coarse = program_of(task, min(steps, int(12 + 10 * starts.usual_cycles(coarse))))
        guesses = [coarse.pinned(starts.blend(coarse))]
        guesses += [starts.wave(coarse, choice) for choice in islice(starts.spread(starts.DIMENSIONS), 16)]
        guesses = [each[3] for each in sorted((run(coarse, g, 1e-5) for g in guesses), key=lambda r: r[:2])[:3]]
    found = [run(program, program.pinned(with_steps(g, steps)), 1e-10) for g in guesses]
    failed, _, iterations, motion = min(found, key=lambda r: r[:2])
    fault = "No motion was found. Try more steps or a nearer goal." if failed else ""
    return judge(program.body, motion, residuals_of(program.body, motion, program), iterations, fault)
