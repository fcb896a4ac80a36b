"""A chain in air, as a skeleton of rigid rods. Its joints are balls in space, and hinges in the plane."""

from dataclasses import fields, replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..geometry import edge_frames, plane, polyline, quaternions
from ..geometry.arrays import Floats
from ..limits import Limits
from ..media import Air
from ..model import USUAL_RADIUS, Model
from ..motion import Dissipation, Motion
from ..problem import Problem, Reach, plane_of
from ..skeleton import Bone, Pose, Skeleton
from ..skeleton.bones import MOST_MOVING_BONES
from .local_axes import LocalAxes
from .skeleton_axes import MOST_THIN_BALLS
from .target_fit import fit_target

FLAT = 1e-5  # body lengths that a pose in the plane may leave it by, and radians that the spin may lean
THINNEST = 0.002  # body lengths: the radius of a pointed tip


class Rods:
    """At rest, they lie along x with their backs to +z. All is in scene units."""

    def __init__(self, start: Floats, up: Floats, model: Model, limits: Limits, air: Air, *, spatial: bool) -> None:
        self.axes, self.model, self.notes = LocalAxes.of(start, up, spatial=spatial), model, list[str]()
        self._start = self.axes.to_local(start[self.axes.kept])
        if len(self._start) > MOST_MOVING_BONES + 1:
            raise InputError("medium", f"takes a chain of at most {MOST_MOVING_BONES + 1} points; use resample_pose")
        if not spatial and np.linalg.norm(np.cross(air._given_spin, up)) > FLAT * np.linalg.norm(air._given_spin):
            raise InputError("medium.spin", 'would turn the plane of motion; put it along up, or set space to "3d"')
        self.skeleton = Skeleton(self._bones(limits), forward=-plane.X, back=plane.Z)

    def _bones(self, limits: Limits) -> list[Bone]:
        axes, size = self.axes, self.axes.scale
        material = axes.material(replace(self.model, thickness=None))  # which would change the drag
        ends, lengths = np.outer(size * axes.places, plane.X), size * np.diff(axes.places)
        spans, middles = polyline.middles(np.diff(axes.places)), polyline.middles(axes.places)
        bends = material.bend[:, None]
        if material.spatial:
            bends = np.column_stack([material.spatial.twist, material.spatial.vertical_bend, material.bend])
        thickness = self.model.radii(middles) if self.model.thickness else np.full(len(middles), USUAL_RADIUS)
        bounds, bones = axes.bounds(self.model, limits), []
        contact, ranges = bounds.radius, np.degrees(spans * np.array(bounds.max_curvature or np.inf))
        for edge, (length, radius) in enumerate(zip(lengths, size * thickness.clip(THINNEST), strict=True)):
            # In the plane a rod is thin, and its roll is never used.
            moments = radius**2 * np.array([6, 3, 3]) + [0, length**2, length**2] if axes.spatial else [length**2] * 3
            mass, joint = material.drag[edge] * length, dict[str, Any]()
            if edge:
                bend = bends[edge - 1] * size**3 / spans[edge - 1]
                joint = {"bend": bend} if axes.spatial else {"joint": "hinge", "axis": plane.Z, "bend": bend[0]}
                if limits.max_curvature:
                    joint["range"] = min(180, ranges[edge - 1])
            count = min(MOST_THIN_BALLS, 1 + int(length / size / max(contact.at(middles[edge]), THINNEST)))
            places = np.interp((np.arange(count) + 0.5) / count, [0, 1], axes.places[edge : edge + 2])
            balls = size * np.column_stack([np.outer(places, plane.X), contact.at(places).clip(THINNEST)])
            parts = {"mass": mass, "inertia": mass / 12 * np.diag(moments), "balls": balls, **joint}
            bones.append(Bone(f"edge {edge + 1}", edge - 1 if edge else None, ends[edge], ends[edge + 1], **parts))
        return bones

    def pose(self, points: Floats, normals: Floats | None, key: str, called: str | None = None) -> Pose:
        """With a note on what was fitted, if the pose is `called` anything."""
        axes = self.axes
        drawn = axes.to_local(points[polyline.distinct(points)])
        local, notes = fit_target(drawn, self._start, np.ones(len(self._start) - 1, bool), key, called or "")
        self.notes += notes if called else []
        along = edge_frames.tangents(local) @ axes.axes
        if axes.spatial:
            given = None if normals is None else normals @ axes.axes.T
            backs = edge_frames.normals_for(f"{key}_normals", local, points, given, plane.Z) @ axes.axes
        elif np.ptp(local[:, 2]) > FLAT:
            raise InputError(key, 'is not flat, as it must be in air; flatten it, or set space to "3d"')
        else:
            along, backs = quaternions.unit(along @ plane.projection(axes.up)), np.tile(axes.up, (len(along), 1))
        rotations = quaternions.of_axes(np.stack([along, np.cross(backs, along), backs], axis=1))
        return Pose((local[0] + axes.centre) @ axes.axes * axes.scale + axes.head, rotations)

    def poses(self, shapes: Floats, normals: Floats | None, key: str) -> list[Pose]:
        return [self.pose(each, None if normals is None else normals[i], key) for i, each in enumerate(shapes)]

    @classmethod
    def of(cls, problem: Problem, air: Air) -> tuple["Rods", Problem]:
        """And the same problem for their skeleton."""
        limits, (up, notes) = problem.limits or Limits(), plane_of(problem)
        rods = cls(problem.start, up, problem.model, limits, air, spatial=problem.space == "3d")
        rods.notes += notes
        given = {each.name: getattr(problem, each.name) for each in fields(problem) if "normals" not in each.name}
        given["start"] = rods.pose(problem.start, problem.start_normals, "start")
        if isinstance(problem, Reach):
            via = enumerate(zip(problem.via, problem.via_normals or [None] * len(problem.via), strict=True), 1)
            given["via"] = [rods.pose(*each, "via", f"Key pose {place}") for place, each in via]
            given["target"] = rods.pose(problem.target, problem.target_normals, "target", "The target")
            wish = [given["start"]]
            for points in problem.wish:  # it has no normals, so each pose rolls as little as it can from the last
                back = quaternions.applied(wish[-1].rotations[len(wish[-1].rotations) // 2], plane.Z)
                wish.append(rods.pose(points, back[None], "wish"))
            given["wish"] = wish[1:]
        given["model"] = Model(neutral=problem.model.neutral, seed=problem.model.seed)
        given["limits"] = Limits(solid=limits.solid or limits.radius is not None)
        given.update(skeleton=rods.skeleton, up=up)
        return rods, type(problem)(**given)

    def to_skeleton(self, guess: Motion) -> Motion:
        poses = self.poses(guess.points, guess._normals(), "guess")
        positions, rotations = np.array([each.position for each in poses]), np.array([each.rotations for each in poses])
        return replace(guess, normals=None, skeleton=self.skeleton, positions=positions, rotations=rotations)

    def to_chain(self, motion: Motion) -> Motion:
        """With its energy in body lengths."""
        (_, positions, rotations), kept, unit = motion._bones(), self.axes.kept, self.axes.scale**3
        backs = quaternions.applied(rotations, plane.Z)[:, (kept[1:].cumsum() - 1).clip(0)]
        return replace(
            motion,
            points=np.concatenate([positions[:, None], motion.points[:, 1:]], axis=1)[:, kept.cumsum() - 1],
            normals=backs if self.axes.spatial else None,
            skeleton=None,
            positions=None,
            rotations=None,
            energy=motion.energy / unit,
            style_cost=motion.style_cost / unit,
            dissipation=Dissipation(motion.dissipation.inner / unit, motion.dissipation.outer / unit),
            model=self.model,
            notes=(*self.notes, *motion.notes),
            alternatives=tuple(map(self.to_chain, motion.alternatives)),
        )
