"""The default solver: which way a task takes through warm start, search, best stride and mapping back.

Motions that stretch an edge more than fourfold are passed over, unless there is no other. The error in time is
estimated by measuring the same path at twice and four times the steps.

Among the alternatives, mirror images count as one, and much dearer ones are dropped.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from ...geometry.arrays import Floats
from ...stopping import OUT_OF_TIME
from ...task import MOST_SOLVED_POINTS, FollowTask, GaitTask, Task, TripTask
from ..body import body_of
from ..body.base import Body
from ..body.coarsening import Coarsening
from ..descent import many_points
from ..descent.accuracy import time_error
from ..descent.attempt import EXACT, Attempt
from ..descent.control import Control
from ..descent.projection import projected
from ..descent.ranking import distinct
from ..descent.solution import (
    WIDE_SWEEP,
    Solution,
    annotated,
    has_collapsed,
    judge,
    own_fault,
    residuals_of,
    with_misses,
)
from ..descent.windows import descend, mended
from ..notes.compromises import compromises
from ..program.constraints import BestFit
from ..program.cycles import usual_cycles, usual_stride
from ..program.penalties import EVADED
from ..program.program import program_of, steps_like, via_of
from . import directed, flights, key_poses, multistart, own_terms, stride

MOST_ALTERNATIVES = 3
FEWEST_STEPS_PER_CYCLE = 6
ONE_JOINT = "A rigid body with one joint can only go back and forth along one track. Give it more points."
NO_SUCH_TURN = "The joints cannot give this turn. Widen their ranges, let more of them move, or take off with a spin."
FAINT = 0.1  # a maneuver's likeness to its start that deserves a note
FAINT_FLUID = 1e4  # bend over drag
LIMIT_ADVICE = {
    "head_first": "going head first. Leave more room to turn in, or let the body back up.",
    "max_curvature": "within max_curvature. Raise it, or ask for gentler turns.",
    "radius": "the body out of itself. Make it thinner, or leave more room to turn in.",
    "spheres": "the spheres apart. Make them smaller, raise the strain, or ask for less travel.",
    "obstacles": "clear of the obstacles. Widen the gaps, or raise max_curvature.",
    "width": "within the path's width. Widen it, round the path's corners, or raise max_curvature.",
}
TREE_ADVICE = LIMIT_ADVICE | {
    "ranges": "the joints within their ranges. Widen those, or ask for gentler turns or shorter strides.",
    "radius": "the limbs out of the body. Narrow their ranges, or ask for gentler turns.",
    "obstacles": "clear of the obstacles. Widen the gaps.",
    "width": "within the path's width. Widen it, round the path's corners, or widen the joints' ranges.",
}


def solve_by_newton(task: Task, guess: Floats | None, control: Control) -> Solution:
    best, *others = find(task, guess, control)
    others = [each for each in others if each.converged][:MOST_ALTERNATIVES]
    alternatives = tuple(_solution(each, control) for each in others)
    solution = _solution(best, control)
    for fit in best.program.constraints:
        if best.valid and isinstance(fit, BestFit) and fit.likeness(best.motion[-1]) < FAINT:
            control.notes.append(
                "The last pose is so coiled that its turn is barely defined. Limits or waves prevent that."
            )
    return replace(solution, alternatives=alternatives, iterations=control.iterations)


def solve_by_projection(task: Task, guess: Floats, control: Control) -> Solution:
    """The nearest valid motion, and not the cheapest."""
    program = program_of(task, len(guess) - 1)
    motion = program.adopt(program.body.coordinates(guess))
    found = mended(program, projected(program, motion, control), directed.MENDED, control)
    if not found.valid:
        found = descend(program, motion, directed.LAST_RESORT, control)
    fault = "" if found.valid else why_failed(found, control)
    solution = judge(
        program.body, found.motion, residuals_of(program.body, found.motion, program), found.iterations, fault
    )
    return annotated(solution, program, found.motion, found.style_cost)


def find(task: Task, guess: Floats | None, control: Control) -> list[Attempt]:
    """Distinct motions, the cheapest first. If none is valid, one attempt that shows how far it got."""
    # Edges stick and slip too sharply for a stand-in's moves to mend the real body's.
    if len(task.start) > MOST_SOLVED_POINTS and not task.material.friction:
        return _find_dense(task, guess, control)
    body = body_of(task.start, task.material)
    motion = None if guess is None else body.coordinates(guess)
    has_open_stride = isinstance(task, GaitTask) and task.open_stride
    return (_find_stride if has_open_stride else _find_near)(task, body, motion, control)


def _find_near(task: Task, body: Body, motion: Floats | None, control: Control) -> list[Attempt]:
    """On the branch of `motion` if there is one that leads anywhere, or else by a search."""
    if motion is not None:
        found = _settle(task, body, motion, control)
        if found[0].valid or control.stopping() or not control.effort:
            return found
        control.notes.append("No motion was found near the guess, so the search began afresh.")
    if task.terms:
        return own_terms.search(task, lambda plain: _find_near(plain, body, None, control), control)
    if directed.is_directed(task):
        return directed.search(task, control)
    if task.material.in_air:
        return flights.search(task, control)
    if not via_of(task):
        return multistart.search(task, control)
    joined = key_poses.join_legs(task, lambda leg: multistart.search(leg, control), control, 0.8)
    return _settle(task, body, joined.motion, control) if joined.valid else [joined]


def _settle(task: Task, body: Body, motion: Floats, control: Control) -> list[Attempt]:
    if directed.is_directed(task) and not task.terms:  # its last projection would break them
        return directed.settle(task, [(motion, None)], control)
    task = key_poses.timed(task, body, motion)
    return multistart.settle(task, program_of(task, steps_like(task, motion), body), [motion], control)


def _find_stride(task: Task, body: Body, motion: Floats | None, control: Control) -> list[Attempt]:
    assert isinstance(task, GaitTask)
    usual = usual_stride(program_of(task, 2, body))
    guessed = 0.0 if motion is None else float(np.linalg.norm((motion[-1] - motion[0])[body.centre]))
    if guessed < 0.1 * usual and control.effort:
        motion = None
    if task.style.waves and not task.style.beats:
        usual *= stride.SHORT_OF_ENDLESS
    task = replace(
        task,
        move=task.move
        * (usual if motion is None or task.style.beats or task.style.neutral else max(guessed, 0.1 * usual)),
    )
    steps = task.steps
    if task.material.friction and motion is None and not (steps or directed.is_directed(task)):
        task = replace(task, steps=stride.DRY_STEPS)
    with control.part(0.7):
        found = _find_near(task, body, motion, control)
    if not found[0].valid or task.style.beats or task.style.neutral or control.draft:
        return found
    aim = directed.closer(directed.LAST_RESORT) if directed.is_directed(task) else EXACT
    single = control.map(lambda gait: stride.one_beat(task, gait, aim, control), found, 0.75)
    found = [gait for gait in single if gait.valid] or found[:1]
    gaits = control.map(lambda gait: stride.best_stride(task, gait, aim, control), found, 0.9)
    if aim is EXACT:
        gaits = [_settle(replace(gait.program.task, steps=steps), body, gait.motion, control)[0] for gait in gaits]
    gaits = [gait for gait in gaits if gait.valid and stride.beats_in(gait) == 1] or gaits
    gaits = distinct(gaits, 1e-3, stride.cost_per_distance)
    if gaits[0].valid and (beats := stride.beats_in(gaits[0])) > 1:
        control.notes.append(f"The joints swing {beats} times in this stride, since no gait of one beat was found.")
    return gaits


def _find_dense(task: Task, guess: Floats | None, control: Control) -> list[Attempt]:
    coarsening = Coarsening(task, many_points.SOLVED_EDGES, most=MOST_SOLVED_POINTS - 1)
    with control.part(0.9):
        found = find(coarsening.task, None if guess is None else coarsening.coarse_points(guess), control)
    mapped = control.map(partial(_mapped_back, task, coarsening), found, 0.98)
    if found[0].valid and not any(each.valid for each in mapped) and not control.stopping():
        # It lay at a limit, which the dense body then passed. A finer stand-in differs less from that.
        coarsening = Coarsening(task, MOST_SOLVED_POINTS - 1, most=MOST_SOLVED_POINTS - 1)
        found = find(coarsening.task, coarsening.body.poses(coarsening.restrict(mapped[0].motion)), control)
        mapped = control.map(partial(_mapped_back, task, coarsening), found, 0.98)
    control.notes.append(f"The {len(task.start)} points were solved as {coarsening.body.edges + 1} and mapped back.")
    if task.material.spheres:
        control.notes.append(
            f"The motion is physical, but its stroke is the best under a like drag. Use {MOST_SOLVED_POINTS} points "
            "or fewer for the best in this medium."
        )
    return mapped if isinstance(task, GaitTask) and task.open_stride else distinct(mapped, 0)


def _mapped_back(task: Task, coarsening: Coarsening, found: Attempt) -> Attempt:
    program = program_of(decided(task, found.program.task), found.program.steps, coarsening.fine)
    return many_points.mapped_back(program, coarsening, found)


def decided(task: Task, solved: Task) -> Task:
    """The task with what a search decided for one like it: the key poses' times, or the stride."""
    if isinstance(task, GaitTask) and task.open_stride and isinstance(solved, GaitTask):
        return replace(task, move=solved.move)
    return (
        replace(task, via_times=solved.via_times)
        if isinstance(task, TripTask) and isinstance(solved, TripTask)
        else task
    )


def _solution(found: Attempt, control: Control) -> Solution:
    program, fault = found.program, ""
    if not found.valid:
        fault = why_failed(found, control)
    elif not (found.converged or control.has_stopped):
        fault = "The cost kept falling without end. Try a higher bend or strain, or a rigid body."
        if program.body.material.tree:
            fault = "The cost kept falling without end. Try a higher bend, or a wish to stay near the neutral pose."
        if program.task.terms:
            fault = "The descent did not settle. Keep costs bounded below, and smooth: hypot(x, small) for abs(x)."
        if np.abs(program.body.sweeps(found.motion)).max() > WIDE_SWEEP:
            fault = (
                f"{program.steps} steps are too few: the body would swing too far in one. Ask for more, or for none."
            )
    solution = judge(
        program.body, found.motion, residuals_of(program.body, found.motion, program), found.iterations, fault
    )
    solution = with_misses(solution, program, found.motion)
    if solution.status == "failed":
        return solution
    solution = annotated(solution, program, found.motion, found.style_cost)
    if control.has_stopped:
        return replace(
            solution, status="stopped", message="Stopped early: the motion is physical, but not the cheapest."
        )
    notes = compromises(program, found.motion)
    return replace(solution, energy_error=found.time_error or time_error(found), notes=notes)


def why_failed(found: Attempt, control: Control) -> str:
    body = found.program.body
    advice = TREE_ADVICE if body.material.tree else LIMIT_ADVICE
    if control.has_stopped:
        return OUT_OF_TIME
    if (
        body.material.tree
        and (steps := found.program.task.steps)
        and steps < FEWEST_STEPS_PER_CYCLE * usual_cycles(found.program)
    ):
        return f"{steps} steps are too few for the strokes that this takes. Ask for more, or for none."
    if fault := own_fault(found.program, found.motion, found.passed):
        return fault
    if body.material.in_air and set(found.passed) != {"radius"}:
        return NO_SUCH_TURN
    if EVADED in found.passed.values():
        return "The path turns back on itself too sharply to be followed. Round its corners."
    if found.passed:
        name = max(found.passed, key=found.passed.__getitem__)
        return f"No motion was found that keeps {advice[name]}"
    if has_collapsed(body, found.motion):
        return 'An edge shrank to nothing, since that saves its drag. Raise the strain, or for a gait pin the "edges".'
    if body.size == 4:
        return ONE_JOINT
    if body.material.spheres and body.material.bend.min() > FAINT_FLUID * body.material.drag.max():
        return (
            "The fluid counts for nothing beside so small a body's bend and strain. Lower those, or scale the scene up."
        )
    if body.material.anisotropy.min() > 0.9 and not (body.material.friction or body.material.spheres):
        return "The body can hardly travel. Raise the grip (lower the anisotropy), or bring the goal nearer."
    if isinstance(found.program.task, FollowTask):
        return f"No motion was found that keeps {advice['width']}"
    if body.material.tree:
        return "No motion was found. Let more joints move, widen their ranges, or bring the goal nearer."
    return f"No motion of {found.program.steps} steps was found. Try more steps, more points or a nearer goal."
