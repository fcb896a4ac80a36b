"""Solve among things that move. Such a motion cannot be retimed, so the problem must have the bake's timing."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..motion import Motion
from ..moving import Moving
from ..problem import Follow, Problem, Reach
from ..solving import Flag, draft, solve
from ..stopping import AbandonedError
from ..traffic.avoiding import solve_among_movers
from .choice import Progress, solve_chosen
from .skeletons.coasting import coasted
from .variation import out_of_step

WAITS = "The body waits"  # how the note on a warp begins
IN_STEP = "Phase is left out, since a cycle among things that move must begin where it was solved."


def movers_of(problem: Problem) -> list[Moving]:
    return [each for each in (problem.limits.obstacles if problem.limits else ()) if isinstance(each, Moving)]


def solve_timed(
    problem: Problem,
    chosen: Motion | None,
    *,
    phase: float,
    key_times: Sequence[float | None],
    momentum: float = 0,
    is_fresh: bool = False,
    others: int = 0,
    guess: Motion | None = None,
    progress: Progress,
    cancel: Flag,
) -> tuple[Motion, Motion | None]:
    """As `solve_chosen`, with a `phase`, a skeleton's `momentum`, and a time for only some key poses.

    The last so many obstacles are `others`, which are left out if there is no way past them. Before that, the
    search begins once more from a `guess`, since the detour that it finds depends on where it begins.
    """
    problem, notes = _as_baked(problem, phase, key_times, cancel)
    needed = len(problem.limits.obstacles) - others if problem.limits else 0
    start: Motion | None = None
    while True:
        try:
            if start:
                motion = solve(problem, guess=start, progress=progress, cancel=cancel)
                motion = replace(motion, notes=tuple(note for note in motion.notes if "the guess" not in note))
            else:
                motion, chosen = solve_chosen(problem, chosen, is_fresh=is_fresh, progress=progress, cancel=cancel)
        except InputError as error:
            if error.time is not None and (found := _loosely_timed(problem, key_times, progress, cancel)):
                return replace(found, notes=(*found.notes, *notes)), None
            if error.key != "limits.obstacles" or error.index is None or error.index < needed or not problem.limits:
                raise
            if guess and not start and error.time not in (None, 0, 1):
                start = guess
                continue
            left = [each for index, each in enumerate(problem.limits.obstacles) if index != error.index]
            problem = replace(problem, limits=replace(problem.limits, obstacles=left))
        else:
            if motion.warp is None:  # none was left, but the timing has its phase all the same
                motion = replace(motion, warp=np.array([[0, 0], [1, 1]]), alternatives=())
            elif momentum and motion.skeleton and motion.solved:
                best, *rest = (_coasting(problem, each, momentum, cancel) for each in (motion, *motion.alternatives))
                motion = replace(best, alternatives=tuple(rest))
            return replace(motion, notes=(*motion.notes, *notes)), chosen


def _coasting(problem: Problem, motion: Motion, momentum: float, cancel: Flag) -> Motion:
    """The motion with a warp that keeps it clear as it is baked, slid along its track, if there is one."""
    notes = tuple(note for note in motion.notes if not note.startswith(WAITS))
    timed = _warped(problem, replace(coasted(motion, momentum), warp=None, notes=notes), cancel)
    return replace(motion, warp=timed.warp, notes=timed.notes) if timed else motion


def _loosely_timed(
    problem: Problem, key_times: Sequence[float | None], progress: Progress, cancel: Flag
) -> Motion | None:
    """A motion that waits and hurries through the key poses that were given a time only for the problem's sake."""
    if not (_is_partly_timed(key_times) and problem.limits):
        return None
    still = [each for each in problem.limits.obstacles if not isinstance(each, Moving)]
    motion = solve(replace(problem, limits=replace(problem.limits, obstacles=still)), progress=progress, cancel=cancel)
    is_timed = [time is not None for time in key_times]
    return _warped(problem, replace(motion, marks=motion.marks[is_timed]), cancel) if motion.solved else None


def _warped(problem: Problem, motion: Motion, cancel: Flag) -> Motion | None:
    """The motion with a warp that keeps it clear on the same way, if there is one."""

    def same_way(posed: Problem, *_: float) -> Motion:
        if posed is not problem:
            raise InputError("limits.obstacles", "leave no other way")
        return replace(motion, alternatives=())

    try:
        return solve_among_movers(problem, same_way, cancel.is_set)
    except (InputError, AbandonedError):
        return None


def _is_partly_timed(key_times: Sequence[float | None]) -> bool:
    return None in key_times and any(key_times)


def _as_baked(
    problem: Problem, phase: float, key_times: Sequence[float | None], cancel: Flag
) -> tuple[Problem, list[str]]:
    """The problem with what a bake would add to its timing. That depends on the motion, which a draft stands for."""
    is_partly_timed = _is_partly_timed(key_times)
    if not (phase % 1 or is_partly_timed):
        return problem, []
    rough = draft(problem, None, cancel)[0]
    if not rough.solved:
        return problem, []
    if is_partly_timed:
        places = np.array(rough.keys) / rough.steps
        marks = [(time, place) for time, place in zip(key_times, places, strict=True) if time is not None]
        passed = replace(rough, marks=np.array(marks)).retimed(problem.timing).frame_times(1001)
        found = np.interp(places, passed, np.linspace(0, 1, len(passed)))
        times = [float(own) if time is None else time for time, own in zip(key_times, found, strict=True)]
        if isinstance(problem, Reach):
            problem = replace(problem, times=times)
        elif isinstance(problem, Follow):
            problem = replace(problem, via_times=times)
    if rough.periodic:
        return problem, [IN_STEP] * bool(phase % 1)
    return replace(problem, timing=out_of_step(rough, phase).timing), []
