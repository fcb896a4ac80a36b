"""Rigs with a keyed jump, and the mechanics of what Blender plays, measured without the solver."""

import addon
import bpy
import numpy as np
from addon.skeletons.reading import read_skeleton
from keying import key
from rigging import armature, matrices
from scipy.spatial.transform import Rotation

BONES = [
    ("root", (0, 0, 0), (0, 0.3, 0), None, False),
    ("hips", (0, 0, 1), (0, 0, 1.2), "root", False),
    ("chest", (0, 0, 1.2), (0, 0, 1.5), "hips", True),
    ("head", (0, 0, 1.5), (0, 0, 1.75), "chest", True),
    *(
        bone
        for side, x in (("L", 1), ("R", -1))
        for bone in (
            (f"arm.{side}", (0.2 * x, 0, 1.45), (0.75 * x, 0, 1.45), "chest", False),
            (f"thigh.{side}", (0.1 * x, 0, 1), (0.1 * x, -0.03, 0.5), "hips", False),
            (f"shin.{side}", (0.1 * x, -0.03, 0.5), (0.1 * x, 0, 0.05), f"thigh.{side}", True),
        )
    ),
]


def jumper(obj, first, last, **settings):
    creature = addon.add_creature("Jumper")
    creature.rig.armature = obj
    asked = {"moves": "SKELETON", "medium": "AIR", "flight": "JUMP", "frame_start": first, "frame_end": last}
    for name, value in (asked | settings).items():
        setattr(creature, name, value)
    return creature


def gymnast(turns=1.0, mode="XYZ", height=0.9):
    """A tucked flip from frame 10 to 30, on smooth curves that have no key in either of those."""
    obj = armature(BONES)
    obj.data.bones["root"].use_deform = False
    key_flip(obj, 0, turns, mode, height)
    return obj


def key_flip(obj, offset, turns=1.0, mode="XYZ", height=0.9):
    bones, hips = obj.pose.bones, obj.pose.bones["hips"]
    places = {1: (0, 0, 0), 5: (0, -0.1, 0), 9: (0, -0.05, 0), 17: (0.1, height, 0.5), 32: (0, -0.1, 1), 38: (0, 0, 1)}
    key(hips, "location", *((offset + frame, place) for frame, place in places.items()))
    for frame in (2, 8, 13, 16, 19, 22, 26, 33):
        hips.rotation_mode = "XYZ"
        hips.rotation_euler = 2 * np.pi * turns * np.clip((frame - 8) / 25, 0, 1), 0.1 * np.sin(frame), 0
        if mode == "QUATERNION":
            half = hips.rotation_euler.x / 2
            hips.rotation_mode = mode
            key(hips, "rotation_quaternion", (offset + frame, (np.cos(half), np.sin(half), 0, 0)))
        else:
            hips.keyframe_insert("rotation_euler", frame=offset + frame)
    for name, angle in {"thigh.L": -1.6, "thigh.R": -1.4, "shin.L": 1.8, "shin.R": 1.8, "arm.L": 1.0}.items():
        bones[name].rotation_mode = "XYZ"
        key(bones[name], "rotation_euler", *((offset + f, (a, 0, 0)) for f, a in ((8, 0), (20, angle), (31, 0))))


def mechanics(creature, first=None, last=None):
    """The centre of mass in each frame, the angular momentum in each step, and one that turns the body once."""
    rigged, scene = read_skeleton(creature), bpy.context.scene
    frames = range(first or creature.frame_start, (last or creature.frame_end) + 1)
    moves = matrices(rigged.obj, frames, rigged.deform) @ np.linalg.inv(rigged.neutral)
    kept = [index for index, bone in enumerate(rigged.skeleton.bones) if bone.mass]
    bones, moves, fps = [rigged.skeleton.bones[index] for index in kept], moves[:, kept], scene.render.fps
    masses = np.array([bone.mass for bone in bones])
    places = np.einsum("fbij,bj->fbi", moves, [(*bone.centre, 1) for bone in bones])[..., :3]
    centres = masses @ places / masses.sum()
    arms, momenta, is_known = places - centres[:, None], 0, True
    for index, bone in enumerate(bones):
        turns = Rotation.from_matrix(moves[:, index, :3, :3])
        steps = (turns[1:] * turns[:-1].inv()).as_rotvec()
        # Two frames do not tell the way of a limb that turns by more than a right angle between them.
        is_known &= (np.linalg.norm(steps, axis=1) < np.pi / 2) | (bone.mass < 0.01 * masses.sum())
        middle = (Rotation.from_rotvec(steps / 2) * turns[:-1]).as_matrix()
        momenta += np.einsum("fij,jk,flk,fl->fi", middle, bone.inertia, middle, steps) * fps
        momenta += bone.mass * np.cross(arms[:-1, index], arms[1:, index]) * fps
    assert is_known.mean() > 0.9
    return centres, momenta[is_known], masses @ (arms[0] ** 2).sum(axis=1) * 2 * np.pi * fps / (len(frames) - 1)


def faults(creature, first=None, last=None, gravity=9.81):
    """How far the centre is off the parabola, and by what share of itself or a turn the momentum varies."""
    centres, momenta, turn = mechanics(creature, first, last)
    times = np.arange(len(centres)) / bpy.context.scene.render.fps
    free = centres + np.outer(times**2, (0, 0, gravity / 2))
    off = np.linalg.norm(free - np.linspace(free[0], free[-1], len(free)), axis=1).max()
    return off, np.linalg.norm(momenta - momenta.mean(axis=0), axis=1).max() / max(
        turn, np.linalg.norm(momenta.mean(axis=0))
    )


def around(obj, first, last):
    """The poses outside a range, with sub-frames up to its very ends."""
    gaps = np.r_[0, 0.01, 0.1, 0.3, 0.5, 0.9, np.arange(1, 12, 0.7)]
    return matrices(obj, [*(first - gaps), *(last + gaps)])
