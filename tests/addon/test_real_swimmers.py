"""Artists' models, untuned, on a path that turns and dives."""

import addon
import bpy
import numpy as np
import pytest
from addon.skeletons.reading import read_skeleton
from mathutils.bvhtree import BVHTree
from scenery import draw
from winged import misses

pytestmark = pytest.mark.slow
APART = 0.03  # body lengths between two faces in the neutral pose. Nearer ones meet in any crease


def turn_and_dive(skeleton, lengths=4):
    """From the rear of the body: straight on, and then a quarter turn to the left with a dive of half a length."""
    along = np.linspace(-0.3, 1, 30).clip(0)[:, None]
    left, turn = np.cross(skeleton.back, skeleton.forward), np.pi / 2 * along
    ways = np.cos(turn) * skeleton.forward + np.sin(turn) * left - 0.5 * np.sin(np.pi * along) ** 2 * skeleton.back
    steps = ways / np.linalg.norm(ways, axis=1, keepdims=True) * lengths * skeleton.length / len(ways)
    return skeleton.bones[0].head - skeleton.length / 2 * skeleton.forward + steps.cumsum(axis=0)


class Skin:
    """All the meshes of a rig as Blender deforms them, and which solved bone moves each face."""

    def __init__(self, obj, skeleton):
        self.meshes = [each for each in bpy.data.objects if each.type == "MESH" and each.find_armature() == obj]
        solved, faces, owners = {}, [], []
        for index, bone in enumerate(skeleton.bones):
            solved[bone.name] = solved[skeleton.bones[bone.parent].name] if index and bone.joint == "fixed" else index
        for mesh in self.meshes:
            faces += [np.add(each.vertices, len(owners)).tolist() for each in mesh.data.loop_triangles]
            groups = (max(each.groups, key=lambda group: group.weight).group for each in mesh.data.vertices)
            owners += [solved[mesh.vertex_groups[group].name] for group in groups]
        self.faces, self.owners = np.array(faces), np.array(owners)[faces][:, 0]

    def points(self):
        graph, parts = bpy.context.evaluated_depsgraph_get(), []
        for mesh in (each.evaluated_get(graph) for each in self.meshes):
            values = np.empty(3 * len(mesh.data.vertices), np.float32)
            mesh.data.vertices.foreach_get("co", values)
            parts.append(np.c_[values.reshape(-1, 3), np.ones(len(values) // 3)] @ np.array(mesh.matrix_world)[:3].T)
        return np.concatenate(parts)

    def crossings(self, neutral, apart):
        """The pairs of solved bones whose faces cut each other now, though they were apart."""
        tree = BVHTree.FromPolygons(self.points().tolist(), self.faces.tolist())
        pairs = np.array(tree.overlap(tree), int).reshape(-1, 2)
        first, second = neutral[self.faces[pairs.T]]
        gaps = np.linalg.norm(first[:, :, None] - second[:, None], axis=-1).min(axis=(1, 2))
        return {(one, other) for one, other in self.owners[pairs[gaps > apart]].tolist() if one < other}


def imported(path):
    bpy.ops.import_scene.gltf(filepath=str(path), loglevel=50)
    creature = addon.add_creature()
    creature.rig.armature = obj = next(each for each in bpy.data.objects if each.type == "ARMATURE")
    creature.moves = "SKELETON"
    return creature, obj


@pytest.mark.parametrize("model", ["quaternius_manta", "kalombo_turtle", "m2m_shark"])
def test_it_plays_the_motion_with_no_limb_through_the_body(shared, scene, model):
    creature, obj = imported(shared / f"data/models/{model}.glb")
    rigged = read_skeleton(creature)
    skeleton = rigged.skeleton
    creature.path, creature.bank, creature.frame_end = draw(turn_and_dive(skeleton)), 0, scene.frame_end
    creature.momentum = creature.rig.steer = 0
    motion = addon.solve(creature)
    assert not creature.warnings
    solved = [bone.name for bone in skeleton.bones if bone.joint != "fixed"]
    assert misses(creature, motion, solved).max() < 0.01
    creature.rig.steer = 1
    addon.retime(creature)
    if fins := [bone.name for bone in skeleton.bones if bone.steers]:
        assert misses(creature, motion, fins).max() > 0.01

    skin, found = Skin(obj, skeleton), set()
    action, obj.animation_data.action = obj.animation_data.action, None
    for bone in obj.pose.bones:
        bone.matrix_basis = rigged.samples.basis[bone.name][0].T.tolist()
    neutral, obj.animation_data.action = skin.points(), action
    for frame in range(1, scene.frame_end, 7):
        scene.frame_set(frame)
        found |= skin.crossings(neutral, APART * skeleton.length)
    assert [(skeleton.bones[one].name, skeleton.bones[other].name) for one, other in found] == []

    # The check can fail: a limb that is turned inwards, and is long enough, goes through the body.
    limb = next(
        bone for index, bone in enumerate(skeleton.bones) if bone.name in solved and bone.mirror not in (None, index)
    )
    obj.animation_data.action, bone = None, obj.pose.bones[limb.name]
    bone.rotation_quaternion, bone.scale = (0, 1, 0, 0), 4 * bone.scale
    assert skin.crossings(neutral, APART * skeleton.length)
