"""A stand-in for a task whose body has fewer edges, and the way between the two."""

from dataclasses import replace

import numpy as np

from ...geometry.arrays import Floats, Ints
from ...geometry.interpolation import spline_matrix
from ...task import MOST_SOLVED_POINTS, Material, ReachTask, Spatial, Task, TripTask
from . import body_of
from .base import Body

SHARPEST_JOINT = 1.3  # radians; a pose that needs more is given more edges
LEAST_SPIN = 0.1  # with none, edges flap for free
SPILL = 4  # joints, within which a bend fades to a hundredth
STIFF = 3.0  # strain over drag, above which stretching hardly changes which motion is best


class Coarsening:
    """Runs of edges merge into about `edges`. With `stiffen`, a body that hardly stretches becomes rigid."""

    def __init__(self, task: Task, edges: int, *, stiffen: bool = False, most: float = np.inf) -> None:
        self.fine = fine = body_of(task.start, task.material)
        ends, edges = self._ends(task), fine.edges if task.material.tree else edges  # bones do not merge
        while True:
            self._cuts = _cuts(fine, edges)
            joints = fine.radians * np.linalg.norm(np.diff(self._mean(fine.by_edge(ends))), axis=1)
            if edges >= min(fine.edges, most) or joints.max(initial=0) <= SHARPEST_JOINT:
                break
            edges = int(min(edges + 1 + edges // 4, most))

        material = self._material()
        if stiffen and _passes_for_rigid(fine, ends):
            material = replace(material, rigid=np.ones_like(material.rigid))
        self.changes_body = len(material.rigid) < fine.edges or bool((material.rigid != fine.material.rigid).any())
        rest = np.add.reduceat(fine.rest, self._cuts[:-1])
        self.body = body_of(np.r_[0, rest.cumsum()][:, None], material) if self.changes_body else fine
        self.task = self.restricted(task)

    def restricted(self, task: Task) -> Task:
        """Any task of the fine body, for the coarse one."""
        if not self.changes_body:
            return task
        start, *others = self.body.poses(ends := self.restrict(self._ends(task)))
        if isinstance(most := task.bounds.max_curvature, tuple):
            task = replace(task, bounds=replace(task.bounds, max_curvature=self._curvatures(np.array(most), ends)))
        if isinstance(task, ReachTask) and len(task.target) > 1:
            task = replace(task, target=others.pop())
        if isinstance(task, TripTask):
            task = replace(task, via=tuple(others))
        return replace(task, material=self.body.material, start=start)

    def _curvatures(self, most: Floats, ends: Floats) -> tuple[float, ...]:
        """The limits of the joints that remain. Merged joints add their angles, as springs in series do."""
        merged = 1 / self._in_series(1 / np.minimum(most, np.pi / np.diff(self.fine.places)))
        if self.fine.edges >= MOST_SOLVED_POINTS:  # no descent follows, and a spline spills a bend over its neighbours
            near = np.lib.stride_tricks.sliding_window_view(np.pad(merged, SPILL, "edge"), 2 * SPILL + 1).min(axis=1)
            given = np.linalg.norm(self.body.bends(ends)[:, -2:], axis=1).max(axis=0) / np.diff(self.body.places)
            merged = np.clip(1.1 * given, near, merged)
        return tuple(merged.tolist())

    def _ends(self, task: Task) -> Floats:
        poses = [task.start, *(task.via if isinstance(task, TripTask) else ())]
        poses += [task.target] if isinstance(task, ReachTask) else []
        return np.array([self.fine.coordinates(pose) for pose in poses if len(pose) > 1])

    def coarse_points(self, points: Floats) -> Floats:
        return self.body.poses(self.restrict(self.fine.coordinates(points)))

    def restrict(self, motion: Floats) -> Floats:
        if not self.changes_body:
            return motion
        fine = self.fine
        stretches = np.log(self._mean(np.exp(fine.log_lengths(motion))))[:, self.body.elastic]
        angles = self._mean(fine.by_edge(motion)).reshape(len(motion), -1)
        return np.concatenate([angles, stretches, motion[:, fine.centre]], axis=1)

    def refine(self, motion: Floats) -> Floats:
        """A linear map, so it serves for moves too."""
        if not self.changes_body:
            return motion
        coarse, fine = self.body, self.fine
        angles = self.spread(coarse.by_edge(motion).reshape(-1, coarse.edges)).reshape(len(motion), -1)
        stretches = np.repeat(coarse.log_lengths(motion), np.diff(self._cuts), axis=1)[:, fine.elastic]
        return np.concatenate([angles, stretches, motion[:, coarse.centre]], axis=1)

    def spread(self, rows: Floats) -> Floats:
        """Rows of values at the coarse edges, interpolated at the fine ones."""
        return rows @ spline_matrix(tuple(self.body.places), tuple(self.fine.places))

    def _mean(self, values: Floats) -> Floats:
        starts, rest = self._cuts[:-1], self.fine.rest
        result: Floats = np.add.reduceat(values * rest, starts, axis=-1) / np.add.reduceat(rest, starts)
        return result

    def _material(self) -> Material:
        """Merged edges resist side by side, and give way one after another."""
        fine, cuts = self.fine.material, self._cuts
        if len(cuts) - 1 == self.fine.edges:
            return fine
        drag, rigid = self._mean(fine.drag), np.logical_and.reduceat(fine.rigid, cuts[:-1])
        strain = 1 / np.maximum(self._mean(~fine.rigid / np.maximum(fine.strain, 1e-12)), 1e-12)
        spin = max((fine.scheme == "segment") * (len(drag) / self.fine.edges) ** 2, LEAST_SPIN)

        def share_of_drag(values: Floats) -> Floats:
            return self._mean(fine.drag * values) / drag

        spatial = None
        if fine.spatial:
            spatial = Spatial(*map(share_of_drag, fine.spatial[:2]), *map(self._in_series, fine.spatial[2:]))
        bend = self._in_series(fine.bend)
        return Material(
            share_of_drag(fine.anisotropy), drag, strain, rigid, bend, "segment", spin, spatial=spatial, load=fine.load
        )

    def _in_series(self, stiffness: Floats) -> Floats:
        """Of the joints that remain."""
        places = self.fine.places
        giving, middles = np.r_[0, (np.diff(places) / np.maximum(stiffness, 1e-12)).cumsum()], self._mean(places)
        result: Floats = np.diff(middles) / np.maximum(np.diff(np.interp(middles, places, giving)), 1e-12)
        return result


def _cuts(body: Body, edges: int) -> Ints:
    """The points that remain, spread as evenly as the body's own allow."""
    if edges >= body.edges:
        return np.arange(body.edges + 1)
    return np.unique(np.searchsorted(body.places, np.linspace(0, 1, edges + 1)))


def hardly_stretches(body: Body) -> bool:
    return bool((body.material.strain[body.elastic] >= STIFF * body.material.drag.max()).all())


def _passes_for_rigid(body: Body, ends: Floats) -> bool:
    has_grip = np.median(body.material.anisotropy) < 0.8
    return bool(hardly_stretches(body) and has_grip and np.abs(body.log_lengths(ends)).max() < 0.05)
