"""A small winged rig of boxes that solves quickly, and strokes for it that are written down."""

import addon
import numpy as np
from addon.skeletons.reading import read_skeleton
from rigging import armature
from scenery import draw, draw_edges

import undula

CORNERS = np.array([(x, y, z) for x in (-1, 1) for y in (-1, 1) for z in (-1, 1)])
SIDES = np.array([(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)])
# It faces +X. Each bone has its head, its tail, its parent and the half sides of its box.
BONES = {
    "body": ((0.3, 0, 0), (-0.3, 0, 0), "root", (0.3, 0.09, 0.04)),
    "tail": ((-0.3, 0, 0), (-0.6, 0, 0), "body", (0.13, 0.05, 0.01)),
    "jaw": ((0.3, 0, -0.02), (0.4, 0, -0.02), "body", (0.02, 0.02, 0.005)),
    "wing.L": ((0, 0.1, 0), (0, 0.4, 0), "body", (0.15, 0.12, 0.008)),
    "wing.R": ((0, -0.1, 0), (0, -0.4, 0), "body", (0.15, 0.12, 0.008)),
    "tip.L": ((0, 0.4, 0), (0, 0.7, 0), "wing.L", (0.1, 0.12, 0.005)),
    "tip.R": ((0, -0.4, 0), (0, -0.7, 0), "wing.R", (0.1, 0.12, 0.005)),
}
WINGS = ["wing.L", "wing.R", "tip.L", "tip.R"]


def winged_rig(*, root=True):
    bones = [(name, head, tail, parent, False) for name, (head, tail, parent, _) in BONES.items()]
    obj = armature([("root", (0, 0, 0), (0, 0.3, 0), None, False)] * root + bones)
    points = [np.add(head, tail) / 2 + CORNERS * half for head, tail, _, half in BONES.values()]
    faces = [SIDES + 8 * index for index in range(len(BONES))]
    skin = draw_edges(np.concatenate(points), [], np.concatenate(faces).tolist(), "Skin")
    for index, name in enumerate(BONES):
        skin.vertex_groups.new(name=name).add(list(range(8 * index, 8 * index + 8)), 1, "REPLACE")
    skin.parent = skin.modifiers.new("Armature", "ARMATURE").object = obj
    if root:
        obj.data.bones["root"].use_deform = False
    return obj


def flapper(obj=None, **settings):
    """A creature that swims with its wings, along a short path."""
    creature = addon.add_creature("Flapper")
    creature.rig.armature = obj or winged_rig()
    creature.moves = "SKELETON"
    for row in creature.bones[1:]:
        row.role = "SWIMS" if row.name in WINGS else "OWN"
    creature.path = draw(np.linspace((-0.6, 0, 0), (1, 0, 0), 5), name="Path")
    for name, value in {"frame_end": 40, **settings}.items():
        setattr(creature, name, value)
    return creature


def strokes(creature, *, move=1.0, turn=0.0, count=2, start=None):
    """A made-up motion that costs no solve: the wings beat, while the body moves and turns by so many degrees."""
    skeleton, poses = read_skeleton(creature).skeleton, []
    for time in np.linspace(0, 1, 49):
        flap, feather = 20 * np.sin(2 * np.pi * count * time), 10 * np.cos(2 * np.pi * count * time)
        joints = {bone.name: (feather, flap, 0) for bone in skeleton.bones[1:] if bone.joint == "ball"}
        place = np.add(skeleton.rest.position if start is None else start, (move * time, 0, 0))
        poses.append(skeleton.pose(place, turn=(0, 0, turn * time), joints=joints))
    return undula.Motion(
        status="solved",
        energy=0,
        up=np.array([0, 0, 1.0]),
        dissipation=undula.Dissipation(np.zeros(48), np.zeros(48)),
        skeleton=skeleton,
        positions=[pose.position for pose in poses],
        rotations=[pose.rotations for pose in poses],
    )
