"""Creatures in the air, and what Blender shows of their flight."""

import addon
import bpy
import numpy as np
from addon.skeletons.reading import read_skeleton
from keying import key


def faller(obj, **settings):
    creature = addon.add_creature("Faller")
    creature.rig.armature, creature.medium = obj, "AIR"
    for name, value in {"frame_start": 5, "frame_end": 25, **settings}.items():
        setattr(creature, name, value)
    return creature


def key_drop(obj, *, height=3.4, roll=np.pi, frames=(5, 25)):
    """Key the object rolled about its Y and high up, and then upright at the origin."""
    obj.rotation_mode = "XYZ"
    key(obj, "location", (frames[0], (0, 0, height)), (frames[1], (0, 0, 0)))
    key(obj, "rotation_euler", (frames[0], (0, roll, 0)), (frames[1], (0, 0, 0)))


def shown(obj, frames, names=None):
    """The bones' world matrices, (frames, bones, 4, 4)."""
    rows = []
    for frame in frames:
        bpy.context.scene.frame_set(frame)
        rows.append([obj.matrix_world @ obj.pose.bones[name].matrix for name in names or obj.pose.bones.keys()])
    return np.array(rows)


def momenta(creature):
    """Of the evaluated bones, as clouds of six point masses: the centre of mass in each frame, and between frames the
    angular momentum about it, and the sum of the sizes of the points' own."""
    rigged = read_skeleton(creature)
    masses, points, owners = [], [], []
    for index, bone in enumerate(rigged.skeleton.bones):
        if bone.mass:
            spreads, axes = np.linalg.eigh(np.trace(bone.inertia) / 2 * np.eye(3) - bone.inertia)
            arms = (axes * np.sqrt(3 * spreads.clip(0) / bone.mass)).T
            points += [*(bone.centre + arms), *(bone.centre - arms)]
            masses, owners = masses + [bone.mass / 6] * 6, owners + [index] * 6
    frames = range(creature.frame_start, creature.frame_end + 1)
    moves = (shown(rigged.obj, frames, rigged.deform) @ np.linalg.inv(rigged.neutral))[:, owners]
    places = np.einsum("fpij,pj->fpi", moves[..., :3, :3], points) + moves[..., :3, 3]
    centres = np.average(places, axis=1, weights=masses)
    arms = places - centres[:, None]
    own = np.array(masses)[:, None] * np.cross(arms[:-1], arms[1:])
    return centres, own.sum(axis=1), np.linalg.norm(own, axis=-1).sum(axis=1)


def faults(creature, gravity=-9.81):
    """How far the centre of mass is off its parabola, and the angular momentum as a share of the limbs' own."""
    centres, spins, sizes = momenta(creature)
    share = np.linspace(0, 1, len(centres))[:, None]
    seconds = (len(centres) - 1) / bpy.context.scene.render.fps
    arc = centres[0] + share * (centres[-1] - centres[0]) + share * (share - 1) * seconds**2 / 2 * np.r_[0, 0, gravity]
    return np.linalg.norm(centres - arc, axis=1).max(), np.linalg.norm(spins, axis=1).sum() / sizes.sum()
