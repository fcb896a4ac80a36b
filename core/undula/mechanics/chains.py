"""The forces on a chain, and the torques and tensions in it."""

from dataclasses import dataclass

import numpy as np

from .. import media
from ..geometry import polyline, quaternions
from ..geometry.arrays import Floats, dots
from ..media import Friction, Medium, Spheres
from ..model import Model, material_of, viscosity_of
from ..task import Material
from . import laws
from .efforts import BallJoints, Efforts, matching
from .steps import Pair, Steps, aligned, cross, tailward_sums

STILL = 1e-10  # radians and body lengths: a smaller change of shape is rounding


@dataclass(frozen=True, eq=False)
class Chain:
    """A body in a medium that resists. Its `rest` lengths are in body lengths, and its `length` in scene units."""

    material: Material
    medium: Medium | None
    rest: Floats
    length: float
    viscosity: float  # among spheres

    @classmethod
    def of(cls, start: Floats, model: Model, medium: Medium | None, *, spatial: bool = False) -> "Chain":
        """The doubled points of `start` are left out, as they must be of the steps."""
        kept = polyline.distinct(start)
        places = polyline.places(start[kept])
        material = material_of(model, kept, places, spatial=spatial)
        viscosity = viscosity_of(model) if isinstance(medium, Spheres) else 0.0
        return cls(material, medium, np.diff(places), polyline.length(start[kept]), viscosity)

    @property
    def is_dry(self) -> bool:
        return isinstance(self.medium, Friction)

    @property
    def has_spheres(self) -> bool:
        return isinstance(self.medium, Spheres)

    def push(self, steps: Steps) -> laws.Push:
        """All is in body lengths."""
        if isinstance(self.medium, Spheres):
            return laws.on_spheres(steps, self.medium.radius / self.length, self.viscosity)
        friction, load = self.medium if isinstance(self.medium, Friction) else None, media.load_of(self.medium)
        if friction or load:
            return laws.on_floor(steps, self.material, self.rest, friction, load)
        return laws.in_drag(steps, self.material)

    def efforts(
        self, before: Floats, after: Floats, duration: float, normals: tuple[Floats, Floats] | None = None
    ) -> Efforts:
        """Of steps between points (..., N, 2) in scene units, or (..., N, 3) with the edges' `normals`.

        The result is in the units of a motion's dissipation: body lengths, but scene units among spheres.
        """
        head = before[..., :1, :]
        steps = Steps(Pair((before - head) / self.length, (after - head) / self.length), normals and Pair(*normals))
        unit = self.length if self.has_spheres else 1.0
        force = 1.0 if self.is_dry else unit**2 / duration
        return self._in_unit_time(steps).scaled(force=force, pace=1 / duration, length=unit)

    def _in_unit_time(self, steps: Steps) -> Efforts:
        push = self.push(steps)
        if self.is_dry:  # a body that holds still slides only by rounding, which would meet the whole friction
            change = np.abs(np.diff(steps.sweeps)).sum(axis=-1) + np.abs(steps.lengths.change).sum(axis=-1)
            push = laws.Push(*((each.T * (change > STILL).T).T for each in push))
        # What is behind an edge pulls on it, and what is behind a joint turns it.
        behind = tailward_sums(push.force)
        pulls = behind[..., 1:, :] if self.has_spheres else behind - push.force / 2
        turning = cross(steps.edges.mean, pulls) + (0 if self.has_spheres else push.moment)
        tension = dots(steps.along, pulls + (0 if self.has_spheres else push.spread))
        torque, rate, bending = self._joints(steps, -tailward_sums(turning)[..., 1:, :])

        growth, power = steps.lengths.change, push.power.sum(axis=-1)
        match = matching(power, dots(torque, rate).sum(axis=-1) - (tension * growth).sum(axis=-1))[..., None]
        straining = self._straining(steps)
        if self.is_dry:  # the outer dissipation is the power squared, and the inner one keeps its share beside that
            share = np.divide(1, power, out=np.zeros_like(power), where=power > 0)[..., None]
            bending, straining = share[..., None] * bending, share * straining
        elif self.has_spheres:  # the outer dissipation is in scene units, and the inner one is added as it is
            bending, straining = bending / self.length**3, straining / self.length**3
        torque, tension = match[..., None] * torque + bending, match * tension - straining
        inner = self._by_part(dots(bending, rate), straining * growth)
        moves = (steps.points if self.has_spheres else steps.middles).change
        turns = [each if steps.normals else each[..., 0] for each in (push.moment, torque, rate)]
        return Efforts(push.force, turns[0], moves, push.power, inner, turns[1], turns[2], tension, growth)

    def _joints(self, steps: Steps, torque: Floats) -> tuple[Floats, Floats, Floats]:
        """This torque about the joints' own axes, how far they turn, and the torque that bending itself takes."""
        material = self.material
        lengths = steps.lengths.mean if material.scheme == "segment" else steps.lengths.before
        spans = (lengths[..., 1:, None] + lengths[..., :-1, None]) / 2
        if not material.spatial:
            rate = np.diff(steps.sweeps)[..., None]
            return torque, rate, material.bend[:, None] * rate / spans
        before, after = steps.joints
        angles = Pair(*map(quaternions.log, aligned(quaternions.shorter(before), after)))
        weights = np.column_stack([material.spatial.twist, material.spatial.vertical_bend, material.bend])
        joints = BallJoints(angles, weights / spans)
        axes = quaternions.product(quaternions.unit(steps.frames.mean)[..., :-1, :], joints.halfway)
        return quaternions.applied(quaternions.inverse(axes), torque), joints.rate, joints.inner_torque

    def _straining(self, steps: Steps) -> Floats:
        """The force that each edge sets against a change of its own length."""
        growth = steps.lengths.change / steps.lengths.before
        ratios = np.ones_like(growth)
        if self.material.scheme == "segment":
            np.divide(np.log1p(growth), growth, out=ratios, where=growth != 0)
        return ~self.material.rigid * self.material.strain * self.rest * ratios**2 * growth / steps.lengths.before

    def _by_part(self, of_joints: Floats, of_edges: Floats) -> Floats:
        """An edge gets half from each of its joints, and a sphere half from each of its edges."""
        whole, halved = (_padded(of_joints), _padded(of_edges)) if self.has_spheres else (of_edges, _padded(of_joints))
        return whole + (halved[..., 1:] + halved[..., :-1]) / 2


def _padded(values: Floats) -> Floats:
    return np.pad(values, [(0, 0)] * (values.ndim - 1) + [(1, 1)])
