"""The map between a body in the scene and the same body as the solvers see it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from ..geometry import edge_frames, plane, polyline, sections
from ..geometry.arrays import Bools, Floats, picked
from ..limits import Disc, Limits, Obstacle, Wall
from ..meshes import Mesh
from ..model import Model, material_of
from ..moving import Moving
from ..task import Barrier, Bounds, Material, Profile

ON_PLANE = 0.01  # body lengths


@dataclass(frozen=True, eq=False)
class Placement(ABC):
    """Local coordinates are in body lengths, with z along `up`.

    x runs from head to tail, so that the solvers get the same numbers however the scene is turned.
    """

    head: Floats
    axes: Floats
    scale: float
    centre: Floats  # local, from the head: far from the scene's origin, head + centre would be rounded
    spatial: bool

    @property
    def up(self) -> Floats:
        up: Floats = self.axes[2]
        return up

    @property
    def dimensions(self) -> int:
        return 3 if self.spatial else 2

    def vector_to_local(self, vector: Floats) -> Floats:
        return polyline.mapped(vector, self.axes.T / self.scale)

    def to_local(self, points: Floats) -> Floats:
        return self.vector_to_local(points - self.head) - self.centre

    @property
    def energy(self) -> float:
        """What a motion reports for an energy of 1 in the solvers."""
        return 1.0

    @abstractmethod
    def line(self, pose: Floats) -> Floats:
        """The line from head to tail that stands for a task's pose."""

    @abstractmethod
    def material(self, model: Model) -> Material: ...

    @abstractmethod
    def bounds(self, model: Model, limits: Limits) -> Bounds: ...

    def barriers(self, limits: Limits, girth: float = 0.0) -> tuple[Barrier, ...]:
        """Of the obstacles that stand still. `girth` is how far the body stands out of its plane."""
        numbered = enumerate(limits.obstacles)
        return tuple(part for number, each in numbered for part in self._barriers(each, number, girth))

    def _barriers(self, obstacle: Obstacle, number: int, girth: float = 0.0) -> list[Barrier]:
        if isinstance(obstacle, Moving):
            if obstacle._moves:
                return []
            if obstacle.triangles is not None:
                return self._barriers(Mesh(obstacle._at(0), obstacle.triangles), number)
            centres, radii = self.to_local(obstacle._at(0)), obstacle._radii / self.scale
            near = np.flatnonzero(self.spatial | (np.abs(centres[:, 2]) <= radii + girth + ON_PLANE))
            return [Barrier(centres[[ball], : self.dimensions].copy(), radii[ball], number) for ball in near]
        if isinstance(obstacle, Mesh):
            if self.spatial:
                return [Barrier(sections.corners_of(self.to_local(obstacle.vertices), obstacle.triangles), 0, number)]
            cuts = sections.cross_section(obstacle.vertices, obstacle.triangles, self.head, self.up)
            return [barrier for cut in cuts for barrier in self._barriers(Wall(cut), number)]
        line = obstacle.centre[None] if isinstance(obstacle, Disc) else obstacle.outline
        return [Barrier(self.to_local(line)[:, : self.dimensions].copy(), obstacle.radius / self.scale, number)]


@dataclass(frozen=True, eq=False)
class LocalAxes(Placement):
    """A chain's. The origin is at the start's centre."""

    kept: Bools  # the start's points that are not doubles
    places: Floats  # of those, from 0 at the head to 1

    @classmethod
    def of(cls, start: Floats, up: Floats, *, spatial: bool = False) -> "LocalAxes":
        kept = polyline.distinct(start)
        axes, scale = plane.axes(up, plane.unit(start[-1] - start[0])), polyline.length(start[kept])
        centre = polyline.centre((start[kept] - start[0]) @ axes.T / scale)
        return cls(start[0], axes, scale, centre, spatial, kept, polyline.places(start[kept]))

    def to_scene(self, poses: Floats) -> Floats:
        """Local poses in the scene, with the start's doubled points put back."""
        points = polyline.mapped(poses, self.scale * self.axes, self.centre @ (self.scale * self.axes))
        return polyline.mapped(picked(points, self.kept.cumsum() - 1), np.eye(3), self.head)

    def normals_to_local(self, normals: Floats) -> Floats:
        """Those of the start's edges, less the edges between its doubled points."""
        return polyline.mapped(picked(normals, self.kept[1:].nonzero()[0]), self.axes.T)

    def normals_to_scene(self, normals: Floats) -> Floats:
        return polyline.mapped(picked(normals, (self.kept[1:].cumsum() - 1).clip(0)), self.axes)

    def line(self, pose: Floats) -> Floats:
        return edge_frames.positions(pose)

    def material(self, model: Model) -> Material:
        return material_of(model, self.kept, self.places, spatial=self.spatial)

    def bounds(self, model: Model, limits: Limits) -> Bounds:
        radius = Profile.even(model.thickness or 0.0)
        if limits.radius is not None:
            radius = Profile(self.places, np.broadcast_to(limits.radius, len(self.kept))[self.kept])
        solid = limits.solid or limits.radius is not None
        most = limits.max_curvature
        if isinstance(most, tuple):  # doubled points are one joint, with the least of their limits
            most = tuple(np.minimum.reduceat([np.inf, *most, np.inf], self.kept.nonzero()[0])[1:-1].tolist())
        return Bounds(
            head_first=limits.head_first,
            solid=solid,
            radius=radius,
            fins=None if limits.fins is None else Profile.even(limits.fins),
            max_curvature=most,
            barriers=self.barriers(limits, max(radius.values.max(), np.max(limits.fins or 0))),
        )
