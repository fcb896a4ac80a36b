"""Through the buttons: an odd input gives what its clean form does, or a message and an unchanged scene."""

import base64
import json
import resource
import zlib
from math import nan
from urllib.parse import unquote

import addon
import bpy
import numpy as np
import pytest
from addon.solving import preview
from addon.solving.batch import Batch
from rigging import matrices, rigged, spine, wriggle
from scenery import add_box, census, creature_between, draw, draw_edges, link, motion_through, played, swimming, wave

ODD = "a\"].b'c/d\\e%s#{x}蛇"
TINY = {"point_count": 5, "steps": 6, "frame_end": 8}
buttons = bpy.ops.undula


def baked_curve(**settings):
    creature = creature_between(wave(), wave(head=0.05), **TINY | settings)
    addon.bake(creature, motion_through(swimming(np.linspace(0, 1, 9), 9)))
    return creature


def baked_rig(**settings):
    creature = rigged(spine(), **TINY | settings)
    creature.rig.joints, creature.target = "BONES", draw(2 * wave(head=0.1, height=0.03), name="Target")
    addon.bake(creature, wriggle())
    return creature


def floor():
    return draw_edges([(-9, -9, -0.5), (9, -9, -0.5), (9, 9, -0.5), (-9, 9, -0.5)], [], [(0, 1, 2, 3)], "Floor")


def rocks(creature):
    creature.obstacles = bpy.data.collections.new("Rocks")
    bpy.context.scene.collection.children.link(creature.obstacles)
    return creature.obstacles


def refusal(button, **options):
    """Press a button that must refuse and change nothing. Return what it says, or else its tooltip does."""

    def state():
        blocks = [block.session_uid for block in (*bpy.data.actions, *bpy.data.objects, *bpy.data.armatures)]
        return census(), blocks, bpy.context.scene.undula.active.solution, bpy.context.scene.frame_current

    before = state()
    with pytest.raises(RuntimeError) as caught:
        button(**options)
    assert "Traceback" not in str(caught.value)
    assert state() == before
    return str(caught.value)


def test_any_setting_that_is_not_a_number_is_named_by_every_button():
    creature = baked_rig()
    for owner in (creature, creature.rig, creature.swings.add()):
        for each in (each for each in owner.bl_rna.properties if each.type == "FLOAT"):
            good = np.array(getattr(owner, each.identifier)).tolist()
            setattr(owner, each.identifier, np.full(np.shape(good), nan).tolist())
            for button in (buttons.solve, buttons.retime, buttons.game_set, buttons.bake_travel):
                assert f'{each.name} of "Snake" is not a number' in refusal(button)
            setattr(owner, each.identifier, good)
    addon.add_creature("Bare").length = nan
    assert "Length of" in refusal(buttons.add_body)


@pytest.mark.parametrize("space", ["PLANE", "SPACE"])
def test_scenery_with_nan_is_named(space):
    creature = baked_curve(space=space)
    add_box(rocks(creature), (0, 3, 0), 0.5).data.vertices[0].co.x = nan
    assert '"Box" point 1 has a bad x' in refusal(buttons.solve)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda ground: ground.data.clear_geometry(), '"Floor" has no faces'),
        (lambda ground: setattr(ground.data.vertices[0].co, "x", nan), '"Floor" point 1 has a bad x'),
        (lambda ground: setattr(ground, "scale", (0, 0, 0)), '"Start" lies beyond the ground'),
        (lambda ground: setattr(ground.location, "x", 100), '"Start" lies beyond the ground'),
        (lambda ground: ground.users_collection[0].objects.unlink(ground), '"Floor" was deleted'),
    ],
)
def test_an_unusable_ground_is_refused(spoil, cause):
    creature = baked_curve(ground=floor())
    spoil(creature.ground)
    assert cause in refusal(buttons.solve)


def test_obstacles_with_no_faces_change_nothing_and_say_so():
    creature = baked_curve()
    buttons.solve()
    clean = played(creature.baked, 4)
    for obj in (draw_edges([(0, -1, 0), (0, 1, 0)], [(0, 1)]), link("Empty", None)):
        (creature.obstacles or rocks(creature)).objects.link(obj)
    buttons.solve()
    np.testing.assert_allclose(played(creature.baked, 4), clean, atol=1e-6)
    assert 'No mesh of "Rocks"' in creature.notes


@pytest.mark.parametrize("form", ["edited", "hidden", "mirrored", "linked"])
def test_a_ground_in_any_form_gives_the_same_problem(form, tmp_path):
    creature = baked_curve(ground=floor())
    clean, ground = addon.make_problem(creature), creature.ground
    if form == "edited":
        ground.location.z = -1
        bpy.context.view_layer.objects.active = ground
        bpy.ops.object.mode_set(mode="EDIT")
        bpy.ops.mesh.select_all(action="SELECT")
        bpy.ops.transform.translate(value=(0, 0, 1))
    elif form == "linked":
        bpy.data.libraries.write(str(tmp_path / "set.blend"), {ground})
        bpy.data.objects.remove(ground)
        with bpy.data.libraries.load(str(tmp_path / "set.blend"), link=True) as (_, taken):
            taken.objects = ["Floor"]
        creature.ground = taken.objects[0]
        bpy.context.scene.collection.objects.link(creature.ground)
    else:
        ground.hide_viewport, ground.scale.y = form == "hidden", -1 if form == "mirrored" else 1
    odd = addon.make_problem(creature)
    np.testing.assert_allclose(odd.start, clean.start, atol=1e-6)
    np.testing.assert_allclose(odd.ground.vertices[:, 2], -0.5, atol=1e-6)


@pytest.mark.parametrize("scale", [(-1, 1, 1), (0, 0, 0)])
def test_a_goal_with_no_clear_rotation_is_refused(scale):
    baked_curve(kind="GAIT", goal=link("Goal", None)).goal.scale = scale
    assert '"Goal" is mirrored or flattened' in refusal(buttons.solve)


def test_a_rig_with_nan_or_no_size_is_named():
    obj = baked_rig().rig.armature
    buttons.clear_bake()
    obj.pose.bones["root"].scale = (0, 0, 0)
    assert '"Rig" has a pose in which a bone of the spine has no length' in refusal(buttons.bake_travel)
    obj.pose.bones["root"].scale, obj.location.x = (1, 1, 1), nan
    assert '"Rig" has a transform or a pose that is not a number' in refusal(buttons.solve)


def test_more_keys_than_memory_holds_are_refused_before_the_solve():
    creature = baked_curve()
    creature.point_count, creature.frame_end = 200, 20_000
    with pytest.raises(addon.SceneError, match="20000 frames, and a bake of 200 points or bones holds at most 2500"):
        addon.make_problem(creature)
    assert "a bake of 200 points or bones" in refusal(buttons.add_body, bones=200)


def test_a_stray_key_does_not_make_a_shot_of_a_million_frames():
    creature = baked_rig()
    buttons.clear_bake()
    creature.rig.match_shot = True
    creature.rig.armature.keyframe_insert("location", frame=-1_000_000)
    with pytest.raises(addon.SceneError, match='The shot of "Rig", from frame -1000000 to 8, has 1000009 frames'):
        addon.make_problem(creature)
    assert "The shot of" in refusal(buttons.retime)


@pytest.mark.parametrize("text", ["?", base64.b64encode(zlib.compress(b"[1]")).decode()])
def test_a_damaged_stored_motion_asks_for_a_solve(text):
    baked_curve().solution = text
    assert "cannot be read. Solve again" in refusal(buttons.retime)


def test_a_timing_that_cannot_be_baked_leaves_no_body_behind():
    baked_curve().ease_in = 100
    assert "Ease In" in refusal(buttons.add_body)


@pytest.mark.parametrize("where", ["solve", "preview"])
def test_a_key_pose_that_is_removed_while_the_child_refuses_it(where, scene):
    creature = baked_curve(limit_curvature=True, max_curvature=8)
    creature.key_poses.add().pose = draw([(0, 0, 0), (-0.55, 0, 0), (-0.05, 0.2, 0)], name="Kink")
    creature.point_count = 9
    if where == "solve":
        batch = Batch([creature])
        creature.key_poses.clear()
        said = str(batch.bake()[1][0][1])
    else:
        scene.undula.preview = True
        preview.tick()
        creature.key_poses.clear()
        preview.state.job.wait()
        preview.tick()
        said = preview.state.message
    assert said.startswith("Key pose 1 ")


def test_odd_names_of_bones_and_constraints_stay_text():
    clean = matrices(baked_rig().rig.armature, [2, 5])
    obj = spine()
    for index, bone in enumerate(obj.data.bones[:]):
        bone.name = f"{index}{ODD}"
    names = obj.data.bones.keys()
    obj.name = obj.pose.bones[2].constraints.new("LIMIT_ROTATION").name = ODD
    creature = rigged(obj, names[1], names[-1], names[0], name=ODD, **TINY)
    addon.bake(creature, wriggle())
    buttons.retime()
    np.testing.assert_allclose(matrices(obj, [2, 5]), clean, atol=1e-6)
    assert obj.animation_data.action.name == ODD and ODD in creature.notes
    buttons.clear_bake()
    assert obj.pose.bones[2].constraints[0].influence == 1


@pytest.mark.parametrize("name", [ODD, "蛇" * 40, ""])
def test_the_next_game_set_replaces_the_clips_under_any_name(name):
    creature = baked_rig(name=name)
    task, titles = addon.rig.game_set.GameSet(creature), ("Forward", "Left", "Right")
    for _ in range(2):
        clips = task.bake(creature, dict.fromkeys(titles, wriggle(periodic=True)))
    assert len(creature.rig.armature.animation_data.nla_tracks) == len(bpy.data.actions) - 1 == 3
    assert [action.name.split()[-1] for action in clips.values()] == list(titles)


def test_binding_again_leaves_no_action_behind():
    creature = baked_curve()
    body = addon.skin.add_body(creature, bones=4)
    count = len(bpy.data.actions)
    addon.skin.bind_mesh(creature, body, bones=4)
    buttons.retime()
    assert len(bpy.data.actions) == count


def test_an_odd_file_name_is_just_that_file_and_its_companions(tmp_path):
    baked_curve()
    stem = 'q"%d#{x}\\é.2'
    for suffix in (".gltf", ".fbx", ".usda", ".abc"):
        buttons.export(filepath=str(tmp_path / f"{stem}{suffix}"))
    found = {str(path.relative_to(tmp_path)) for path in tmp_path.rglob("*") if path.suffix not in (".png", ".bin")}
    assert found == {f"{stem}.gltf", f"{stem}.fbx", f"{stem}.usda", f"{stem}.abc", "textures"}
    document, usd = json.loads((tmp_path / f"{stem}.gltf").read_text()), (tmp_path / f"{stem}.usda").read_text()
    for each in document["buffers"] + document["images"]:
        assert (tmp_path / unquote(each["uri"])).is_file()
    assert (tmp_path / usd.split("@")[1]).is_file()


def test_a_file_that_cannot_be_written_leaves_the_scene_and_the_folder_alone(tmp_path):
    baked_curve()
    (tmp_path / "taken.glb").mkdir()
    assert '"taken.glb" is a folder' in refusal(buttons.export, filepath=str(tmp_path / "taken.glb"))
    assert "name too long" in refusal(buttons.export, filepath=str(tmp_path / f"{'x' * 300}.glb"))
    assert [path.name for path in tmp_path.iterdir()] == ["taken.glb"]


@pytest.mark.parametrize("suffix", [".glb", ".gltf", ".fbx", ".usdc"])  # Blender aborts if Alembic cannot write
def test_a_disk_that_fills_up_leaves_the_last_export_whole(suffix, tmp_path):
    creature = baked_curve()
    addon.export.write(creature, tmp_path / f"snake{suffix}")

    def files():
        return {path: path.is_file() and path.read_bytes() for path in tmp_path.rglob("*")}

    before, limits = files(), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, limits[1]))
    try:
        said = refusal(buttons.export, filepath=str(tmp_path / f"snake{suffix}"))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert "exporter" in said
    assert files() == before


def test_objects_that_are_hidden_by_keys_are_read_all_the_same(scene):
    """As a track is in a gap, and a rig before its entrance."""
    creature = baked_rig(ground=floor())
    buttons.clear_bake()
    creature.rig.match_shot, obj = True, creature.rig.armature
    obj.pose.bones["b2"].rotation_quaternion = (0.995, 0, 0, 0.1)
    obj.keyframe_insert('pose.bones["b2"].rotation_quaternion')
    clean = addon.make_problem(creature)
    obj.pose.bones["b2"].rotation_quaternion = (1, 0, 0, 0)
    for each in (obj, creature.target, creature.ground):
        each.hide_viewport = True
        each.keyframe_insert("hide_viewport")
    scene.frame_set(2)
    hidden = addon.make_problem(creature)
    np.testing.assert_allclose([hidden.start, hidden.target], [clean.start, clean.target], atol=1e-6)
    assert obj.hide_viewport and not obj.animation_data.drivers
