"""A school's solve: plan all courses together, make each member's motion by itself, and part those that still meet."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

import numpy as np

from ..checking import checks
from ..errors import InputError
from ..motion import Motion
from ..solving.many import run_all
from ..solving.single import Flag, abandoned, check_watchers
from ..stopping import AbandonedError
from .formation import Formation
from .guides import guide_of
from .hulls import MARGIN, Hulls
from .meetings import Meeting, meetings
from .parting import parted
from .school import School, check_work
from .steering import steered
from .strokes import Stroke
from .surroundings import Surroundings

SHARPEST, SHARPEST_WITH_BONES = 1.6, 0.7  # radians in a body length
MOST_ROUNDS = 5


class _Watch:
    """Tells of progress, and is itself the flag that cancels."""

    def __init__(self, progress: Callable[[float], object] | None, cancel: Flag | None) -> None:
        check_watchers(progress, cancel)
        self._progress, self._cancel, self._has_stopped, self._done = progress, cancel, False, -1.0

    def is_set(self) -> bool:
        return self._has_stopped or bool(self._cancel and self._cancel.is_set())

    def tell(self, begin: float, end: float, share: float) -> None:
        """That so much of the work between two shares of the whole is done."""
        done = begin + (end - begin) * share
        if self._progress and (done >= self._done + 0.005 or done == 1):
            self._done = done
            try:
                self._progress(done)
            except StopIteration:
                self._has_stopped = True
        if self.is_set() and done < 1:
            raise AbandonedError


def solve_school(
    school: School,
    *,
    executor: Executor | None = None,
    progress: Callable[[float], object] | None = None,
    cancel: Flag | None = None,
) -> list[Motion]:
    """One motion for each member, each with its own size and timing. They are under way from first to last.

    The keywords are those of `solve_many`. After a stop, every motion has failed. A contact that could not be avoided
    is in the `notes` of those that it concerns.
    """
    checks.instance_of(School)("school", school)
    watch = _Watch(progress, cancel)
    try:
        motions = _solved(school, executor, watch)
    except AbandonedError:
        motions = [abandoned(school.trip, 0)] * school.count
    watch.tell(0, 1, 1)
    return motions


def _solved(school: School, executor: Executor | None, watch: _Watch) -> list[Motion]:
    trip, world = school.trip, Surroundings(school)
    watch.tell(0, 0, 0)
    stroke = Stroke.of(trip, watch)
    watch.tell(0, 0.05, 1)
    if not stroke.gait.solved:
        return [stroke.gait] * school.count
    hull = stroke.hull()
    formation = Formation(school, hull, world)
    guide = guide_of(school, world, formation.radius, watch)
    check_work(school, float(np.ptp(guide.places)) / stroke.stride)
    hulls = Hulls(hull.radius * formation.sizes, hull.reach * formation.sizes)
    sharpest = SHARPEST_WITH_BONES if trip.skeleton else SHARPEST
    courses = steered(formation.along(guide), hulls, world, sharpest, partial(watch.tell, 0.05, 0.15))

    setting = {"up": trip.normal, "ground": trip.ground, "timing": trip.timing}
    motions, solved_for = [stroke.gait] * school.count, courses + np.inf
    for number in range(MOST_ROUNDS):
        begin, end = (1 - 0.85 * 0.1**each for each in (number, number + 1))
        courses = parted(courses, hulls, world, partial(watch.tell, begin, begin + 0.1 * (end - begin)))
        changed = np.flatnonzero((courses != solved_for).any(axis=(0, 2))).tolist()
        ways, solved_for = world.to_scene(courses.swapaxes(0, 1)), courses
        swims = (
            partial(stroke.along, ways[each], formation.sizes[each], formation.phases[each], setting)
            for each in changed
        )
        jobs = [partial(_member, *each) for each in zip(changed, swims, strict=True)]
        found = run_all(jobs, executor, partial(watch.tell, begin + 0.1 * (end - begin), end), None)
        for member, motion in zip(changed, found, strict=True):
            assert motion
            motions[member] = motion
        if changed and not (met := meetings(motions, trip.limits, world, len(courses), partial(watch.tell, end, end))):
            break
        hulls = _widened(hulls, met, world.length)
    return [_noted(motion, member, met) for member, motion in enumerate(motions)]


def _member(member: int, swim: Callable[[Flag | None], Motion], cancel: Flag | None) -> Motion:
    try:
        return swim(cancel)
    except InputError as error:
        cause = f"is too hard for member {member + 1}, whose {error.key} {error.cause}. Try fewer members, or more room"
        raise InputError("trip", cause, time=error.time) from None


def _widened(hulls: Hulls, met: list[Meeting], length: float) -> Hulls:
    """Those that met stray further from their courses than was allowed for."""
    more = np.zeros(len(hulls.radii))
    for each in met:
        more[each.member] = max(more[each.member], min(each.depth / length + MARGIN, 2 * MARGIN))
    return hulls._replace(radii=hulls.radii + more)


def _noted(motion: Motion, member: int, met: list[Meeting]) -> Motion:
    notes = [
        f"Member {member + 1} touches {each.other} at time {each.time:.3f}." for each in met if each.member == member
    ]
    return replace(motion, notes=(*motion.notes, *notes)) if notes else motion
