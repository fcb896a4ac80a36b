"""A skeleton at rest as arrays, with all that was left open filled in."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..geometry import plane
from ..geometry.arrays import Bools, Floats, Ints
from . import resistance
from .bones import Bone

LOCKED = np.radians(1e-3)  # a range that is no range
PLAY = np.radians(0.5)  # of the one locked axis of a ball joint, which only a limit holds
WIDEST = 170.0  # degrees; past half a turn, a pose no longer tells which way a joint has gone
SHORTEST = 0.5  # of its greatest width: the length of a body that is far wider than long


class Freedom(NamedTuple):
    """How a joint may turn, in radians. A hinge turns about the second of its `axes`, which are rows."""

    axes: Floats
    ranges: Floats  # (3, 2); those of an axis that is locked are 0
    bend: Floats


@dataclass(frozen=True, eq=False)
class Layout:
    """Each array has a row for each bone. The root counts as moving, and as its own parent."""

    parents: Ints
    heads: Floats
    tails: Floats
    drag: Floats
    inertia: Floats  # 6 × 6 about the head, as the drag is
    axes: Floats
    ranges: Floats
    bend: Floats
    cones: Floats
    free: Bools  # (bones, 3): the axes that a joint turns about
    body_axes: Floats  # rows: backwards, to the right, and towards the back
    length: float
    nose: Floats

    @classmethod
    def of(cls, bones: Sequence[Bone], forward: Floats | None, back: Floats | None) -> "Layout":
        parents = np.array([bone.parent or 0 for bone in bones])
        heads, tails = np.array([bone.head for bone in bones]), np.array([bone.tail for bone in bones])
        size = float(np.ptp([*heads, *tails], axis=0).max())
        if size <= 1e-13 * np.abs(heads).max() + 1e-30:
            raise InputError("skeleton", "has no size: all its heads and tails are in one place")
        if size > 1e30:
            raise InputError("skeleton", f"is too large to compute with: {size:g} across")
        drag = np.array([np.zeros((6, 6)) if bone.drag is None else (bone.drag + bone.drag.T) / 2 for bone in bones])
        inertia = np.array(list(map(_inertia, bones)))
        skin = drag if drag.any() else inertia
        whole = resistance.about(skin, heads - heads[0]).sum(axis=0)
        centre = heads[0] + resistance.centre(whole) if whole.any() else (heads + tails).mean(axis=0) / 2
        if forward is None:
            forward = _forward(bones, heads, tails, whole[:3, :3], centre, back)
        body_axes = _body_axes(forward, back)

        axes, ranges, bend = map(np.array, zip(*(_freedom(bone, body_axes) for bone in bones), strict=True))
        cones = np.radians([WIDEST if bone.range is None else min(bone.range, WIDEST) for bone in bones])
        free = (ranges[..., 1] - ranges[..., 0] > LOCKED) & (cones > LOCKED)[:, None]
        free[0] = True
        ranges[~free] = 0
        ranges[~free & (free.sum(axis=1, keepdims=True) == 2)] = -PLAY, PLAY
        ranges = np.where(np.abs(ranges) < np.pi, ranges, np.copysign(np.inf, ranges))

        least, most = _extent(bones, free.any(axis=1), skin.any(axis=(1, 2)), centre, body_axes)
        length = float(max(most[0] - least[0], SHORTEST * (most - least).max())) or size
        nose = centre + least[0] * body_axes[0]
        return cls(parents, heads, tails, drag, inertia, axes, ranges, bend, cones, free, body_axes, length, nose)

    @cached_property
    def in_air(self) -> "Layout":
        """With each bone's inertia in the place of its drag, since the two weigh a motion alike."""
        return replace(self, drag=self.inertia)

    @cached_property
    def moving(self) -> Ints:
        """The bones that are not fixed."""
        return np.flatnonzero(self.free.any(axis=1))

    @cached_property
    def carriers(self) -> Ints:
        """For each bone, the one that moves it: itself, or the nearest above it that is not fixed."""
        carriers = np.arange(len(self.parents))
        for index in np.flatnonzero(~self.free.any(axis=1)):
            carriers[index] = carriers[self.parents[index]]
        return carriers

    @cached_property
    def generations(self) -> list[Ints]:
        """The root's children, their children, and so on."""
        depths = np.zeros(len(self.parents), dtype=int)
        for index in range(1, len(depths)):
            depths[index] = depths[self.parents[index]] + 1
        return [np.flatnonzero(depths == depth) for depth in range(1, depths.max() + 1)]

    @property
    def turning(self) -> Bools:
        """The axes that are free, or that only a limit holds."""
        result: Bools = self.ranges[..., 1] > self.ranges[..., 0]
        return result

    @property
    def merged_drag(self) -> Floats:
        """For each bone that moves, its drag with that of the fixed bones that it carries."""
        sums = np.zeros_like(self.drag)
        np.add.at(sums, self.carriers, resistance.about(self.drag, self.heads - self.heads[self.carriers]))
        return sums[self.moving]

    @property
    def drag_shares(self) -> Floats:
        """Each bone's share of the drag against a shift. They are equal if there is none."""
        drags: Floats = np.trace(self.drag[:, :3, :3], axis1=1, axis2=2) + 1e-300
        return drags / float(drags.sum())

    def loosened(self, bones: Bools) -> "Layout":
        """With ball joints that have no limits at these bones."""
        ranges = np.where(bones[:, None, None], [-np.inf, np.inf], self.ranges)
        return replace(self, free=self.free | bones[:, None], ranges=ranges, cones=np.where(bones, np.pi, self.cones))


def _forward(
    bones: Sequence[Bone], heads: Floats, tails: Floats, drag: Floats, centre: Floats, back: Floats | None
) -> Floats:
    """The way of least drag that lies between left and right, towards the root's end of the body."""
    ends = np.concatenate([heads, tails]) - centre
    spread = ends.T @ ends / (ends**2).sum()
    cost = drag / (np.trace(drag) or 1) - 1e-4 * spread  # among equals, the way in which the body is longest
    middles = (heads + tails) / 2
    pairs = [middles[i] - middles[bone.mirror] for i, bone in enumerate(bones) if bone.mirror not in (None, i)]
    barred = [] if back is None else [back]
    if np.any(pairs):
        barred.append(np.linalg.svd(pairs, full_matrices=False)[2][0])
    open_ways = np.linalg.svd(np.array(barred))[2][len(barred) :] if barred else np.eye(3)
    way: Floats = np.linalg.eigh(open_ways @ cost @ open_ways.T)[1][:, 0] @ open_ways
    along = ends @ way
    lead = along[0] - (along.max() + along.min()) / 2
    if abs(lead) < 1e-6 * np.ptp(along):
        lead = along[0] - along[len(bones)]
    return -way if lead < 0 else way


def _body_axes(forward: Floats, back: Floats | None) -> Floats:
    behind = -plane.unit(forward)
    if back is not None and np.linalg.norm(np.cross(behind, plane.unit(back))) < 0.01:
        raise InputError("back", "lies along forward, but must point out of the body's back")
    top = plane.across(behind, plane.Z, plane.Y) if back is None else plane.across(behind, plane.unit(back))
    return np.array([behind, np.cross(top, behind), top])


def _freedom(bone: Bone, body_axes: Floats) -> Freedom:
    behind, side, top = body_axes
    arm = bone.tail - bone.head
    along = plane.unit(arm) if np.abs(arm).max() > 1e-100 else behind
    ranges, bend = np.zeros((3, 2)), np.zeros(3) + bone.bend
    given = np.array([-np.inf, np.inf]) if bone.limits is None else np.radians(bone.limits)
    if bone.joint == "hinge":
        assert bone.axis is not None
        across = plane.unit(bone.axis)
        along = plane.across(across, along, behind, side)
        ranges[1] = given.ravel()
        return Freedom(np.array([along, across, np.cross(along, across)]), ranges, bend)
    if bone.joint == "ball":
        ranges[:] = given
    if bone.axes is None:
        normal = plane.across(along, top, behind)
    else:
        along = plane.unit(bone.axes[0])
        normal = plane.across(along, plane.unit(bone.axes[2]))
        if np.cross(normal, along) @ bone.axes[1] < 0:  # left-handed, as mirrored axes are
            ranges[1] = -ranges[1, ::-1]
    return Freedom(np.array([along, np.cross(normal, along), normal]), ranges, bend)


def _inertia(bone: Bone) -> Floats:
    tensor, arm = np.zeros((6, 6)), bone.tail - bone.head
    if not bone.mass:
        return tensor
    own = bone.mass / 12 * (arm @ arm * np.eye(3) - np.outer(arm, arm)) if bone.inertia is None else bone.inertia
    tensor[:3, :3], tensor[3:, 3:] = bone.mass * np.eye(3), (own + own.T) / 2
    return resistance.about(tensor, arm / 2 if bone.centre is None else bone.centre - bone.head)


def _extent(
    bones: Sequence[Bone], moves: Bools, skinned: Bools, centre: Floats, body_axes: Floats
) -> tuple[Floats, Floats]:
    """The least and the most along each of the body's axes, less fixed bones with no skin, such as controls."""
    rows = [bone.balls for bone in bones]
    has_balls = any(map(len, rows))
    for bone, is_moving, has_skin in zip(bones, moves, skinned, strict=True):
        if not len(bone.balls) and (has_skin and is_moving if has_balls else has_skin or is_moving):
            rows.append(np.array([[*bone.head, 0], [*bone.tail, 0]]))
    balls = np.concatenate(rows)
    places = (balls[:, :3] - centre) @ body_axes.T
    return (places - balls[:, 3:]).min(axis=0), (places + balls[:, 3:]).max(axis=0)
