"""The generated animals in Blender, and what is measured of other people's models."""

import addon
import bpy
import numpy as np
import pytest
from scenery import shown
from swimmers import imported

from undula import Air, Skeleton
from undula.animation.skins.animals.cat import cat
from undula.animation.skins.animals.ray import ray


@pytest.mark.parametrize("length", [0.002, 3])
def test_the_button_adds_a_ray_that_blender_skins_as_its_weights_say(length):
    creature = addon.add_creature("Ray")
    creature.length = length
    assert bpy.ops.undula.add_ray() == {"FINISHED"}
    rig, skin, body = creature.rig.armature, bpy.data.objects["Ray Body"], ray(length)
    assert creature.moves == "SKELETON" and not bpy.ops.undula.add_ray.poll()
    bpy.context.view_layer.update()
    np.testing.assert_allclose(shown(skin), body.vertices, atol=1e-5 * length)

    rig.pose.bones["Wing.2.L"].location.z = 0.25
    bpy.context.view_layer.update()
    outer = [index for index, bone in enumerate(body.bones) if bone[0] in ("Wing.2.L", "Wing.3.L", "Wing.4.L")]
    moved = np.linalg.norm(shown(skin) - body.vertices, axis=1) / (0.25 * rig.scale.x)
    np.testing.assert_allclose(moved, body.weights[:, outer].sum(axis=1), atol=1e-4)


def test_the_button_adds_a_cat_that_stands_at_the_cursor_and_moves_in_the_air():
    creature = addon.add_creature("Cat")
    creature.length, bpy.context.scene.cursor.location = 0.8, (1, 2, 3)
    assert bpy.ops.undula.add_cat() == {"FINISHED"}
    assert (creature.moves, creature.medium) == ("SKELETON", "AIR")
    bpy.context.view_layer.update()
    skin = shown(bpy.data.objects["Cat Body"])
    np.testing.assert_allclose([*skin.min(axis=0)[1:], skin[:, 1].max()], [1.6, 3, 2.4], atol=1e-5)


@pytest.mark.parametrize("animal", [ray, cat])
def test_an_animal_is_closed_faces_outwards_and_fits_a_game_engine(animal):
    body = animal()
    sides = {(a, b) for face in body.triangles.tolist() for a, b in zip(face, np.roll(face, -1).tolist(), strict=True)}
    assert len(sides) == body.triangles.size and sides == {(b, a) for a, b in sides}
    corners = body.vertices[body.triangles]
    assert np.linalg.det(corners).sum() / 6 > 0.005
    assert (body.weights >= 0).all() and (body.weights.sum(axis=1) == 1).all()
    assert np.count_nonzero(body.weights, axis=1).max() <= 4


def measured(rig, *, named, **keys):
    """Straight from Blender's arrays, with every root and helper left in."""
    graph, bones = bpy.context.evaluated_depsgraph_get(), list(rig.pose.bones)
    places = {bone.name: index for index, bone in enumerate(bones)}
    vertices, triangles, weights = [], [], []
    for obj in (each for each in bpy.data.objects if each.type == "MESH" and each.find_armature() == rig):
        mesh = obj.evaluated_get(graph).to_mesh()
        triangles += [np.add(face.vertices, len(vertices)) for face in mesh.loop_triangles]
        for vertex in mesh.vertices:
            vertices.append(tuple(obj.matrix_world @ vertex.co))
            weights.append(np.zeros(len(bones)))
            for each in vertex.groups:
                weights[-1][places[obj.vertex_groups[each.group].name]] = each.weight
    rows = [
        (
            bone.name * named,
            bone.parent and places[bone.parent.name],
            *(tuple(rig.matrix_world @ end) for end in (bone.head, bone.tail)),
        )
        for bone in bones
    ]
    skeleton = Skeleton.from_skin(rows, np.array(vertices), np.array(triangles), np.array(weights), **keys)
    return skeleton, dict(zip(places, skeleton.bones, strict=True))


@pytest.mark.slow
@pytest.mark.usefixtures("shared")
@pytest.mark.parametrize("named", [True, False])
@pytest.mark.parametrize(
    ("model", "twins", "swims", "steers", "fixed"),
    [
        ("quaternius_manta", ("MidFlipper.L", "MidFlipper.R"), "Flipper", None, "Head Spine1"),
        (
            "kalombo_turtle",
            ("LizardLFrontLegLower_011_23", "LizardRArmLower_022_34"),
            "Upper",
            None,
            "Spine Rib Neck Head",
        ),
        ("m2m_shark", ("front_fin_1_l", "front_fin_1_r"), "tail_5", "front_fin_1", "neck head mouth back_fin fin_0"),
        ("m2m_cat", ("Back_Leg_Upper_L", "Back_Leg_Upper_R"), "Upper", None, "Ear Chin Head Stomach Shoulder"),
    ],
)
def test_other_peoples_models_are_understood(model, twins, swims, steers, fixed, named):
    skeleton, bones = measured(imported(model), named=named)
    moving = {name for name, bone in list(bones.items())[1:] if bone.joint != "fixed"}
    np.testing.assert_allclose([skeleton.forward, skeleton.back], [[0, -1, 0], [0, 0, 1]], atol=0.05)
    assert list(bones)[bones[twins[0]].mirror] == twins[1]
    assert 8 <= len(moving) <= 14 and {name for name in bones if swims in name} <= moving
    assert {name for name in moving if bones[name].steers} == {name for name in bones if steers and steers in name}
    assert [name for name in moving if any(word in name for word in fixed.split())] == []


@pytest.mark.slow
@pytest.mark.usefixtures("shared")
@pytest.mark.parametrize("named", [True, False])
@pytest.mark.parametrize(
    ("model", "moves", "fixed", "dempster"),
    [
        ("m2m_cat", "Spine_2 Tail_Base Leg_Upper Leg_Lower", "Ear Chin Stomach Shoulder Pelvis", {}),
        (
            "m2m_human",
            "spine upperarm lowerarm thigh calf",
            "clavicle index thumb",
            {"pelvis spine clavicle": 49.7, "neck head": 8.1, "upperarm": 5.6, "thigh": 20, "calf": 9.3},
        ),
    ],
)
def test_other_peoples_land_animals_are_understood(model, moves, fixed, dempster, named):
    rig = imported(model)
    rig.data.pose_position = "REST"
    _, bones = measured(rig, named=named, medium=Air())

    def called(words):
        return {name for name in bones if any(word in name for word in words.split())}

    moving = {name for name, bone in list(bones.items())[1:] if bone.joint != "fixed"}
    assert 15 <= len(moving) <= 21 and called(moves) <= moving and not called(fixed) & moving
    for words, percent in dempster.items():
        assert 1 / 1.7 < 100 * sum(bones[name].mass for name in called(words)) / percent < 1.7, words
