# SPDX-License-Identifier: GPL-3.0-or-later
"""The matrices that the driven bones need to follow a motion, in the world and in their own channels."""

import numpy as np

import undula
from undula.animation.acting.layer import Acted
from undula.animation.bones import lines, root_motion, transforms

from ..armature.posing import bases, constraints
from ..armature.rig_pose import RigPose
from ..armature.shot import Samples
from ..armature.skeleton import Floats

__all__ = ["bases", "constraints", "deformations", "targets", "with_own_moves"]


def targets(
    pose: RigPose, motion: undula.Motion, times: Floats, *, is_cycle: bool, in_place: bool, is_clip: bool
) -> dict[str, Floats]:
    """Return each driven bone's world matrix at these times of the motion."""
    bones = pose.skeleton
    data = bones.obj.data.bones
    stretch = lines.stretches(motion.points)
    # A look moves neither the root nor the rear, as it would if the bones were fitted about the new centre.
    lying = motion.lying if isinstance(motion, Acted) else motion
    joints, backs = _fitted(pose, lying, times, stretch=stretch)
    shown, shown_backs = joints, backs
    if lying is not motion:
        shown, shown_backs = _fitted(pose, motion, times, stretch=stretch)
        shown = shown + (joints - shown)[:, -1:] + (motion.at(times) - lying.at(times))[:, -1:]
    moves = deformations(pose, shown, motion.up if shown_backs is None else shown_backs, stretch=stretch)
    if is_cycle:
        glide = root_motion.glide(lying.points, *root_motion.screw(lying), times)
        carriers = glide @ root_motion.carriers(joints[0], motion.up, None if backs is None else backs[0])
        if in_place:
            moves, carriers = transforms.inverse(glide)[:, None] @ moves, np.tile(carriers[0], (len(times), 1, 1))
    else:
        carriers = root_motion.carriers(joints, motion.up, backs)

    found = {
        name: moves[:, index] @ (pose.rest_to_world @ np.array(data[name].matrix_local))
        for name, index in bones.segments.items()
    }
    if bones.root:
        posed = pose.samples.world[0] @ pose.samples.pose[bones.root][0]
        # A game steers a clip by its root, which must therefore set off just as it stands.
        seat = carriers[0] if is_clip else _seat(pose, in_space=backs is not None)
        found[bones.root] = carriers @ transforms.inverse(seat) @ posed
    return found


def with_own_moves(pose: RigPose, wanted: dict[str, Floats], around: Samples) -> dict[str, Floats]:
    """Let a mouth or a foot that the animator has posed or keyed keep its place on its segment, frame by frame."""
    bones, found = pose.skeleton, dict(wanted)
    data = bones.obj.data.bones
    above = {each.name for name in (*bones.spine, *bones.controls) for each in data[name].parent_recursive}
    for name in wanted.keys() & bones.riders.keys() - above:
        if not (data[name].use_connect or np.allclose(around.basis[name], np.eye(4), atol=1e-5)):
            seat = bones.spine[bones.riders[name]]
            at_rest = np.array(data[name].matrix_local.inverted() @ data[seat].matrix_local)
            own = at_rest @ np.linalg.pinv(around.pose[seat]) @ around.pose[name]
            # Blender hides a part by a scale of 0, from which no rotation can be read.
            found[name] = wanted[name] @ own if np.linalg.det(own).min() > 0 else wanted[name]
    return found


def deformations(pose: RigPose, joints: Floats, up: Floats, *, stretch: bool) -> Floats:
    """Return what takes each segment from its rest in the world to the joints, with one `up` or one for each."""
    bones = pose.skeleton
    # Loose bones can slide apart. Connected ones must scale, and only an even scale does not shear their children.
    loose = not (bones.controls or any(bones.obj.data.bones[name].use_connect for name in bones.spine))
    is_laid = up.ndim == 1 or pose.backs is None
    return transforms.deformations(pose.rest, pose.up, joints, up, scale=stretch and not loose, loose=loose and is_laid)


def _fitted(pose: RigPose, motion: undula.Motion, times: Floats, *, stretch: bool) -> tuple[Floats, Floats | None]:
    """Return the joints, and the bones' backs if the motion leaves its plane."""
    poses = motion.at(times)
    backs = None if motion.normals is None else lines.backs(poses, motion.normals_at(times), pose.lengths)
    return lines.fitted(poses, pose.lengths, stretch=stretch), backs


def _seat(pose: RigPose, *, in_space: bool) -> Floats:
    """Return the carrier of the rig's own pose, measured as the motion's are."""
    if not in_space:
        return root_motion.carriers(pose.flat, pose.up)
    if pose.backs is None:
        return root_motion.carriers(pose.flat, pose.up, np.tile(pose.up, (len(pose.lengths), 1)))
    return root_motion.carriers(pose.posed, pose.up, pose.backs)
