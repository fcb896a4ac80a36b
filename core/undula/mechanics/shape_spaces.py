"""Planar shapes with two coordinates, and how a change of those moves the body."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..checking import checks
from ..checking.poses import MOST_POINTS
from ..errors import InputError
from ..geometry import plane, polyline
from ..geometry.arrays import Floats
from ..geometry.edge_angles import lay_flat
from ..media import Medium
from ..model import Model, check_counts
from ..stopping import pieces
from .chains import Chain
from .steps import Pair, Steps, angles_between, cross, sizes

USUAL_TURN, USUAL_STRETCH = np.pi, 0.45  # between any two edges, and as a share of an edge, for each coordinate
SHORTEST = 1e-3  # of an edge's own length
TURN_OF_SPHERES = np.pi / 2  # for each coordinate; from 2π/3 on, three links close and their ends are one sphere
NUDGE = 1e-4  # of a coordinate's usual span, or of the body's length, for central differences


@dataclass(frozen=True, eq=False)
class ShapeSpace:
    chain: Chain
    lengths: Floats
    bends: Floats  # (2, joints)
    stretches: Floats  # (2, edges)

    @classmethod
    def of(cls, lengths: Any, bends: Any, stretches: Any, model: Model, medium: Medium | None) -> "ShapeSpace":
        """From what a user gave."""
        turns, growths = _modes("bends", bends, "joint"), _modes("stretches", stretches, "edge")
        if lengths is None:
            count = turns.shape[1] + 1 if turns is not None else 3 if growths is None else growths.shape[1]
            rest = np.full(count, 1 / count)
        else:
            rest = np.array(checks.list_of(checks.between(0, open_below=True), "length")("lengths", lengths))
        if not 2 <= len(rest) < MOST_POINTS or rest.min() <= polyline.DOUBLED * rest.sum():
            raise InputError("lengths", f"must be those of 2 to {MOST_POINTS - 1} edges, none of them next to nothing")
        if turns is None and growths is None and len(rest) != 3:
            raise InputError("bends", f"is needed: {len(rest)} edges do not have two joints to serve as coordinates")
        if turns is None:
            turns = np.eye(2) if growths is None else np.zeros((2, len(rest) - 1))
        growths = np.zeros((2, len(rest))) if growths is None else growths
        for key, modes, part, count in (("bends", turns, "joint", -1), ("stretches", growths, "edge", 0)):
            if modes.shape[1] != len(rest) + count:
                raise InputError(
                    key, f"has {modes.shape[1]} values in a mode, but needs {len(rest) + count}: one per {part}"
                )
        check_counts(model, len(rest) + 1)
        chain = Chain.of(np.outer(np.append(0, rest.cumsum()), plane.X), model, medium)
        if (growths * chain.material.rigid).any():
            raise InputError("stretches", "changes the length of an edge that is rigid in the model")
        space = cls(chain, rest, turns, growths)
        if np.linalg.matrix_rank(space._modes) < 2:
            raise InputError("stretches" if bends is None else "bends", "must give two independent changes of shape")
        return space

    @property
    def _modes(self) -> Floats:
        return np.hstack([self.bends, self.stretches / self.lengths])

    @property
    def labels(self) -> tuple[str, str]:
        if np.array_equal(self.bends, np.eye(2)) and not self.stretches.any():
            return "front joint (rad)", "rear joint (rad)"
        return "first coordinate", "second coordinate"

    @property
    def usual_span(self) -> Floats:
        usual = TURN_OF_SPHERES if self.chain.has_spheres else USUAL_TURN
        turns = np.ptp(np.pad(self.bends.cumsum(axis=1), [(0, 0), (1, 0)]), axis=1) / usual
        result: Floats = 1 / np.maximum(turns, np.abs(self.stretches / self.lengths).max(axis=1) / USUAL_STRETCH)
        return result

    def check(self, key: str, coordinates: Floats) -> None:
        if (1 + coordinates @ (self.stretches / self.lengths)).min() < SHORTEST:
            raise InputError(key, "reaches shapes in which an edge has no length")
        if self.chain.has_spheres:
            rows, (first, second) = coordinates.reshape(-1, 2), np.triu_indices(len(self.lengths) + 1, 2)
            for piece in pieces(len(rows), len(first)):
                poses = self.poses(rows[piece])
                if sizes(poses[:, first] - poses[:, second]).min() < SHORTEST * self.chain.rest.min():
                    raise InputError(key, "reaches shapes in which two spheres are in one place")

    def size_of(self, points: Floats) -> float:
        """Of a motion's body, over this one's. Where lengths are coordinates, those tell it."""
        return 1.0 if self.stretches.any() else polyline.length(points[0]) / self.chain.length

    def fitted(self, points: Floats, up: Floats) -> Floats:
        """The coordinates nearest to the poses of a motion."""
        if points.shape[1] != len(self.lengths) + 1:
            raise InputError("stroke", f"has {points.shape[1]} points, but this body has {len(self.lengths) + 1}")
        flat = lay_flat((points - points[0, 0]) @ plane.axes(plane.unit(up)).T)
        edges = np.diff(flat, axis=1)
        angles = np.unwrap(angles_between(edges[:, :-1], edges[:, 1:]), axis=0)
        shapes = np.hstack([angles, polyline.edge_lengths(flat) / self.lengths - 1])
        result: Floats = shapes @ np.linalg.pinv(self._modes)
        return result

    def poses(self, coordinates: Floats) -> Floats:
        """In body lengths, about their centres, and facing along x."""
        angles = np.pad((coordinates @ self.bends).cumsum(axis=-1), [(0, 0)] * (coordinates.ndim - 1) + [(1, 0)])
        angles -= (angles @ self.chain.rest)[..., None]
        lengths = (self.lengths + coordinates @ self.stretches) / self.chain.length
        return polyline.join(-lengths[..., None] * np.stack([np.cos(angles), np.sin(angles)], axis=-1), np.zeros(2))

    def local(self, coordinates: Floats) -> Floats:
        """(..., 3, 2)"""
        rows, work = coordinates.reshape(-1, 2), 5 * len(self.lengths) ** (2 if self.chain.has_spheres else 1)
        found = np.concatenate([self._local(rows[piece]) for piece in pieces(len(rows), work)])
        return found.reshape(*coordinates.shape[:-1], 3, 2)

    def curvature(self, coordinates: Floats) -> Floats:
        """(..., 3)"""
        (x1, x2), (y1, y2), (turn1, turn2) = np.moveaxis(self.local(coordinates), (-2, -1), (0, 1))
        bracket = np.stack([turn2 * y1 - turn1 * y2, turn1 * x2 - turn2 * x1, 0 * x1], axis=-1)
        by_first, by_second = self._slopes(self.local, coordinates)
        return by_first[..., 1] - by_second[..., 0] + bracket

    def _slopes(self, function: Any, coordinates: Floats) -> list[Floats]:
        nudges = np.diag(NUDGE * self.usual_span)
        return [(function(coordinates + each) - function(coordinates - each)) / (2 * each.sum()) for each in nudges]

    def _local(self, coordinates: Floats) -> Floats:
        poses = self.poses(coordinates)
        rigid = [0 * poses + [1, 0], 0 * poses + [0, 1], poses[..., ::-1] * [-1, 1]]
        nudges = NUDGE * np.array([1, 1, 1, *self.usual_span])
        moves = np.array([*rigid, *self._slopes(self.poses, coordinates)]) * nudges[:, None, None, None]
        steps = Steps(Pair(poses - moves / 2, poses + moves / 2))
        push = self.chain.push(steps)
        centres = poses if self.chain.has_spheres else steps.middles.mean
        turning = (push.moment + cross(centres, push.force))[..., 0]
        wrenches = np.dstack([push.force.sum(axis=-2), turning.sum(axis=-1)]).transpose(1, 2, 0) / nudges
        result: Floats = -np.linalg.solve(wrenches[..., :3], wrenches[..., 3:])
        result[:, :2] *= self.chain.length
        return result


def _modes(key: str, value: Any, part: str) -> Floats | None:
    if value is None:
        return None
    modes = checks.array(key, value)
    if modes.ndim != 2 or len(modes) != 2 or not modes.size or not (np.abs(modes) <= checks.LARGEST).all():
        raise InputError(key, f"must be two lists of finite numbers, each with one per {part}")
    return modes
