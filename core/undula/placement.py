"""The map between a body in the scene and the same body as the solvers see it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from . import plane, polyline
from .arrays import Bools, Floats
from .model import PER_EDGE, PER_JOINT, Model
from .task import Material


@dataclass(frozen=True, eq=False)
class Placement:
    """Local coordinates are in body lengths, with z along `up` and the origin at the start's centre.

    x runs from head to tail, so that the solvers get the same numbers however the scene is turned.
    """

    head: Floats
    axes: Floats
    scale: float
    centre: Floats  # local, from the head: far from the scene's origin, head + centre would be rounded
    kept: Bools  # the start's points that are not doubles

    @classmethod
    def of(cls, start: Floats, up: Floats) -> "Placement":
        kept = polyline.distinct(start)
        axes, scale = plane.axes(up, plane.unit(start[-1] - start[0])), polyline.length(start[kept])
        return cls(start[0], axes, scale, polyline.centre((start[kept] - start[0]) @ axes.T / scale), kept)

    @property
    def up(self) -> Floats:
        up: Floats = self.axes[2]
        return up

    def vector_to_local(self, vector: Floats) -> Floats:
        return vector @ self.axes.T / self.scale

    def to_local(self, points: Floats) -> Floats:
        return self.vector_to_local(points - self.head) - self.centre

    def to_scene(self, poses: Floats) -> Floats:
        """Local poses in the scene, with the start's doubled points put back."""
        return (poses[..., self.kept.cumsum() - 1, :] + self.centre) * self.scale @ self.axes + self.head

    def material(self, model: Model) -> Material:
        """The model's values for the edges and joints that remain."""
        edges, joints = np.flatnonzero(self.kept)[1:] - 1, np.flatnonzero(self.kept)[1:-1] - 1
        values: dict[str, Any] = {
            name: np.broadcast_to(getattr(model, name), count)[chosen]
            for names, count, chosen in ((PER_EDGE, len(self.kept) - 1, edges), (PER_JOINT, len(self.kept) - 2, joints))
            for name in names
        }
        return Material(scheme=model.scheme, **values)
