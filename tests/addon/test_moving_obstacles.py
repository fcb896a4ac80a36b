"""Animated objects and other creatures as obstacles, judged by the meshes that Blender evaluates in each frame."""

import addon
import bpy
import numpy as np
import pytest
from addon.reading.obstacles import read_moving
from addon.traffic.animated import may_move
from scenery import add_box, census, link, short_trip, shown

FRAMES = range(1, 13)


def keyed(owner, path, *keys):
    for frame, value in keys:
        setattr(owner, path, value)
        owner.keyframe_insert(path, frame=frame)
    return owner


def carrier():
    return keyed(link("Carrier", None), "location", (1, (0, 0, 0)), (12, (3, 1, 0)))


def by_keys(box):
    keyed(box, "rotation_euler", (1, (0, 0, 0)), (12, (1, 2, 0)))
    keyed(box, "scale", (1, (1, 1, 1)), (12, (1, 2, 3)))


def by_parent(box):
    box.parent = carrier()


def by_constraint(box):
    box.constraints.new("COPY_LOCATION").target = carrier()


def by_driver(box):
    box.driver_add("location", 1).driver.expression = "frame / 4"


def by_shape_key(box):
    box.shape_key_add()
    key = box.shape_key_add()
    key.data[0].co.x -= 2
    keyed(key, "value", (1, 0), (12, 1))


def by_armature(box):
    bpy.ops.object.armature_add()
    rig = bpy.context.object
    box.vertex_groups.new(name="Bone").add([0, 1, 2], 1, "REPLACE")
    box.modifiers.new("Armature", "ARMATURE").object = rig
    keyed(rig.pose.bones[0], "location", (1, (0, 0, 0)), (12, (2, 0, 0)))


def by_falling(box):
    bpy.context.view_layer.objects.active = box
    bpy.ops.rigidbody.object_add()


def by_nodes(box):
    tree = bpy.data.node_groups.new("Drift", "GeometryNodeTree")
    for side in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=side, socket_type="NodeSocketGeometry")
    kinds = ("NodeGroupInput", "GeometryNodeSetPosition", "NodeGroupOutput", "GeometryNodeInputSceneTime")
    first, move, last, time = map(tree.nodes.new, kinds)
    tree.links.new(first.outputs[0], move.inputs[0])
    tree.links.new(move.outputs[0], last.inputs[0])
    tree.links.new(time.outputs[0], move.inputs["Offset"])
    box.modifiers.new("Drift", "NODES").node_group = tree


WAYS = [by_keys, by_parent, by_constraint, by_driver, by_shape_key, by_armature, by_falling, by_nodes]


def each_frame(obj, frames=FRAMES):
    rows = []
    for frame in frames:
        bpy.context.scene.frame_set(frame)
        rows.append(shown(obj))
    return np.array(rows)


def points_of(moving):
    if moving.transforms is None:
        return moving.points
    return moving.points @ moving.transforms[:, :3, :3].swapaxes(1, 2) + moving.transforms[:, None, :3, 3]


@pytest.mark.parametrize("is_hidden", [False, True])
@pytest.mark.parametrize("move", WAYS)
def test_an_object_is_read_as_it_plays_whatever_moves_it(scene, move, is_hidden):
    box = add_box(scene.collection, (1, 0, 0), 0.5)
    assert not may_move([box])
    move(box)
    truth = each_frame(box)
    assert np.ptp(truth, axis=0).max() > 0.1
    box.hide_viewport = is_hidden
    scene.frame_set(5)
    before = census()
    (moving,) = read_moving([box], scene, FRAMES)
    np.testing.assert_allclose(points_of(moving), truth, atol=1e-5)
    assert (moving.name, scene.frame_current, census(), len(bpy.data.scenes)) == ("Box", 5, before, 1)


@pytest.mark.parametrize("has_simulation", [False, True])
def test_reading_keeps_the_edits_that_are_not_keyed(scene, has_simulation):
    box, other = add_box(scene.collection, (1, 0, 0), 0.5), carrier()
    by_keys(box)
    if has_simulation:  # for which the scene itself must play
        by_falling(add_box(scene.collection, (9, 0, 0), 0.5))
    scene.frame_set(5)
    box.rotation_euler.z, other.location.z = 0.5, 7
    read_moving([box], scene, FRAMES)
    bpy.context.view_layer.update()
    assert (box.rotation_euler.z, other.matrix_world.translation.z) == (0.5, 7)


@pytest.mark.parametrize("has_body", [False, True])
def test_a_creature_is_read_as_balls_that_hold_its_skin_closely(scene, has_body):
    creature = short_trip(frame_end=12, thickness=6)
    addon.solve(creature)
    skin = addon.skin.add_body(creature) if has_body else creature.baked
    (balls,) = read_moving([creature.baked], scene, FRAMES)
    assert balls.triangles is None and max(balls.radius) < 0.06
    for centres, vertices in zip(balls.points, each_frame(skin), strict=True):
        outside = (np.linalg.norm(vertices[:, None] - centres, axis=-1) - balls.radius).min(axis=1)
        assert outside.max() < 0.01
