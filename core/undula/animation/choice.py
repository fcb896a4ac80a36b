"""The motion that an animator has chosen: whether it still fits, and the calls that preview and solve from it."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields, replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..geometry import polyline
from ..geometry.arrays import Floats
from ..model import Model
from ..motion import Motion
from ..problem import Problem
from ..solving import Flag, solve
from . import bodies
from .preview import Sketch, is_same_load, sketch

Call = Callable[..., Any]  # takes `progress` and `cancel`, as `solve` does
Progress = Callable[[float], object]

NEAR = 0.25  # body lengths between two routes of one length that are the same way. It grows as the root of the trip
TURNED = 0.6  # body lengths between two ends' vectors from tail to head, which is about 35 degrees
RESTYLED = 0.15  # the change in a value of the model that asks for another way of moving
SAME_COST = 0.005  # two descents to one motion can differ by this much
WORTH_LEAVING = 0.02  # of the cost, for a preview to jump to another way
MOST_ALTERNATIVES = 3
REFINING = 0.3  # of the progress
DROPPED = "The motion that was chosen does not fit the scene any more, so this is the cheapest that was found."


def preview(problem: Problem, earlier: Sketch | Motion | None, *, progress: Progress, cancel: Flag) -> Sketch:
    """A sketch that goes on from an earlier one, or from a chosen motion if that still fits."""
    if not isinstance(earlier, Motion):
        return sketch(problem, earlier, cancel=cancel)
    with suppress(InputError):  # if the problem itself is at fault, it is refused again below
        drawn = sketch(problem, Sketch(_on_body(earlier, problem), np.empty(0), np.empty(0)), cancel=cancel)
        if drawn.motion.solved and is_same_way(earlier, drawn.motion):
            return drawn
    return sketch(problem, None, cancel=cancel)


def at_rest(problem: Problem, shown: Sketch, *, may_leave: bool, progress: Progress, cancel: Flag) -> Sketch:
    """After a drag: a valid motion on the way that is shown or, if it `may_leave`, on a cheaper one that is found."""
    if shown.is_rough:
        shown = sketch(problem, replace(shown, draft=None), cancel=cancel)
    found = sketch(problem, None, cancel=cancel) if may_leave else shown
    is_better = not shown.motion.solved or cost(found.motion) < (1 - WORTH_LEAVING) * cost(shown.motion)
    return found if found.motion.solved and is_better else shown


def solve_chosen(
    problem: Problem, chosen: Motion | None, *, is_fresh: bool = False, progress: Progress, cancel: Flag
) -> tuple[Motion, Motion | None]:
    """The chosen motion refined, with what a search finds as its alternatives, and the choice that gives it again.

    If the choice no longer fits, they are the search's motion and None. One that `is_fresh` was made for this problem.
    """
    if chosen is None:
        return solve(problem, progress=progress, cancel=cancel), None
    refined = None
    if _is_same_style(chosen.model, problem.model) and is_same_load(chosen, problem):
        with suppress(InputError):  # if the problem itself is at fault, the search says so
            guess = _on_body(chosen, problem)
            refined = solve(problem, guess=guess, effort=0, progress=lambda at: progress(REFINING * at), cancel=cancel)
    found = solve(problem, progress=lambda at: progress(REFINING + (1 - REFINING) * at), cancel=cancel)
    if refined and refined.solved:
        if is_same_way(chosen, refined):
            return _beside(refined, found), chosen
        if is_fresh:  # refining changed it so much that next time it would seem not to fit
            return _beside(refined, found), refined
    return replace(found, notes=(*found.notes, DROPPED)), None


def cost(motion: Motion) -> float:
    return motion.energy + motion.style_cost


def is_same_way(one: Motion, other: Motion) -> bool:
    """Whether two motions have about the same style, route and ends, whatever their points and steps."""
    if one.periodic != other.periodic or not (_is_same_style(one.model, other.model) and is_same_load(one, other)):
        return False
    if not bodies.is_same_rest(one.skeleton, other.skeleton):
        return False
    (route, facing), (other_route, other_facing), length = _outline(one), _outline(other), one._length
    near = NEAR * np.sqrt(polyline.length(route) / length + NEAR)
    apart = max(polyline.distances(route, other_route).max(), polyline.distances(other_route, route).max())
    apart = max(apart, *np.linalg.norm(route[[0, -1]] - other_route[[0, -1]], axis=1))
    return bool(apart < near * length and np.linalg.norm(facing - other_facing, axis=1).max() < TURNED * length)


def _outline(motion: Motion) -> tuple[Floats, Floats]:
    """The route of the body's centre, and the vectors from tail to head in the first pose and the last."""
    poses = bodies.spines(motion, np.linspace(0, motion.steps, min(motion.steps + 1, 200)).round().astype(int))
    return polyline.centre(poses), poses[[0, -1], 0] - poses[[0, -1], -1]


def _is_same_style(one: Model | None, other: Model | None) -> bool:
    if one is None or other is None:  # from an older file
        return True
    if one.variety and one.seed != other.seed:
        return False
    pairs = ((getattr(one, each.name), getattr(other, each.name)) for each in fields(Model) if each.name != "scheme")
    return all(
        a == b if str in (type(a), type(b)) else np.isclose(np.mean(a or 0), np.mean(b or 0), rtol=RESTYLED)
        for a, b in pairs
    )


def _on_body(motion: Motion, problem: Problem) -> Motion:
    """The motion with the problem's number of points, as a guess."""
    if not bodies.is_same_rest(motion.skeleton, problem.skeleton):
        raise InputError("guess", "is of another body")
    if motion.skeleton or motion.points.shape[1] == len(problem.start):
        return motion
    places = polyline.places(problem.start)
    edges = np.searchsorted(polyline.places(motion.points[0]), polyline.middles(places)).clip(1) - 1
    points = np.array([polyline.sample(pose, places) for pose in motion.points])
    return replace(motion, points=points, normals=None if motion.normals is None else motion.normals[:, edges])


def _beside(chosen: Motion, found: Motion) -> Motion:
    """The chosen motion, with the search's other motions as its alternatives, cheapest first."""
    others = [replace(each, alternatives=()) for each in (found, *found.alternatives) if each.solved]
    others = sorted((each for each in others if abs(cost(each) - cost(chosen)) > SAME_COST * cost(chosen)), key=cost)
    return replace(chosen, alternatives=tuple(others[:MOST_ALTERNATIVES]))


def solve_both(needed: Call, optional: Call, *, progress: Progress, cancel: Flag) -> list[Any]:
    """The results of two calls, or of the first alone if the second is refused."""
    results = [needed(progress=lambda done: progress(done / 2), cancel=cancel)]
    with suppress(InputError):
        results.append(optional(progress=lambda done: progress((1 + done) / 2), cancel=cancel))
    return results
