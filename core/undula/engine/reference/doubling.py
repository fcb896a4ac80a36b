"""The paper's method: start from the geodesic without horizontality, and double the steps."""

from dataclasses import replace

from ..._native import Cost
from ...geometry.arrays import Floats
from ...task import Task
from ..descent.attempt import EXACT, Guess
from ..descent.control import Control
from ..descent.solution import Solution, annotated, is_sound, judge, own_fault, residuals_of, with_misses
from ..notes.compromises import compromises
from ..program.cycles import usual_cycles
from ..program.penalties import Penalties
from ..program.program import Program, program_of, steps_like
from ..search import directed, key_poses
from ..search.plans import DRY_LEVELS
from ..starts import open_starts
from .trust_constr import minimise

NUDGE = 0.3  # the share of a wave that is mixed in, since a geodesic that just slides is a singular start


def solve_by_doubling(task: Task, guess: Floats | None, control: Control) -> Solution:
    if task.terms and guess is None:  # as under the other solver, they come in once there is a motion
        with control.part(0.4):
            guess = solve_by_doubling(replace(task, terms=None), None, control).points
    outline = program_of(task, 2)
    body, fewest = outline.body, round(6 + 6 * usual_cycles(outline))
    wave = None
    if guess is None and directed.is_directed(task):
        sketch, (wave, *_) = next(directed.starts_of(task, 1))
        fewest = sketch.steps // 2
    levels = [task.steps or 4 * fewest if guess is None else steps_like(task, guess)]
    while guess is None and levels[0] >= 2 * fewest:
        levels.insert(0, (levels[0] + 1) // 2)

    motion = (
        body.coordinates(guess)
        if guess is not None
        else _first_motion(program_of(task, levels[0], body), wave, control)
    )
    task = key_poses.timed(task, body, motion)
    converged = False

    def descend(costs: list[Cost], _: int) -> tuple[Floats, bool]:
        nonlocal motion, converged
        is_last = stage == stages[-1]
        motion, converged, spent = minimise(program, motion, 1e-9 if is_last else 1e-5, control, costs=costs)
        control.iterations += spent
        return motion, converged and is_last

    stages = [(steps, task.material.creep) for steps in levels]
    if task.material.friction and guess is None:  # it is sharpened as in the search
        stages[:0] = [(levels[0], level.creep) for level in DRY_LEVELS]
    for stage in stages:
        steps, creep = stage
        program = program_of(replace(task, material=replace(task.material, creep=creep)), steps)
        motion, penalties = program.adopt(motion), Penalties(program, EXACT.margin, "between steps")
        passed = penalties.enforce(motion, descend)
        control.done = steps / levels[-1]
        control.tell()

    fault, broken = "", penalties.broken(motion)
    if passed or broken or not (converged and is_sound(program, motion)):
        cause = "was stopped, and has no physical motion until it ends" if control.has_stopped else "did not converge"
        fault = f"trust-constr {cause}. Try the newton solver."
    if not control.has_stopped:
        fault = own_fault(program, motion, broken) or fault
    if task.material.friction and not fault:
        control.notes.append("Under friction, trust-constr stops short. As a guess for newton, this may still gain.")
    solution = judge(body, motion, residuals_of(body, motion, program), control.iterations, fault)
    solution = annotated(with_misses(solution, program, motion), program, motion, penalties.style_cost(motion))
    return solution if fault else replace(solution, notes=compromises(program, motion))


def _first_motion(program: Program, wave: Guess | None, control: Control) -> Floats:
    """Limits and style have no place in the geodesic, so with any of them the start is the search's first."""
    wave = wave or open_starts.guesses(program, 1)[0]
    wave = wave() if callable(wave) else wave
    if Penalties(program, 1, "roughly").costs(program.adopt(wave)):
        return wave
    motion, _, control.iterations = minimise(
        program, program.pinned(open_starts.blend(program)), 1e-4, control, horizontal=False
    )
    slips = max(residuals_of(program.body, motion).values()) > 1e-7
    return program.body.moved(motion, NUDGE * program.body.difference(motion, wave)) if slips else motion
