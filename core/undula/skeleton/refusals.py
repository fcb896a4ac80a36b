"""Skeletons that cannot swim or fly, and poses that a skeleton cannot take, are refused with the bone and the cause."""

import numpy as np

from ..checking import checks
from ..errors import InputError
from ..geometry.arrays import Floats, Ints
from . import kinematics, resistance
from .layout import Layout
from .pose import Pose
from .tree import Skeleton, called

LEEWAY = np.radians(0.25)  # how far a pose may be from one that the joints allow; it is then taken as that one
LEAST_COST = 1e-9  # of a motion, beside those of the joints that make it


def check_swimmer(skeleton: Skeleton) -> None:
    layout = skeleton._layout
    check_drag(layout)
    if len(layout.moving) < 3:
        has = "no joint that moves: all are fixed"
        if len(layout.moving) == 2:
            has = f"only one joint that moves, that of {called(skeleton.bones, layout.moving[1])}"
        raise InputError("skeleton", f"has {has}; swimming takes at least two, since going back and forth gets nowhere")
    _check_joints(skeleton, layout, "a drag")


def check_flyer(skeleton: Skeleton) -> None:
    layout = skeleton._layout.in_air
    check_mass(layout)
    if len(layout.moving) < 2:
        raise InputError("skeleton", "has no joint that moves: all are fixed")
    _check_joints(skeleton, layout, "a mass, an inertia")


def _check_joints(skeleton: Skeleton, layout: Layout, weight: str) -> None:
    owners, metric = _metric(layout)
    sizes = np.bincount(owners, metric.diagonal())[owners] ** 0.5
    costs, ways = np.linalg.eigh(metric / np.outer(*[np.where(sizes > 0, sizes, 1)] * 2))
    if costs[0] < LEAST_COST:
        bone = int(owners[6 + np.abs(ways[6:, 0]).argmax()])
        cause = f"{called(skeleton.bones, bone)} can turn at no cost; give it {weight} or a bend, or fix it"
        raise InputError("skeleton", cause, bone)


def check_drag(layout: Layout) -> None:
    """That the medium resists every motion of the body as a whole."""
    if not layout.drag.any():
        raise InputError("skeleton", "has no skin: no bone has a drag, so nothing pushes against the medium")
    _check_whole(layout, "a drag")


def check_mass(layout: Layout) -> None:
    if not layout.inertia.any():
        raise InputError("skeleton", "has no mass: in air, its bones need one")
    _check_whole(layout.in_air, "an inertia")


def _check_whole(layout: Layout, weight: str) -> None:
    whole = resistance.about(layout.drag, layout.heads - layout.heads[0]).sum(axis=0)
    units = np.repeat([1, 1 / layout.length], 3)
    costs, ways = np.linalg.eigh(whole * units * units[:, None])
    if not costs[0] > LEAST_COST * costs[-1] or not 1e-60 < costs[-1] < 1e60:
        is_shift = np.linalg.norm(ways[3:, 0]) < 1e-3
        way = ways[:3, 0] if is_shift else ways[3:, 0] / np.linalg.norm(ways[3:, 0])
        words = f"{'a shift along' if is_shift else 'a turn about'} ({', '.join(f'{x:g}' for x in way.round(2) + 0.0)})"
        cause = f"nothing resists {words}" if 1e-60 < costs[-1] < 1e60 else "it is too far from 1 to compute with"
        raise InputError("skeleton", f"has {weight} that is not positive: {cause}")


def _metric(layout: Layout) -> tuple[Ints, Floats]:
    """The bone of each degree of freedom, the root's six first, and the dissipation's matrix on them at rest."""
    bones, numbers = np.nonzero(layout.free)
    axes, size = layout.axes[bones, numbers], layout.length
    is_above = np.eye(len(layout.parents), dtype=bool)[:, bones]
    metric = np.diag(np.append(np.zeros(3), layout.bend[bones, numbers] * (bones > 0)))
    for bone, drag in zip(layout.moving, layout.merged_drag, strict=True):
        is_above[bone] |= is_above[layout.carriers[layout.parents[bone]]]
        turns = np.hstack([np.cross(axes, layout.heads[bone] - layout.heads[bones]), axes]) * is_above[bone, :, None]
        twists = np.vstack([size * np.eye(3, 6), turns])
        metric += twists @ drag @ twists.T
    return np.append([0, 0, 0], bones), metric


def check_count(skeleton: Skeleton, key: str, pose: object, index: int | None = None) -> Pose:
    which = "" if index is None else f"pose {index + 1} "
    if not isinstance(pose, Pose):
        cause = f"{which}must be a Pose, with a position and rotations, for a skeleton; not {checks.shown(pose)}"
        raise InputError(key, cause, index)
    if len(pose.rotations) != len(skeleton.bones):
        cause = f"{which}has {len(pose.rotations)} rotations, but the skeleton has {len(skeleton.bones)} bones"
        raise InputError(key, cause, index)
    return pose


def check_pose(skeleton: Skeleton, key: str, pose: object, index: int | None = None) -> None:
    layout = skeleton._layout
    angles = kinematics.joints(layout, check_count(skeleton, key, pose, index).rotations)
    gaps = np.linalg.norm(angles - kinematics.allowed(layout, angles), axis=1)
    if gaps.max() <= LEEWAY:
        return
    bone = int((gaps > LEEWAY).argmax())
    name, turn, free = called(skeleton.bones, bone), np.degrees(angles[bone]), layout.free[bone]
    least, most = np.degrees(layout.ranges[bone]).T
    if not free.any():
        cause = f"turns {name} by {np.linalg.norm(turn):.3g}° against its parent, but it is fixed"
    elif free.sum() == 1 and (off := np.linalg.norm(turn[~free])) > np.degrees(LEEWAY) / 2:
        cause = f"turns {name} {off:.3g}° off its hinge's axis"
    elif (beyond := np.maximum(turn - most, least - turn)).max() > np.degrees(LEEWAY) / 2:
        axis = beyond.argmax()
        about = "" if free.sum() == 1 else f" about its {('first', 'second', 'third')[axis]} axis"
        cause = f"turns {name} {beyond[axis]:.3g}° past its limits{about}"
    else:
        cause = f"turns {name} by {np.linalg.norm(turn):.3g}°, but its range is {np.degrees(layout.cones[bone]):g}°"
    raise InputError(key, cause if index is None else f"pose {index + 1} {cause}", index)
