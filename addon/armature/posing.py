# SPDX-License-Identifier: GPL-3.0-or-later
"""What bones' channels must hold to put them in given places, whatever parents and constraints lie between."""

from typing import Any

import numpy as np
from mathutils import Matrix
from numpy.typing import NDArray

from undula.animation.bones import hinges, transforms

from ..blender import stage
from ..blender.evaluation import evaluate
from ..blender.wiring import Wiring, helpers_following
from .shot import Samples

Matrices = dict[str, NDArray[np.float64]]  # by bone, with a row for each frame
SETTLED = 2e-5  # radians, or shares of the rig's size: a little more than single precision leaves
ROUGH = 3e-4  # likewise: Blender blends two rotations that are nearly alike with an error of up to 1e-4
PROBES = 4  # frames in which Blender checks a forecast
# These act alike in all poses. A limit or an IK may set in between the probes.
SMOOTH = ("COPY_ROTATION", "COPY_TRANSFORMS", "COPY_LOCATION", "COPY_SCALE", "ARMATURE", "CHILD_OF", "STRETCH_TO")


def constraints(obj: Any, driven: list[str], wiring: Wiring | None = None) -> list[Any]:
    """Return those that would override the driven bones' keys. A control's own are part of the rig, and stay on."""
    wiring = wiring or Wiring(obj)
    overridden = [name for name in driven if not wiring.keeps_constraints(name)]
    found = {each for name in overridden for each in wiring.constraints[name]}
    return [each for bone in obj.pose.bones for each in bone.constraints if each in found]


def bases(obj: Any, wanted: Matrices, around: Samples) -> Matrices:
    """Return the `matrix_basis` that puts each bone at its world matrix, while the rest of the rig is as `around`."""
    to_armature = transforms.inverse(around.world)
    poses = {name: to_armature @ matrices for name, matrices in wanted.items()}
    wiring = Wiring(obj)
    parents = {bone.name for name in poses if (bone := wiring.bones[name].parent)} - set(poses)
    above = parents.union(each.name for name in parents for each in wiring.bones[name].parent_recursive) - set(poses)
    if not wiring.is_steered([*above, *filter(wiring.keeps_constraints, poses)]):
        return _by_parents(wiring, poses, around.pose)
    with stage.double(obj) as copy, helpers_following(obj, copy):
        obj.users_scene[0].collection.objects.link(copy)
        count = len(next(iter(poses.values())))
        if count > 2 * PROBES and _is_smooth(wiring, list(poses)):
            # Blender takes a millisecond or more for each frame of each round, so it only checks a few if it can.
            rows = (np.arange(1, PROBES + 1) * 0.618 % 1 * count).astype(int)  # out of step with any beat
            found = _forecast(wiring, poses, around)
            few = Samples(around.world, _at(around.pose, rows), _at(around.basis, rows))
            if _agree(settle(copy, _at(poses, rows), few, ROUGH)[0], _at(found, rows), poses, ROUGH):
                return found
        return settle(copy, poses, around)[0]


def settle(copy: Any, poses: Matrices, around: Samples, within: float = SETTLED) -> tuple[Matrices, Matrices]:
    """Pose a copy of a rig until these bones are in place. Return their bases, and the pose that all bones then have.

    Blender alone knows what constraints do. Each round puts right at least the next bone down from those that are.
    """
    wiring = Wiring(copy)
    added = [name for name in poses if wiring.constraints[name] and wiring.adds_to_keys(name)]
    found = _forecast(wiring, poses, around)
    if animation := copy.animation_data:  # drivers are part of the rig, and stay
        animation.action, animation.use_nla = None, False
    for each in constraints(copy, list(poses), wiring):
        each.enabled = False
    for _ in range(len(poses) + 2):
        shown = posed(copy, around.basis | found)
        last, found = found, _by_parents(wiring, poses, shown)
        for name in added:  # take out what its own constraints add
            bone = wiring.bones[name]
            whole = _basis(bone.bone, shown[name], shown[bone.parent.name] if bone.parent else np.eye(4)[None])
            found[name] = last[name] @ transforms.inverse(whole) @ found[name]
        if _agree(found, last, poses, within):
            break
    return last, shown


def _forecast(wiring: Wiring, poses: Matrices, around: Samples) -> Matrices:
    """Return the bases, as far as they follow from the usual mechanism: hinges, and tails that curl by themselves."""
    known = dict(poses)
    for name in sorted(wiring.upstream(poses), key=lambda name: len(wiring.upstream([name]))):
        bone, pulls = wiring.bones[name].bone, [each for each in wiring.constraints[name] if wiring.is_hinge(each)]
        if pulls and bone.parent and name not in poses:
            rest = np.array(bone.parent.matrix_local.inverted() @ bone.matrix_local)
            pose = _carried(wiring, bone.parent, known, around.pose) @ rest @ around.basis[name]
            for each in pulls:
                target = _carried(wiring, wiring.bones[each.subtarget].bone, known, around.pose)
                if min(np.linalg.det(pose).min(), np.linalg.det(target).min()) > 0:  # or it has no rotation
                    pose = hinges.drawn_to(pose, target, each.influence, moves=each.type == "COPY_TRANSFORMS")
            known[name] = pose
    whole = _by_parents(wiring, known, around.pose)
    found = {name: whole[name] for name in poses}
    for name in poses:
        for each in reversed(wiring.constraints[name]):
            if wiring.is_curl(each) and np.linalg.det(target := (around.basis | whole)[each.subtarget]).min() > 0:
                factors = [getattr(each, f"use_{axis}") * (1 - 2 * getattr(each, f"invert_{axis}")) for axis in "xyz"]
                found[name] = hinges.without_turn(found[name], target, factors)
    return found


def _is_smooth(wiring: Wiring, names: list[str]) -> bool:
    """Whether all that moves these bones acts in every pose, so that a few frames speak for the rest."""
    bones, animation = wiring.upstream(names), wiring.obj.animation_data
    paths = tuple(wiring.bones[name].path_from_id() for name in bones)
    drivers = [each.driver for each in animation.drivers if each.data_path.startswith(paths)] if animation else []
    reads = (target.data_path for driver in drivers for each in driver.variables for target in each.targets)
    kinds = (each.type for name in bones for each in wiring.constraints[name])
    # A driver may read what no key of ours changes: a custom property, or the scale of another control.
    others = tuple(bone.path_from_id("scale") for name, bone in wiring.bones.items() if name not in names)
    is_apart = all(path.endswith('"]') or path.startswith(others) for path in reads)
    return is_apart and all(kind in SMOOTH for kind in kinds)


def _at(matrices: Matrices, rows: NDArray[np.int_]) -> Matrices:
    return {name: each[rows] if len(each) > 1 else each for name, each in matrices.items()}


def _agree(first: Matrices, second: Matrices, poses: Matrices, within: float) -> bool:
    size = max(np.abs(each[:, :3, 3]).max() for each in poses.values())
    return all((np.abs(first[name] - second[name]) < within * np.array([1, 1, 1, size])).all() for name in first)


def posed(copy: Any, given: Matrices) -> Matrices:
    """Return every bone's pose, for each row of the bases."""
    bones, scene = copy.pose.bones, copy.users_scene[0]
    names, count = bones.keys(), max(map(len, given.values()))
    shown = np.empty((count, 16 * len(bones)), np.float32)
    for row in range(count):
        for name, matrices in given.items():
            if row < len(matrices):
                bones[name].matrix_basis = Matrix(matrices[row].tolist())
        evaluate(copy, scene).pose.bones.foreach_get("matrix", shown[row])
    return dict(zip(names, shown.reshape(count, -1, 4, 4).transpose(1, 0, 3, 2).astype(np.float64), strict=True))


def _by_parents(wiring: Wiring, poses: Matrices, others: Matrices) -> Matrices:
    """Return the bases, if each of the other bones keeps its place on the one that carries it."""
    bones = {name: wiring.bones[name].bone for name in poses}
    return {
        name: _basis(bone, poses[name], _carried(wiring, bone.parent, poses, others)) for name, bone in bones.items()
    }


def _carried(wiring: Wiring, bone: Any, poses: Matrices, others: Matrices) -> NDArray[np.float64]:
    if bone is None:
        return np.eye(4)[None]
    if bone.name in poses:
        return poses[bone.name]
    above = next((name for name in wiring.carriers(bone.name) if name in poses), None)
    own = others[bone.name]
    return poses[above] @ (transforms.inverse(others[above]) @ own) if above else own


def _basis(bone: Any, pose: NDArray[np.float64], parent: NDArray[np.float64]) -> NDArray[np.float64]:
    parent_rest = bone.parent.matrix_local if bone.parent else Matrix()
    if bone.use_inherit_rotation and bone.inherit_scale == "FULL" and bone.use_local_location:
        return (
            transforms.inverse(parent @ (transforms.inverse(np.array(parent_rest)) @ np.array(bone.matrix_local)))
            @ pose
        )
    # Blender knows the other kinds of inheritance, a frame at a time.
    return np.array(
        [
            bone.convert_local_to_pose(
                Matrix(own),
                bone.matrix_local,
                parent_matrix=Matrix(above),
                parent_matrix_local=parent_rest,
                invert=True,
            )
            for own, above in zip(pose.tolist(), np.broadcast_to(parent, pose.shape).tolist(), strict=True)
        ]
    )
