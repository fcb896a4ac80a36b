"""A problem on the ground as a planar one, and the way back.

A pose keeps its length, so on a slope it covers less in top view. One that already rests on the ground, to within a
tenth of its radius, is met exactly.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..geometry import edge_frames, plane, polyline
from ..geometry.arrays import Floats, Ints
from ..motion import Motion
from ..problem import Displacement, Follow, Gait, Problem, Reach, Trip
from ..staging.target_fit import fit_target
from .draping import EXACT, settled
from .dropping import Dropped, Ground
from .obstacles import SPACING, divided, unrolled
from .slip import slip
from .unrolling import PlanarMap

MUCH_SLIP = 0.15
MOST_STRETCH, DRAFT_STRETCH = 1e-4, 2e-3  # of an edge, on rough ground and in a draft


class GroundProblem:
    """A problem with a ground, and `planar`, the same problem on the unrolled ground, in scene units.

    For a drag, pass the `earlier` one. While its map serves, what has not moved stays the same in `planar`.
    """

    def __init__(self, problem: Problem, earlier: "GroundProblem | None" = None) -> None:
        self._problem: Problem = problem
        self._ground: Ground = Ground(problem, earlier._ground if earlier else None)
        ground, at = self._ground, self._ground.local_axes
        self._material, self._notes = at.material(problem.model), list[str]()
        self._own: Ints | None = None  # which points of the planar path are the given ones
        start = at.to_local(problem.start[at.kept])
        self._poses = [ground.pose("start", start, problem.start)]
        if isinstance(problem, Trip):
            self._poses += [self._key("via", pose, start, index) for index, pose in enumerate(problem.via)]
        if isinstance(problem, Reach) and problem.target is not None:
            self._poses.append(self._key("target", problem.target, start, None))
        self._goal = self._goal_of(problem, start)
        feet = [pose.feet for pose in self._poses]
        stations = feet[:1] if isinstance(problem, Follow) else feet  # a path leads past its key poses
        way = np.concatenate([[polyline.centre(each) for each in stations], self._goal])
        route = np.concatenate([*feet, divided(way, SPACING)[0]])
        kept = earlier._map if earlier and earlier._ground.height_field is ground.height_field else None
        self.keeps_map = bool(kept and kept.covers(route))  # if so, the earlier planar motion is a guess as it is
        self._map: PlanarMap = kept if kept and self.keeps_map else PlanarMap(ground.height_field, route, ground.radius)
        changes = self._unrolled()
        if earlier and self.keeps_map and problem.limits is earlier._problem.limits:
            changes["limits"] = earlier.planar.limits
        elif problem.limits:
            obstacles = [unrolled(each, self._to_plane, at.scale) for each in problem.limits.obstacles]
            changes["limits"] = replace(problem.limits, obstacles=obstacles)
        self.planar: Problem = replace(problem, ground=None, up=plane.Z, **changes)
        if moved := list(dict.fromkeys(ground.moved)):
            self._notes.append(f"What did not rest on the ground was dropped onto it: {', '.join(moved)}.")

    def _key(self, key: str, given: Floats, start: Floats, index: int | None) -> Dropped:
        at = self._ground.local_axes
        drawn = at.to_local(given[polyline.distinct(given)])
        called = "The target" if index is None else f"Key pose {index + 1}"
        fitted, notes = fit_target(drawn, start, self._material.rigid, key, called)
        self._notes += notes
        is_same = given.shape == self._problem.start.shape and fitted.shape == drawn.shape
        return self._ground.pose(key, fitted, given if is_same and np.abs(fitted - drawn).max() < 1e-9 else None, index)

    def _goal_of(self, problem: Problem, start: Floats) -> Floats:
        """The feet of what the body makes for, other than poses."""
        ground, at = self._ground, self._ground.local_axes
        if isinstance(problem, Displacement):
            move = plane.unit(start[0] - start[-1]) if problem.move is None else at.vector_to_local(problem.move)
            ends = polyline.centre(ground.height_field.centres(self._poses[0].feet, ground.radii)) + np.outer(
                [0, 1], move
            )
            return ground.height_field.feet(ends, ground.radius)
        if isinstance(problem, Follow):
            key, radius = "path", ground.radius
            points, self._own = divided(at.to_local(problem._line()), SPACING / 2)
        elif isinstance(problem, Reach) and problem.head is not None:
            key, radius, points = "head", ground.radii[0], at.to_local(problem.head[None])
        else:
            return np.zeros((0, 2))
        feet = ground.feet(key, points, radius)
        if not ground.rests(feet, points - ground.height_field.centres(feet, radius)):
            ground.moved.append("prey" if isinstance(problem, Follow) and problem.times else key)
        return feet

    def _unrolled(self) -> dict[str, Any]:
        problem, at = self._problem, self._ground.local_axes
        start, *later = (self._flat(pose.feet, pose.lengths) for pose in self._poses)
        goal = self._map.flat(self._goal) * at.scale
        changes: dict[str, Any] = {"start": start}
        if isinstance(problem, Trip):
            changes["via"] = later[: len(problem.via)]
        if isinstance(problem, Reach):
            changes |= {"head": goal[0]} if problem.target is None else {"target": later[-1]}
        elif isinstance(problem, Follow):
            assert self._own is not None
            if polyline.length(goal) < 1e-6 * at.scale:
                raise InputError("path", "runs straight up, so it has no length on the ground")
            changes["path"] = goal
            if problem.times is not None:
                changes["times"] = np.interp(np.arange(len(goal)), self._own, problem.times).tolist()
        elif isinstance(problem, Displacement) and problem.move is not None:
            changes["move"] = goal[1] - goal[0]
        return changes

    def _flat(self, feet: Floats, lengths: Floats) -> Floats:
        """One pose of the planar problem, or many."""
        at = self._ground.local_axes
        return at.scale * polyline.with_lengths(self._map.flat(feet), lengths)[..., at.kept.cumsum() - 1, :]

    def _to_plane(self, points: Floats) -> Floats:
        ground, planar_map = self._ground, self._map
        local = ground.local_axes.to_local(points)
        near = local[:, :2].clip(planar_map.low, planar_map.high)  # what is far away needs no tiles
        feet = ground.height_field.feet(near, ground.radius)
        heights = local[:, 2] - ground.height_field.centres(feet, ground.radius)[:, 2]
        return ground.local_axes.scale * np.column_stack([planar_map.flat(feet + local[:, :2] - near), heights])

    def unroll(self, guess: Motion) -> Motion:
        """A motion of the same body, on the unrolled ground."""
        ground, at = self._ground, self._ground.local_axes
        local = at.to_local(guess.points[:, at.kept])
        local[..., :2] = local[..., :2].clip(self._map.low - 10, self._map.high + 10)
        feet = ground.height_field.feet(local, ground.radii)
        if not (polyline.edge_lengths(feet) > 0).all():
            raise InputError("guess", "has points that fall on one spot of the ground, or is far from the start")
        flat = self._flat(feet, polyline.edge_lengths(local))
        return replace(guess, points=np.pad(flat, ((0, 0), (0, 0), (0, 1))), normals=None, up=plane.Z)

    def drape(self, planar: Motion, *, draft: bool = False) -> Motion:
        """The planar motion and its alternatives on the ground, less those that do not stay on it.

        A `draft` has no slip measured, and keeps its lengths only as well as the eye needs.
        """
        draped = [self._draped(each, draft=draft) for each in (planar, *planar.alternatives)]
        good = [each for each in draped if isinstance(each, Motion)]
        if not good:
            cause = f"on its way the body would lie {draped[0]}; steer it with a path, key poses or obstacles"
            raise InputError("ground", cause)
        return replace(good[0], alternatives=tuple(good[1:]))

    def _draped(self, planar: Motion, *, draft: bool) -> Motion | str:
        ground, at, problem = self._ground, self._ground.local_axes, self._problem
        failed = planar.status == "failed"
        flat = planar.points[:, at.kept, :2] / at.scale
        if failed and not (np.abs(flat) < 1e4).all():
            return replace(planar, up=at.up, points=np.broadcast_to(problem.start, planar.points.shape))
        feet, lengths = self._map.feet(flat), polyline.edge_lengths(flat)
        tolerance = DRAFT_STRETCH if draft else EXACT
        anchors = {} if planar.periodic else {0: self._poses[0]}
        if anchors and not failed:
            anchors = self._anchors(planar, feet, lengths, tolerance)
        lift = np.zeros((*feet.shape[:2], 3))
        if anchors:  # what unrolling bends out of a given pose is put back, little by little
            steps = sorted(anchors)
            shares = np.array([np.interp(np.arange(len(feet)), steps, row) for row in np.eye(len(steps))]).T
            feet = feet + np.tensordot(shares, [anchors[step].feet - feet[step] for step in steps], 1)
            lift = np.tensordot(shares, [anchors[step].lift for step in steps], 1)
        if failed:
            local = ground.height_field.centres(feet, ground.radii) + lift
        else:
            if fault := ground.fault(feet):
                return fault
            feet, local = settled(ground.height_field, feet, ground.radii, lengths, lift, tolerance)
            if fault := ground.fault(feet):
                return fault
            if np.abs(polyline.edge_lengths(local) / lengths - 1).max() > tolerance + MOST_STRETCH:
                return "on ground that is too rough for it to keep its length"
        upward = ground.height_field.normals(feet)
        normals = upward[:, 1:] + upward[:, :-1]
        normals = normals / 2 if failed else edge_frames.across("ground", local, normals)
        points = at.to_scene(local)
        for step, anchor in anchors.items():
            if anchor.exact is not None and np.abs(points[step] - anchor.exact).max() < 1e-4 * at.scale:
                points[step] = anchor.exact

        notes = [*self._notes, *planar.notes]
        left = np.nan if failed or draft or problem.medium else slip(local, normals, self._material)
        if left > MUCH_SLIP:
            notes.append(f"The ground curves so much that the body slips: up to {left:.0%} of its drag is unbalanced.")
        if uneven := isinstance(problem, Gait) and np.ptp(upward, axis=(0, 1)).max() > 1e-5:
            notes.append("The ground is not flat, so this cycle cannot repeat. For a longer trip, follow a path.")
        return replace(
            planar,
            points=points,
            normals=at.normals_to_scene(normals),
            up=at.up,
            notes=tuple(notes),
            residuals={**planar.residuals, "slip": left},
            periodic=planar.periodic and not uneven,
            marks=planar.marks[self._own]
            if self._own is not None and len(planar.marks) and not planar.keys
            else planar.marks,
            alternatives=(),
        )

    def _anchors(self, planar: Motion, feet: Floats, lengths: Floats, tolerance: float) -> dict[int, Dropped]:
        """The poses that the motion must have, by their steps."""
        anchors = dict(zip((0, *planar.keys, planar.steps), self._poses, strict=False))
        if isinstance(self._problem, Reach) and self._problem.head is not None and planar.steps not in anchors:
            ground = self._ground
            last = feet[-1:] + self._goal - feet[-1, 0]
            lift = ground.local_axes.to_local(self._problem.head) - ground.height_field.centres(
                last[0, 0], ground.radii[0]
            )
            lifts = np.tile(lift * ("head" not in ground.moved), (feet.shape[1], 1))
            last, _ = settled(ground.height_field, last, ground.radii, lengths[-1], lifts, tolerance, hold_head=True)
            anchors[planar.steps] = Dropped(last[0], lifts, lengths[-1], None)
        return anchors
