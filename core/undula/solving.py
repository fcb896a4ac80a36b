"""The library's verbs. Each imports the engine when called, which keeps `import undula` light.

In `solve_many`, Ctrl-C stops solves on threads at once; other executors finish those that have begun.
"""

from __future__ import annotations

import math
import os
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from dataclasses import fields
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, Protocol, get_args

import numpy as np
from numpy.typing import ArrayLike

from .checking import checks, poses
from .errors import InputError
from .geometry import polyline, quaternions
from .geometry.arrays import Floats
from .limits import Limits
from .model import Air, Model, check_counts, check_look, check_look_in_air
from .motion import MOST_FRAMES, VERSION, Dissipation, Motion, most_frames
from .problem import Gait, Problem, Reach
from .skeleton import Pose, Skeleton, refusals
from .skeleton.pose import check_poses, pose
from .staging.local_axes import LocalAxes
from .staging.rods import Rods
from .staging.skeleton_axes import SkeletonAxes
from .staging.target_fit import SLIGHT
from .staging.to_scene import SceneMap
from .staging.to_task import for_solvers, stage_gaits, stage_poses, stage_problem, stage_shapes
from .stopping import OUT_OF_TIME, AbandonedError, watched
from .task import MOST_LIFT_WORK, SPATIAL_WORK, Material, Task

if TYPE_CHECKING:
    from .engine import Draft, Solution
    from .terrain import GroundProblem

Solver = Literal["newton", "trust-constr"]
SOLVERS: tuple[Solver, ...] = get_args(Solver)

DRAFT_EFFORT = 0.25
STRIDE_POINTS = 49  # enough for the most waves
_last_drafted: list[GroundProblem] = []  # one at most: it is too large to travel with each draft
_DEFAULT_MODEL = Model()


class Flag(Protocol):
    def is_set(self) -> bool: ...


def solve(
    problem: Problem,
    *,
    solver: Solver = "newton",
    guess: Motion | None = None,
    effort: float = 1,
    threads: int | None = None,
    progress: Callable[[float], object] | None = None,
    cancel: Flag | None = None,
    time_limit: float | None = None,
) -> Motion:
    """The motion of least dissipation that a search finds. Check `solved` on the result.

    `guess` is a motion of the same body to start from, in place of the search. `effort` multiplies the search's starts;
    at 0, a guess that leads nowhere fails, where it would otherwise fall back on the search.
    `progress` is called with the share of the work done. The solve stops early, with the best motion so far, once
    `progress` raises `StopIteration`, `cancel` (such as a `threading.Event`) is set, or `time_limit` seconds are over.
    """
    checks.one_of(*SOLVERS)("solver", solver)
    seconds = checks.optional(checks.between(0))("time_limit", time_limit)
    deadline = math.inf if seconds is None else time.monotonic() + seconds
    if not (progress is None or callable(progress)):
        raise InputError("progress", f"must be a function, not {checks.shown(progress)}")
    if not (cancel is None or callable(getattr(cancel, "is_set", None))):
        raise InputError("cancel", f"must be like a threading.Event, not {checks.shown(cancel)}")
    if solver != "newton" and isinstance(problem, Gait) and problem.move is None and not problem.medium:
        raise InputError("move", f"is needed by {solver}; only the newton solver finds the best stride")
    if solver != "newton" and isinstance(problem, Reach) and problem.via and guess is None and not problem.medium:
        raise InputError("guess", f"is needed by {solver} for key poses, since it cannot find their times")

    from .engine import Control, solve_task

    control = Control(
        threads=checks.optional(checks.whole(1, 1024))("threads", threads) or processors(),
        effort=checks.between(0, 1000, open_below=guess is None)("effort", effort),
        should_stop=lambda: time.monotonic() >= deadline or (cancel is not None and cancel.is_set()),
        report=progress or (lambda done: None),
    )
    try:
        with watched(control.watch):
            task, staged_guess, to_motion = _staged(problem, guess)
            motion = to_motion(solve_task(task, solver, staged_guess, control), control.notes)
        motion._schedule()  # only the way that was found tells whether marks contradict each other
    except AbandonedError:
        motion = _abandoned(problem, control.iterations)
    control.done = 1.0
    control.tell()
    return motion


def _abandoned(problem: Problem, iterations: int) -> Motion:
    """A failed motion that stays at the start."""
    start, skeleton = problem.start, problem.skeleton
    still: dict[str, Any] = {"points": [start] * 3}
    if skeleton:
        still = {"skeleton": skeleton, "positions": [start.position] * 3, "rotations": [start.rotations] * 3}
    return Motion(
        status="failed",
        message=OUT_OF_TIME,
        energy=0.0,
        iterations=iterations,
        up=problem.normal,
        dissipation=Dissipation(np.zeros(2), np.zeros(2)),
        **still,
        timing=problem.timing,
        medium=problem.medium,
        model=problem.model,
        version=VERSION,
    )


def draft(problem: Problem, earlier: Draft | Motion | None, cancel: Flag | None) -> tuple[Motion, Draft | None]:
    """A motion for a preview, and what the next one goes on from. It is not public.

    One that has followed a drag from an `earlier` draft is only nearly horizontal, and has no residuals.
    """
    from .engine import Control, Draft, draft_task

    task, guess, to_motion = _staged(problem, earlier if isinstance(earlier, Motion) else None, draft=True)
    control = Control(effort=DRAFT_EFFORT, draft=True, should_stop=lambda: cancel is not None and cancel.is_set())
    solution, kept = draft_task(task, earlier if isinstance(earlier, Draft) else guess, control)
    return to_motion(solution, control.notes), kept


def refusal(problem: Problem) -> InputError | None:
    """Why a solve would refuse the problem before any search, if it would. It is not public."""
    try:
        _staged(problem, None, draft=True)
    except InputError as error:
        return error
    return None


def stride_of(model: Model) -> float:
    """Roughly how many body lengths a beat carries a slender body. It is not public."""
    from .engine import stride_in

    return stride_in(stage_problem(Gait(np.linspace([0, 0], [-1, 0], STRIDE_POINTS), model=model))[0])


def _staged(
    problem: Problem, guess: Motion | None, *, draft: bool = False
) -> tuple[Task, Floats | None, Callable[[Solution, Sequence[str]], Motion]]:
    """The task and the guess as the engine takes them, and the way back from its solution and notes."""
    if isinstance(problem, Problem) and problem.medium and not problem.skeleton:
        rods, of_rods = Rods.of(problem, problem.medium)
        if guess is not None:
            _check_guess(guess, len(problem.start))
        task, staged, back = _staged(of_rods, guess and rods.to_skeleton(guess))
        return task, staged, lambda solution, notes: rods.to_chain(back(solution, notes))
    on_ground = None
    if isinstance(problem, Problem) and problem.ground is not None:
        from .terrain import GroundProblem

        on_ground = GroundProblem(problem, *(_last_drafted if draft else ()))
        if draft:
            _last_drafted[:] = [on_ground]
        if guess is not None:
            _check_guess(guess, len(problem.start))
            guess = on_ground.unroll(guess)
        problem = on_ground.planar
    task, scene_map = stage_problem(problem)

    def to_motion(solution: Solution, notes: Sequence[str]) -> Motion:
        motion = _motion(solution, scene_map, problem.model, notes)
        return on_ground.drape(motion, draft=draft and not solution.residuals) if on_ground else motion

    return task, None if guess is None else _staged_guess(guess, scene_map.local_axes), to_motion


def lift(
    shapes: ArrayLike | Sequence[Pose],
    *,
    model: Model = _DEFAULT_MODEL,
    up: ArrayLike | None = None,
    normals: ArrayLike | None = None,
    skeleton: Skeleton | None = None,
    medium: Air | None = None,
) -> Motion:
    """The motion that a sequence of shapes (K + 1, N, 2 or 3) produces. The first pose stays where it is.

    With `normals` (K + 1, N - 1, 3) for the edges, the body is in space.
    With a `skeleton`, the shapes are its `Pose`s. They may turn any bone, whatever its joint and its range.
    In the `medium` air they are at even times, and the centre of mass flies to where the last pose has it.
    """
    checks.instance_of(Model)("model", model)
    sky = checks.optional(checks.direction)("up", up)
    if air := checks.optional(checks.instance_of(Air))("medium", medium):
        check_look_in_air(model)
        if air._has_free_spin:
            raise InputError("medium.spin", "cannot be free in a lift, which has no target; use a Reach with a wish")
    if skeleton is None:
        given, rolls = _checked_shapes(shapes, model, normals)
        flat, material, scene_map = stage_shapes(given, model, sky, rolls)
        if air:
            rods = Rods(given[0], scene_map.local_axes.up, model, Limits(), air, spatial=rolls is not None)
            if np.ptp(polyline.edge_lengths(given), axis=0).sum() > SLIGHT * rods.axes.scale:
                rods.notes.append("Edges change length in the given shapes, and were held at those of the first.")
            of_rods = rods.poses(given, rolls, "shapes")
            return rods.to_chain(lift(of_rods, up=rods.axes.up, skeleton=rods.skeleton, medium=air))
    elif normals is None:
        flat, material, scene_map = _staged_poses(
            shapes, model, sky, checks.instance_of(Skeleton)("skeleton", skeleton), air
        )
    else:
        raise InputError("normals", "is only for a chain, and this body is a skeleton")

    from .engine import lift_shapes

    return _motion(lift_shapes(flat, material), scene_map, model)


def _staged_poses(
    shapes: Any, model: Model, up: Floats | None, skeleton: Skeleton, air: Air | None
) -> tuple[Floats, Material, SceneMap]:
    check_look(model)
    (refusals.check_mass if air else refusals.check_drag)(skeleton._layout)
    given = checks.list_of(pose, "pose", indexed=True, most=most_frames(len(skeleton.bones) + 1))("shapes", shapes)
    if len(given) < 2:
        raise InputError("shapes", f"needs at least 2 poses, but has {len(given)}")
    for index, each in enumerate(given):
        refusals.check_count(skeleton, "shapes", each, index)
    flat, material, scene_map = stage_poses(skeleton, given, up, air)
    count = flat.shape[1]
    checks.at_most("shapes", given, MOST_LIFT_WORK // (count**2 * SPATIAL_WORK), f"poses of {count} bones that move")
    return flat, material, scene_map


def _checked_shapes(shapes: Any, model: Model, normals: Any) -> tuple[Floats, Floats | None]:
    if isinstance(shapes, list | tuple) and shapes and isinstance(shapes[0], Pose):
        raise InputError("shapes", "are a skeleton's poses, but no skeleton is given")
    given = checks.sequence_of_poses(poses.body, poses.are_bodies)(
        "shapes", _within_work(shapes, spatial=normals is not None)
    )
    check_counts(model, given.shape[1])
    rolls = checks.optional(checks.sequence_of_poses(checks.points))("normals", normals)
    if rolls is not None and rolls.shape != given[:, 1:].shape:
        raise InputError("normals", f"must be {len(given)} lists of {given.shape[1] - 1} directions: one per edge")
    return given, None if rolls is None else quaternions.unit(rolls)


def string_gaits(gaits: Sequence[Motion], *, model: Model | None = None) -> Motion:
    """Gaits of one body one after another, joined by the cheapest changes of shape. The first stays where it is.

    Without `model`, it is the one that made the gaits, or the default `Model()` if none of them knows its own.
    """
    given = checks.list_of(checks.instance_of(Motion), "gait")("gaits", gaits)
    if not given:
        raise InputError("gaits", "is empty")
    for place, gait in enumerate(given, 1):
        if not gait.periodic or gait.status == "failed":
            raise InputError("gaits", f"motion {place} is not a gait that was found")
        if gait.medium:
            raise InputError("gaits", f"gait {place} is in air, and only gaits in drag can be strung")
        if gait.normals is not None or gait.skeleton:
            raise InputError("gaits", f"gait {place} is not in a plane, and only planar gaits can be strung")
        try:
            checks.sequence_of_poses(poses.line)("gaits", gait.points)
        except InputError as error:
            raise InputError("gaits", f"in gait {place}, {error.cause}") from None
    model = _shared_model(given) if model is None else checks.instance_of(Model)("model", model)
    check_counts(model, given[0].points.shape[1])
    flat, material, scene_map = stage_gaits([gait.points for gait in given], model, given[0].up)

    from . import engine

    return _motion(engine.string_gaits(flat, material), scene_map, model)


def _shared_model(gaits: Sequence[Motion]) -> Model:
    known = [(place, gait.model) for place, gait in enumerate(gaits, 1) if gait.model is not None]
    first, shared = known[0] if known else (0, _DEFAULT_MODEL)
    for place, model in known:
        if names := [each.name for each in fields(Model) if getattr(model, each.name) != getattr(shared, each.name)]:
            cause = f"is needed, since the models of gaits {first} and {place} differ in {', '.join(names)}"
            raise InputError("model", cause)
    return shared


def _within_work(shapes: Any, *, spatial: bool) -> Any:
    if checks.is_list(shapes) and len(shapes) and checks.is_list(shapes[0]):
        count = min(max(len(shapes[0]), 3), poses.MOST_POINTS)
        most = min(MOST_FRAMES, MOST_LIFT_WORK // (count**2 * (SPATIAL_WORK if spatial else 1)))
        checks.at_most("shapes", shapes, most, f"poses of {len(shapes[0])} points")
    return shapes


def processors() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _check_guess(guess: Motion, count: int) -> Floats:
    points = checks.instance_of(Motion)("guess", guess).points
    if guess.skeleton:
        raise InputError("guess", "is a skeleton's motion, but this body is a chain")
    if not (abs(points) <= checks.LARGEST).all():
        points = checks.sequence_of_poses(checks.points)("guess", points)  # slow, but names the fault
    if points.shape[1] != count:
        raise InputError("guess", f"has {points.shape[1]} points in each pose, but the start has {count}")
    return points


def _staged_guess(guess: Motion, local_axes: LocalAxes | SkeletonAxes) -> Floats:
    if isinstance(local_axes, SkeletonAxes):
        if not checks.instance_of(Motion)("guess", guess).skeleton:
            raise InputError("guess", "is a chain's motion, but this body is a skeleton")
        _, positions, rotations = guess._bones()
        if rotations.shape[1] != (count := len(local_axes.skeleton.bones)):
            raise InputError("guess", f"has {rotations.shape[1]} bones, but the skeleton has {count}")
        check_poses("guess", positions, rotations)
        return local_axes.sequence_to_local(positions, rotations)
    points = _check_guess(guess, len(local_axes.kept))
    normals = np.broadcast_to(guess.up, points[:, 1:].shape) if guess.normals is None else guess.normals
    return for_solvers("guess", local_axes, local_axes.to_local(points[:, local_axes.kept]), normals)


def _motion(solution: Solution, scene_map: SceneMap, model: Model, notes: Sequence[str] = ()) -> Motion:
    keys = scene_map.key_steps(len(solution.inner), solution.keys)
    axes, flight = scene_map.local_axes, dict[str, Any]()
    unit = axes.energy
    if isinstance(axes, SkeletonAxes):
        flight = {"medium": axes.air, "spin": axes.spin_to_scene(solution.momentum)}
    return Motion(
        status=solution.status,
        message=solution.message,
        notes=(*scene_map.notes, *notes, *solution.notes),
        energy=unit * float(solution.energy),
        energy_error=solution.energy_error,
        residuals=solution.residuals,
        iterations=int(solution.iterations),
        periodic=scene_map.periodic,
        up=scene_map.local_axes.up,
        dissipation=Dissipation(unit * solution.inner, unit * solution.outer),
        **scene_map.to_scene(solution.points, solution.keys),
        **flight,
        style_cost=unit * float(solution.style_cost),
        keys=keys,
        timing=scene_map.timing,
        model=model,
        version=VERSION,
        marks=scene_map.marks(len(solution.inner), keys, solution.places),
        alternatives=tuple(_motion(each, scene_map, model, notes) for each in solution.alternatives),
    )


def solve_many(
    problems: Iterable[Problem],
    *,
    executor: Executor | None = None,
    solver: Solver = "newton",
    effort: float = 1,
    time_limit: float | None = None,
) -> list[Motion]:
    """One motion for each problem, in order, each solved on one thread. `time_limit` is for each.

    Without an `executor`, all of this machine's processors are used.
    """
    given = checks.list_of(checks.instance_of(Problem), "problem")(  # type: ignore[type-abstract]
        "problems", list(problems) if isinstance(problems, Iterable) else problems
    )
    if executor is None:
        with ThreadPoolExecutor(processors()) as pool:
            return solve_many(given, executor=pool, solver=solver, effort=effort, time_limit=time_limit)
    if not hasattr(executor, "submit"):
        raise InputError("executor", f"must be a concurrent.futures.Executor, not {checks.shown(executor)}")
    stop = threading.Event()
    cancel = stop if isinstance(executor, ThreadPoolExecutor) else None  # it cannot be sent to another process
    job = partial(solve, solver=solver, effort=effort, time_limit=time_limit, threads=1, cancel=cancel)
    futures = list[Future[Motion]]()
    try:
        futures.extend(executor.submit(job, problem) for problem in given)
        return [_result(future, place) for place, future in enumerate(futures, 1)]
    finally:  # after an error or Ctrl-C, nothing more need run
        for future in futures:
            future.cancel()
        stop.set()


def _result(future: Future[Motion], place: int) -> Motion:
    try:
        return future.result()
    except InputError as error:
        if error.key in ("solver", "effort", "time_limit"):  # the same for all
            raise
        raise InputError(error.key, f"{error.cause} (in problem {place})", error.index) from None
