"""Inequalities that a motion must keep. Each becomes a native cost that sets in a margin before the limit."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from ... import _native
from ...geometry.arrays import Floats
from ...task import FollowTask
from ..body.tree import TreeBody
from .contacts import CLOSE, ROOM, pairs_of, spheres_of
from .path import UnrolledPath
from .program import Program

THINNEST = 0.012  # body lengths; a thinner body is kept this far off, so that nothing slips between its samples
CHECKING = 3  # times as many samples, when a motion is checked
BEHIND, AHEAD = 1.35, 0.35  # the stretch of path around the head's place that the body must be near


class Limit(ABC):
    """`unit` is an excess that matters, and `count` the places in a pose where there can be one."""

    name: str
    unit: float
    count: int = 1
    firmness = 1.0  # times the usual weight of a penalty
    tether = 0.0  # per square body length; how firmly a motion is held to its side of things
    of_poses = True  # and so of those between the steps too
    can_knot = False  # once it is passed by a whole unit, something has crossed, and no weight undoes that

    def __init__(self, program: Program) -> None:
        self.program, self.body, self.bounds = program, program.body, program.task.bounds

    def refit(self, motion: Floats) -> None:  # noqa: B027  (most limits need not)
        """Take what depends on the motion from this one."""

    def is_evaded(self) -> bool:
        """Whether the motion of the last `refit` gets round the limit in a way that its cost does not see."""
        return False

    @abstractmethod
    def cost(self, penalty: _native.Penalty, checked: Floats | None = None) -> _native.Cost:
        """For the program's steps or, with no allowances, for the motion `checked`."""


class HeadFirst(Limit):
    name = "head_first"
    of_poses = False

    def refit(self, motion: Floats) -> None:
        slides = np.abs(self.body.advances(motion)).mean()
        wriggles = np.abs(self.body.sweeps(motion)).mean()
        self.unit = 0.15 * max(slides, 0.05 * wriggles, 1e-12)

    def cost(self, penalty: _native.Penalty, checked: Floats | None = None) -> _native.Cost:
        return self.body.native.head_first(penalty, self.body.bearing if self.body.material.tree else None)


class Curvature(Limit):
    name = "max_curvature"
    unit = 0.15

    def refit(self, motion: Floats) -> None:
        self.count = self.body.edges - 1

    def cost(self, penalty: _native.Penalty, checked: Floats | None = None) -> _native.Cost:
        return self.body.native.bend_limit(penalty, np.full(self.body.edges - 1, self.bounds.max_curvature).tolist())


class Ranges(Limit):
    name = "ranges"
    unit = 0.2  # of a range
    firmness = 0.3  # a cheap stroke leans on its ranges all the time, and a harder stop is slow to descend along

    def refit(self, motion: Floats) -> None:
        self.count = self.body.edges - 1

    def cost(self, penalty: _native.Penalty, checked: Floats | None = None) -> _native.Cost:
        tree = self.body.material.tree
        assert tree
        return _native.joint_limit(penalty, tree.cones[1:], tree.ranges[1:])


class Sampled(Limit):
    """A limit on points spread along the body."""

    def __init__(self, program: Program) -> None:
        super().__init__(program)
        self.unit = max(float(self.bounds.radius.at(self.body.places) @ self.body.shares), 0.02)
        self._usual = self.on_tree(self.body) if isinstance(self.body, TreeBody) else self._spread(None)
        self.count = len(self._usual)

    def on_tree(self, body: TreeBody) -> Floats:
        self.unit = max(float(body.tree.balls[:, 3].mean()), self.unit)
        return body.balls()

    def spacing(self) -> Floats:
        return np.maximum(self.bounds.radius.at(self.body.places), THINNEST).clip(max=0.05)

    def radii(self, places: Floats) -> Floats:
        return self.bounds.radius.at(places)

    def samples(self, checked: Floats | None) -> Floats:
        return self._usual if checked is None or self.body.material.tree else self._spread(checked)

    def _spread(self, checked: Floats | None) -> Floats:
        body, finer = self.body, 1 if checked is None else CHECKING
        counts = finer * np.ceil(body.rest / self.spacing()).astype(int)
        edges = np.append(np.repeat(np.arange(body.edges), counts), body.edges - 1)
        offsets = (np.arange(len(edges)) - (counts.cumsum() - counts)[edges]) / counts[edges] - 0.5
        places = body.places[edges] + offsets * body.shares[edges]
        least = THINNEST if checked is None else THINNEST / CHECKING / 2
        return np.column_stack(
            [edges, offsets, places, np.maximum(self.radii(places), least), np.zeros((len(edges), 2))]
        )


class SelfContact(Sampled):
    name = "radius"
    firmness = 3.0
    can_knot = True

    def cost(self, penalty: _native.Penalty, checked: Floats | None = None) -> _native.Cost:
        return self.body.native.self_contact(penalty, self.samples(checked))


class Contacts(Sampled):
    """A skeleton's self-contact."""

    name = "radius"
    firmness = 3.0

    def __init__(self, program: Program) -> None:
        super().__init__(program)
        self.unit = ROOM

    def cost(self, penalty: _native.Penalty, checked: Floats | None = None) -> _native.Cost:
        assert self.body.material.tree
        return self.body.native.contacts(penalty, self._usual, pairs_of(self.body.material.tree))


class SpheresApart(Limit):
    name = "spheres"
    firmness = 3.0

    def __init__(self, program: Program) -> None:
        super().__init__(program)
        self._pairs, self.count = spheres_of(program), self.body.edges
        self.unit = CLOSE * float(self._pairs[0, 2])

    def cost(self, penalty: _native.Penalty, checked: Floats | None = None) -> _native.Cost:
        points = np.zeros((self.count + 1, 6))  # the first edge's head, and then each one's tail
        points[1:, 0], points[0, 1], points[1:, 1] = np.arange(self.count), -0.5, 0.5
        return self.body.native.contacts(penalty, points, self._pairs)


class Avoidance(Sampled):
    name = "obstacles"
    firmness, tether = 8.0, 100.0
    can_knot = True

    def radii(self, places: Floats) -> Floats:
        return self.bounds.clearance.at(places)

    def cost(self, penalty: _native.Penalty, checked: Floats | None = None) -> _native.Cost:
        lines = [(np.ascontiguousarray(each.points), each.radius) for each in self.bounds.barriers if not each.is_mesh]
        surfaces = [each.surface for each in self.bounds.barriers if each.is_mesh]
        return self.body.native.avoidance(penalty, self.samples(checked), lines, surfaces)


class Corridor(Sampled):
    name = "width"
    firmness, tether = 4.0, 10.0

    def __init__(self, program: Program, task: FollowTask) -> None:
        self._path, self._width = UnrolledPath(task, program.window and program.window.stretch), task.width
        super().__init__(program)
        self.unit = 0.25 * min(task.width, 0.3)

    def on_tree(self, body: TreeBody) -> Floats:
        return body.spine()

    def spacing(self) -> Floats:
        return np.full(self.body.edges, max(self._width / 2, THINNEST))

    def _spread(self, checked: Floats | None) -> Floats:
        """A body with a load goes sideways, so only its head can keep to the path."""
        return super()._spread(checked)[: 1 if self.body.material.load else None]

    def refit(self, motion: Floats) -> None:
        self._places = self._path.places(self.body, motion)

    def is_evaded(self) -> bool:
        """The head took a short cut, and lost its place."""
        return not math.isclose(self._places[-1], self._path.last_place(self._places[0]), abs_tol=0.02)

    def cost(self, penalty: _native.Penalty, checked: Floats | None = None) -> _native.Cost:
        places, slack = self._places, 0 if checked is None else 0.1
        if self.is_evaded():
            places = np.linspace(places[0], self._path.last_place(places[0]), len(places))
        stretches = np.column_stack([places - BEHIND - slack, places + AHEAD + slack])
        return self.body.native.corridor(penalty, self.samples(checked), self._path.points, self._width, stretches)


def limits_of(program: Program, *, only_scene: bool = False) -> list[Limit]:
    task, bounds, tree = program.task, program.task.bounds, program.body.material.tree
    own: dict[Callable[[Program], Limit], object] = {
        HeadFirst: bounds.head_first,
        Curvature: bounds.max_curvature,
        SelfContact: bounds.solid and not tree,
        Contacts: bounds.solid and tree and len(pairs_of(tree)),
        SpheresApart: program.body.material.spheres and len(spheres_of(program)),
        Ranges: tree and (np.isfinite(tree.cones[1:]).any() or np.isfinite(tree.ranges[1:]).any()),
    }
    wanted = ({} if only_scene else own) | {Avoidance: bounds.barriers}
    limits = [kind(program) for kind, is_on in wanted.items() if is_on]
    return [*limits, Corridor(program, task)] if isinstance(task, FollowTask) else limits
