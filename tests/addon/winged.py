"""A ray made of boxes, and made-up motions of a whole skeleton that cost no solve."""

import itertools

import addon
import bpy
import numpy as np
from addon.skeletons.reading import read_skeleton
from rigging import armature, matrices
from scenery import link
from scipy.spatial.transform import Rotation

import undula

TAIL = [f"tail{index}" for index in range(6)]
WINGS = [f"wing{index}.{side}" for side in "LR" for index in range(2)]
BONES = [
    ("root", (0, 0, 0), (0, 0.3, 0), None, False),
    ("body", (0.4, 0, 0), (-0.4, 0, 0), "root", False),
    ("jaw", (0.4, 0, -0.05), (0.55, 0, -0.05), "body", False),
    *(
        (name, (-0.4 - i / 5, 0, 0), (-0.6 - i / 5, 0, 0), TAIL[i - 1] if i else "body", True)
        for i, name in enumerate(TAIL)
    ),
    *(
        (
            f"wing{i}.{side}",
            (0, way * (0.2 + 0.4 * i), 0),
            (0, way * (0.6 + 0.4 * i), 0),
            f"wing0.{side}" if i else "body",
            bool(i),
            0.3,
        )
        for side, way in (("L", 1), ("R", -1))
        for i in range(2)
    ),
]
HALF = {"body": (0, 0.2, 0.08), "jaw": (0, 0.05, 0.02), "tail": (0, 0.03, 0.03), "wing": (0.3, 0, 0.01)}
SIDES = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]


def ray(parents=None, extra=()):
    """It faces +X. `parents` gives some bones another."""
    parents = parents or {}
    obj = armature([(*bone[:3], parents[bone[0]], False) if bone[0] in parents else bone for bone in [*BONES, *extra]])
    points = []
    for name, head, tail, *_ in BONES[1:]:
        ends = np.sort([head, tail], axis=0) + np.outer([-1, 1], HALF[name[:4]])
        points += itertools.product(*ends.T)
    skin = link("Skin", bpy.data.meshes.new("Skin"))
    faces = [np.add(side, first).tolist() for first in range(0, len(points), 8) for side in SIDES]
    skin.data.from_pydata(points, [], faces)
    for index, (name, *_) in enumerate(BONES[1:]):
        skin.vertex_groups.new(name=name).add(range(8 * index, 8 * index + 8), 1, "REPLACE")
    skin.parent, skin.modifiers.new("Armature", "ARMATURE").object = obj, obj
    return obj


def whole(obj, *, root="root", roles=None, **settings):
    creature = addon.add_creature("Ray")
    creature.rig.armature = obj
    creature.rig.root_bone, creature.rig.steer, creature.moves = root, 0, "SKELETON"
    usual = {"jaw": "OWN"} | dict.fromkeys([*WINGS, *TAIL], "SWIMS") if "jaw" in creature.bones else {}
    for name, role in (*usual.items(), *(roles or {}).items()):  # a partner takes the same role
        if creature.bones[name].role != role:  # each change measures the skin again
            creature.bones[name].role = role
    for name, value in {"frame_end": 25, "bank": 0, "momentum": 0, **settings}.items():
        setattr(creature, name, value)
    return creature


def flap(creature, *, beats=2, far=1.0, turn=0.0, periodic=False, skeleton=None, swing=15):
    """Each joint swings up and down, a little after the one before, while the body goes `far` lengths and turns."""
    skeleton = skeleton or read_skeleton(creature).skeleton
    times, first, poses = np.linspace(0, 1, 49), skeleton.bones[0].head, []
    left = np.cross(skeleton.back, skeleton.forward)
    for time in times:
        joints = {}
        for bone in (bone for bone in skeleton.bones[1:] if bone.joint != "fixed"):
            angle = swing * np.cos(2 * np.pi * beats * time - 3 * np.linalg.norm(bone.head - first) / skeleton.length)
            joints[bone.name] = angle if bone.joint == "hinge" else (0, angle, 0)
        way = far * skeleton.length * time * np.sinc(turn * time / (2 * np.pi)) * np.exp(0.5j * turn * time)
        nod = Rotation.from_rotvec(turn * time * skeleton.back) * Rotation.from_rotvec(
            0.1 * np.sin(2 * np.pi * beats * time) * left
        )
        place = first + way.real * skeleton.forward + way.imag * left
        poses.append(skeleton.pose(place, turn=nod.as_rotvec(degrees=True), joints=joints))
    return undula.Motion(
        status="solved",
        energy=1,
        periodic=periodic,
        up=skeleton.back,
        dissipation=undula.Dissipation(np.ones(48), np.ones(48)),
        skeleton=skeleton,
        positions=[pose.position for pose in poses],
        rotations=[pose.rotations for pose in poses],
    )


def misses(creature, motion, names=None):
    """(frames, bones): how far Blender's bones leave the motion's tails, in body lengths."""
    rigged, frames = read_skeleton(creature), range(creature.frame_start, creature.frame_end + 1 + motion.periodic)
    rows = [rigged.deform.index(name) for name in names or rigged.deform]
    moves = matrices(rigged.obj, frames, [rigged.deform[row] for row in rows]) @ np.linalg.inv(rigged.neutral[rows])
    tails = np.array([(*motion.skeleton.bones[row].tail, 1) for row in rows])
    shown = np.einsum("fbij,bj->fbi", moves, tails)[..., :3]
    return np.linalg.norm(shown - motion.resample(len(frames))[:, 1:][:, rows], axis=-1) / motion.skeleton.length
