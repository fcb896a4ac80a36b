# SPDX-License-Identifier: GPL-3.0-or-later
"""What an animator is told of a rig after a bake."""

from typing import Any

import numpy as np

import undula
from undula.animation import sidewinding
from undula.animation.acting.layer import Acted
from undula.animation.bones import lines, transforms
from undula.geometry import polyline
from undula.media import load_of

from ..armature import skeleton
from ..armature.rig_pose import RigPose
from ..blender import ledger
from . import bone_matrices

REARED = 0.05  # body lengths
RESIZED = 0.02  # of the length
EXACT = 0.001  # body lengths
SAMPLES = 8


def slip(first: RigPose, motion: undula.Motion) -> float:
    joints = lines.fitted(motion.points, first.lengths, stretch=lines.stretches(motion.points))
    if load := load_of(motion.medium):
        return sidewinding.slide(load, joints, lines.backs(motion.points, motion._normals(), first.lengths))
    return lines.slip(joints)


def notes(creature: Any, first: RigPose, motion: undula.Motion) -> list[str]:
    bones = first.skeleton
    obj, count = bones.obj, len(bones.spine)
    lying = motion.lying if isinstance(motion, Acted) else motion  # a lifted head does not slip
    found = [f"The {count} bones slip sideways by {slip(first, lying):.0%} of their movement."]
    if load_of(lying.medium):
        found = [f"Where they touch, the {count} bones slide at {slip(first, lying):.0%} of the body's speed."]
    elif motion.points.shape[1] > count + 1:
        found[0] += f" They follow a finer body, which slips by {lines.slip(lying.points):.0%}."
    if abs(polyline.length(motion.points[0]) / first.lengths.sum() - 1) > RESIZED:
        found.append("The rig is not as long as the body that was solved, so it skates. Solve again.")
    if creature.start is None and first.backs is None and np.ptp(first.posed @ first.up) > REARED * first.lengths.sum():
        found.append("The rig's pose is not flat, so it was laid down.")
    if bones.is_steered:
        found.append(_controls(creature, first, motion))
    elif set(bones.controls) - set(bones.spine):
        found.append("The rig's controls cannot bend it into a wave, so the bones of its spine are keyed too.")
    remarks = {
        "These bones are keyed to move with the spine": list(bones.riders),
        "These bones lose the scale that you gave them, until the bake is cleared": _rescaled(first),
    }
    return found + listed(remarks | of_any_rig(obj, bones.driven, bones.spine))


def of_any_rig(obj: Any, driven: list[str], deform: list[str]) -> dict[str, list[str]]:
    return {
        "These constraints are keyed off, until the bake is cleared": [
            each.name for each in bone_matrices.constraints(obj, driven)
        ],
        "These bendy bones will be straight in glTF, FBX and USD": [
            name for name in deform if obj.data.bones[name].bbone_segments > 1
        ],
    }


def listed(remarks: dict[str, list[str]]) -> list[str]:
    """Return each remark that has any names, with the first few."""
    found = []
    for remark, each in remarks.items():
        if names := list(dict.fromkeys(each)):
            found.append(f"{remark}: {', '.join(names[:4])}{' and more' if len(names) > 4 else ''}.")
    return found


def _rescaled(first: RigPose) -> list[str]:
    """Return the bones of the body that are posed or keyed to another size. The one that holds it all sets its size."""
    bones = first.skeleton
    pose, curves = bones.obj.pose.bones, ledger.playing(bones.obj).own_curves()
    holders = [bones.holder, *(each.name for each in pose[bones.holder].parent_recursive)] if bones.holder else []

    def scales(name: str) -> list[float]:
        keys = [key.co.y for each in curves.get(pose[name].path_from_id("scale"), ()) for key in each.keyframe_points]
        return [*keys, *np.linalg.norm(first.samples.basis[name][0, :3, :3], axis=0)]

    names = [name for name in bones.segments if name not in bones.riders and name not in holders]
    return [name for name in names if not np.allclose(scales(name), 1, atol=RESIZED)]


def _controls(creature: Any, first: RigPose, motion: undula.Motion) -> str:
    """Say how well the deform bones follow, as measured on the rig in some of the motion's poses."""
    times, stretch = np.linspace(0, 1, SAMPLES), lines.stretches(motion.points)
    poses = motion.at(times)
    up = motion.up if motion.normals is None else lines.backs(poses, motion.normals_at(times), first.lengths)
    moves = bone_matrices.deformations(first, lines.fitted(poses, first.lengths, stretch=stretch), up, stretch=stretch)
    local = transforms.inverse(first.samples.world[0]) @ moves @ first.rest_to_world
    miss = skeleton.miss(creature, first.skeleton, local, first.samples)
    kept = f"The keys are on {len(first.skeleton.controls)} of the rig's controls"
    return (
        f"{kept}, which leave the spine up to {miss:.1%} of its length off the motion." if miss > EXACT else f"{kept}."
    )
