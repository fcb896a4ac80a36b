"""A creature as a school: what Blender then plays is held against the library's motions."""

import re
import time

import addon
import bpy
import control_rigs
import numpy as np
import pytest
from addon import schools
from addon.solving.batch import Batch
from keying import bend, content, curve_of, kept, key, reopened
from rigging import fcurves, joints, matrices, rigged, spine
from scenery import add_box, census, draw, link
from swimmers import add_skin, imported, skin_points, swimmer, turn_and_dive

import undula

slow = pytest.mark.slow


def way(length=1.0, lengths=3.0):
    along = np.linspace(-1, lengths, 30)
    return draw(length * np.c_[along, 0.2 * np.sin(along + 1), 0 * along], name="Path")


def fish(**settings):
    creature = addon.add_creature("Fish")
    for name, value in {"preset": "FISH", "length": 1, "kind": "FOLLOW", "frame_end": 48, **settings}.items():
        setattr(creature, name, value)
    creature.path = way() if creature.kind == "FOLLOW" else None
    return creature


def collection(name):
    bpy.context.scene.collection.children.link(found := bpy.data.collections.new(name))
    return found


def line(member, frames):
    """(frames, joints, 3), from head to tail, of a generated rig's bones that hold the skin."""
    names = sorted(bone.name for bone in member.pose.bones if bone.name.startswith("DEF-Spine"))
    placed, lengths = matrices(member, frames, names), np.array([member.data.bones[name].length for name in names])
    return placed[..., :3, 3] + placed[..., :3, 1] * lengths[:, None] / 2


def apart(points, poses):
    """How far points are, at most, from the line of the pose of their frame."""
    starts, edges = poses[:, None, :-1], np.diff(poses, axis=1)[:, None]
    arms = points[:, :, None] - starts
    along = ((arms * edges).sum(axis=-1) / (edges**2).sum(axis=-1)).clip(0, 1)
    return np.linalg.norm(arms - along[..., None] * edges, axis=-1).min(axis=2).max()


def action_of(obj):
    return obj.animation_data.action


def test_members_share_the_body_and_each_plays_its_own_motion_at_its_own_size():
    creature = fish()
    members = schools.make(creature, 3)
    motions, rig = addon.solve(creature), creature.rig.armature
    assert schools.members(creature) == members == list(creature.school.collection.objects)[::2]
    assert {member.data for member in members} == {rig.data}
    assert [[part.data for part in member.children] for member in members] == [[rig.children[0].data]] * 3
    assert len({action_of(member) for member in members}) == len(bpy.data.actions) == 3
    assert rig.children[0].hide_render and not rig.children[0].visible_get()
    assert len({round(member.scale.x, 3) for member in members}) == 3
    for member, motion in zip(members, motions, strict=True):
        poses = motion.resample(48)
        assert apart(line(member, range(1, 49)), poses) < 0.005
        bpy.context.scene.frame_set(20)
        along = (skin_points(member) - poses[19, -1]) @ (poses[19, 0] - poses[19, -1])
        assert np.ptp(along) / np.linalg.norm(poses[19, 0] - poses[19, -1]) ** 2 == pytest.approx(1, abs=0.03)
        assert member.children[0].visible_get() and not member.children[0].hide_render
        assert not member.animation_data.drivers
    assert np.ptp([motion.points[0, 0, 2] for motion in motions]) > 0.05  # a cloud, though the path is level


def test_too_many_are_refused_before_anything_is_made():
    creature = fish(frame_end=240)
    before = census()
    with pytest.raises(addon.SceneError, match=r"5,000 members .* 86,400,000 keys and 12\.4 GB .* to 1,000"):
        schools.make(creature, 5000)
    creature.frame_end = 10_000
    with pytest.raises(addon.SceneError, match=r"keys and .* GB .* to 41, or shorten"):
        schools.make(creature, 300)
    assert census() == before
    assert (creature.school.count, creature.school.enabled) == (30, False)


@pytest.mark.parametrize("count", [0, -3, 2.5, "many", True, float("nan")])
def test_a_count_must_be_a_whole_number(count):
    with pytest.raises(addon.SceneError, match="Count must be a whole number"):
        schools.make(fish(), count)


def test_what_cannot_be_a_school_is_named():
    creature = fish(kind="GAIT")
    with pytest.raises(addon.SceneError, match="somewhere to go"):
        schools.make(creature)
    creature.kind = "FOLLOW"
    with pytest.raises(addon.SceneError, match="Pick a Path"):
        schools.make(creature)
    creature.path, creature.school.variety = way(), float("nan")
    with pytest.raises(addon.SceneError, match=r"Variety .* not a number"):
        schools.make(creature)
    creature.school.variety, creature.school.volume = 0.5, add_box(collection("Sea"), (0, 0, 0), 3, "Tank")
    bpy.data.collections["Sea"].objects.unlink(creature.school.volume)
    with pytest.raises(addon.SceneError, match='"Tank" was deleted'):
        schools.make(creature)
    with pytest.raises(addon.SceneError, match="is not a school"):
        schools.remove(creature)
    assert creature.rig.armature is None


@slow
def test_a_seed_repeats_and_the_count_can_change(scene):
    creature = fish()
    members = schools.make(creature, 3)
    first, before = line(members[1], [1, 30]), census()
    creature.school.seed = 5
    bpy.ops.undula.solve()
    assert np.abs(line(members[1], [1, 30]) - first).max() > 0.05
    creature.school.seed = 0
    bpy.ops.undula.solve()
    assert line(members[1], [1, 30]) == pytest.approx(first, abs=1e-4)
    assert census() == before
    assert schools.make(creature, 5)[:3] == members
    assert schools.make(creature, 3) == members
    assert census() == before


@slow
def test_retiming_plays_the_same_motions_in_other_frames():
    creature = fish(frame_end=41)
    members = schools.make(creature, 2)
    before = [line(member, [1, 21, 41]) for member in members]
    creature.frame_start, creature.frame_end = 11, 91
    bpy.ops.undula.retime()
    assert np.array([line(member, [11, 51, 91]) for member in members]) == pytest.approx(np.array(before), abs=0.005)
    creature.pauses.add().frame_start, creature.pauses[0].frame_end = 40, 50
    addon.retime(creature)
    for member in members:
        assert np.ptp(line(member, [41, 45, 49]), axis=0).max() < 0.005


@slow
def test_removing_leaves_the_scene_as_it_was():
    creature = fish()
    body = addon.skin.add_body(creature)
    addon.solve(creature)
    before, own = census(), content(creature.rig.action)
    schools.make(creature, 2)
    bpy.ops.undula.remove_school()
    assert census() == before
    assert body.visible_get() and not body.hide_render and not creature.school.enabled
    assert content(creature.rig.action) == own
    assert isinstance(addon.solve(creature), undula.Motion)


@slow
def test_no_key_that_the_user_set_on_a_member_is_lost(tmp_path):
    creature = fish()
    jawed, bent, gone = schools.make(creature, 3)
    key(jawed.pose.bones["Jaw"], "rotation_euler", (1, 0), (20, 0.5), index=0)
    bend(bent, "Spine.20", (10, 0.4))
    key(gone.pose.bones["Jaw"], "rotation_euler", (7, 0.25), index=0)
    edited = content(action_of(bent)), content(action_of(gone))
    creature.school.seed = 1
    schools.make(creature, 2)
    assert curve_of(action_of(jawed), "Jaw").evaluate(20) == pytest.approx(0.5)
    assert len(creature.warnings.splitlines()) == 2
    creature = reopened(tmp_path)
    assert all(each in list(map(content, bpy.data.actions)) for each in edited)
    schools.remove(creature)
    assert curve_of(kept(creature), "Jaw").evaluate(20) == pytest.approx(0.5)
    assert len(bpy.data.actions) == 3


@slow
def test_a_change_to_the_model_reaches_every_member_and_what_is_tied_to_them_stays():
    creature = fish()
    member = schools.make(creature, 2)[0]
    key(member.pose.bones["Jaw"], "rotation_euler", (20, 0.5), index=0)
    camera = link("Camera", bpy.data.cameras.new("Camera"))
    camera.parent, camera.parent_type, camera.parent_bone = member, "BONE", "Root"
    creature.rig.armature.children[0].modifiers.new("Smooth", "SUBSURF")
    before = census()
    addon.solve(creature)
    members = schools.members(creature)
    assert census() == before
    assert all("Smooth" in part.modifiers for each in members for part in each.children if part.type == "MESH")
    assert (camera.parent, camera.parent_type, camera.parent_bone) == (members[0], "BONE", "Root")
    assert curve_of(action_of(members[0]), "Jaw").evaluate(20) == pytest.approx(0.5)
    bpy.context.scene.frame_set(30)
    place = np.array(camera.matrix_world)
    schools.remove(creature)
    bpy.context.view_layer.update()
    assert np.array(camera.matrix_world) == pytest.approx(place, abs=1e-5)


@slow
@pytest.mark.parametrize("whole", [True, False])
def test_a_member_that_the_user_deleted_comes_back(whole):
    creature = fish()
    member = schools.make(creature, 2)[1]
    before = census()
    with bpy.context.temp_override(selected_objects=[*member.children, *[member] * whole]):
        bpy.ops.object.delete()
    assert len(schools.members(creature)) == 2 - whole
    addon.solve(creature)
    assert census() == before


@slow
def test_the_users_own_rig_under_a_moved_and_scaled_parent_with_its_own_action():
    rig = spine(rolls=(0.3, 1, 0, -2, 0.5), extra=[("fin", (-0.4, 0, 0), (-0.4, 0.1, 0), "b1", False)])
    add_skin(rig, "Skin", [((-1, 0, 0), (1, 0.08, 0.08))], [f"b{i}" for i in range(5)])
    eye = add_box(collection("Parts"), (0, 0, 0), 0.02, "Eye")
    eye.parent, eye.parent_type, eye.parent_bone, eye.location = rig, "BONE", "b0", (0, -0.2, 0.05)
    rig.parent = link("Holder", None)
    rig.parent.scale, rig.parent.location.y = (0.5, 0.5, 0.5), 0.1
    rig.pose.bones["b2"].rotation_mode = "ZXY"
    bend(rig, "fin", (1, 0), (25, 0.5))
    key(rig, "location", (1, 0), (25, 3), index=2)
    bpy.context.scene.frame_set(1)
    own = content(action_of(rig))
    creature = rigged(rig, preset="EEL", kind="FOLLOW", path=way())
    creature.rig.joints = "BONES"
    members = schools.make(creature, 3)
    for member, motion in zip(members, addon.solve(creature), strict=True):
        assert joints(member, range(1, 26)) == pytest.approx(motion.resample(25), abs=0.004)
        assert member.pose.bones["fin"].rotation_quaternion.z == pytest.approx(np.sin(0.5))
        (copy,) = (part for part in member.children if part.data == eye.data)
        seen = np.linalg.inv(matrices(member, [9], ["b0"])[0, 0]) @ np.array(copy.matrix_world)
        assert seen[:3, 3] == pytest.approx((0, 0.1, 0.05), abs=1e-4)
    assert content(action_of(rig)) == own
    assert (creature.warnings, len(bpy.data.actions)) == ("", 4)


@slow
@pytest.mark.parametrize("build", [control_rigs.copy_transforms, control_rigs.stretch_to, control_rigs.spline_ik])
def test_a_rig_with_controls(build):
    creature = control_rigs.picked(build())
    rig, length = creature.rig.armature, np.ptp(control_rigs.X, axis=0).max()
    creature.kind, creature.path, creature.frame_end = "FOLLOW", way(length, 2), 12
    members = schools.make(creature, 2)
    for member, motion in zip(members, addon.solve(creature), strict=True):
        assert apart(joints(member, range(1, 13), control_rigs.COUNT), motion.resample(12)) < 0.03 * length
        assert all(getattr(each, "target", None) != rig for bone in member.pose.bones for each in bone.constraints)


@slow
@pytest.mark.parametrize("body", ["ray", "own"])
def test_whole_skeletons(body):
    if body == "ray":
        addon.skin.add_ray(creature := fish())
    else:
        creature = swimmer(kind="FOLLOW", frame_end=48)
        creature.path = draw(np.linspace((0, 1.2, 0), (0, -6, 0), 9))
    creature.momentum = creature.rig.steer = creature.rig.trail = 0
    members = schools.make(creature, 3)
    for member, motion in zip(members, addon.solve(creature), strict=True):
        bones = motion.skeleton.bones
        moving = [index for index, bone in enumerate(bones) if bone.name.lower().startswith(("wing.2", "hand"))]
        placed = matrices(member, range(1, 49), [bones[index].name for index in moving])
        tails = motion.resample(48)[:, 1:]
        assert len(moving) == 2
        assert placed[..., :3, 3] == pytest.approx(tails[:, [bones[index].parent for index in moving]], abs=0.01)


@slow
def test_snakes_lie_on_their_ground_whatever_their_size():
    def height(x, y):
        return 0.15 * np.sin(0.8 * x) * np.cos(0.7 * y)

    bpy.ops.mesh.primitive_grid_add(x_subdivisions=60, y_subdivisions=60, size=14)
    for vertex in bpy.context.object.data.vertices:
        vertex.co.z = height(*vertex.co.xy)
    creature = fish(preset="SNAKE", ground=bpy.context.object)
    creature.school.variety = 1
    for member in schools.make(creature, 4):
        for frame in (1, 20, 48):
            bpy.context.scene.frame_set(frame)
            x, y, z = skin_points(member).T
            assert abs((z - height(x, y)).min()) < 0.008


@slow
def test_a_school_roams_in_a_volume_and_needs_no_route():
    creature = fish(kind="REACH")
    creature.school.volume, creature.school.distance = add_box(collection("Sea"), (20, 5, 3), 3, "Tank"), 6
    for member in schools.make(creature, 4):
        points = line(member, range(1, 49))
        assert np.abs(points - (20, 5, 3)).max() < 3
        assert np.linalg.norm(np.diff(points.mean(axis=1), axis=0), axis=1).sum() > 3
    assert bpy.ops.undula.solve.poll()
    assert "Goal" not in bpy.data.objects


@slow
def test_a_school_chases_a_prey_and_reaches_an_empty():
    creature = fish(kind="CHASE")
    creature.prey = link("Prey", None)
    key(creature.prey, "location", (1, (0, -1, 0)), (48, (1, -6, 1)))
    members = schools.make(creature, 4)
    heads = np.array([line(member, [48])[0, 0] for member in members])
    assert (
        np.linalg.norm(heads - (1, -6, 1), axis=1).min() < 1 and heads[:, 1].min() > -6
    )  # the foremost is just behind
    creature.kind, creature.target = "REACH", link("Target", None)
    creature.target.location = (-1, -5, 0)
    addon.solve(creature)
    assert np.mean([line(member, [48])[0, 0] for member in members], axis=0) == pytest.approx((-1, -5, 0), abs=1)


@slow
def test_members_flee_a_predator_that_would_have_hit_one():
    creature = fish()
    creature.path = way(lengths=7)
    members = schools.make(creature, 4)
    middle = line(members[0], [24])[0].mean(axis=0)
    creature.school.predators = collection("Hunters")
    hunter = add_box(creature.school.predators, middle, 0.15, "Hunter")
    key(hunter, "location", (1, middle + np.array([0, -3, 0])), (47, middle + np.array([0, 3, 0])))

    def gap():
        track = [bpy.context.scene.frame_set(frame) or hunter.location[:] for frame in range(1, 49)]
        return min(np.abs(line(each, range(1, 49)) - np.array(track)[:, None]).max(axis=-1).min() for each in members)

    assert gap() < 0.15
    addon.solve(creature)
    assert gap() > 0.25


@slow
def test_a_school_plays_without_the_add_on(tmp_path):
    member = schools.make(fish(), 2)[1]
    name, before = member.name, line(member, [1, 17.5, 48])
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "school.blend"))
    addon.unregister()
    try:
        bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "school.blend"))
        assert line(bpy.data.objects[name], [1, 17.5, 48]) == pytest.approx(before, abs=1e-6)
    finally:
        addon.register()


@slow
def test_only_what_changes_has_keys():
    creature = fish(plane="XY", frame_end=200)
    curves = fcurves(action_of(schools.make(creature, 1)[0]))
    assert not any(each.data_path.endswith("scale") for each in curves)
    assert len(curves) < 24 + 12  # in a plane, a joint turns about one axis
    creature.plane, creature.school.variety = "AUTO", 0
    curves = fcurves(action_of(schools.make(creature, 1)[0]))
    assert sum(len(each.keyframe_points) for each in curves) < 0.7 * 200 * len(curves)  # it hardly pitches or rolls


@slow
@pytest.mark.parametrize("body", ["FISH", "SNAKE", "ray"])
def test_a_member_is_taken_out_with_its_keys_and_then_directed_by_hand(scene, body):
    creature = fish(preset=body.replace("ray", "FISH"))
    if body == "ray":
        addon.skin.add_ray(creature)
    first, member, last = schools.make(creature, 3)
    frames = [1, 10, 30, 48]
    before = {obj: matrices(obj, frames) for obj in (first, member, last)}
    bpy.context.view_layer.objects.active = member.children[0]
    bpy.ops.undula.take_out()
    creature, single = scene.undula.creatures
    assert (single.rig.armature, single.school.enabled, single) == (member, False, scene.undula.active)
    assert schools.members(creature) == [first, last]
    addon.solve(creature)
    assert schools.members(creature) == [first, last]
    for obj, played in before.items():
        assert matrices(obj, frames) == pytest.approx(played, abs=1e-3)

    def middle(placed):
        return placed[..., :3, 3].mean(axis=-2)

    addon.solve(single)
    assert middle(matrices(member, frames))[[0, -1]] == pytest.approx(middle(before[member])[[0, -1]], abs=0.3)
    single.path.data.splines[0].bezier_points[-1].co.y += 1
    single.frame_start, early = 10, matrices(member, [1, 10])
    addon.solve(single)
    assert matrices(member, [1, 10]) == pytest.approx(early, abs=2e-3)
    assert middle(matrices(member, [48]))[0, 1] > middle(before[member])[-1, 1] + 0.5
    schools.remove(creature)
    addon.rig.clear_bake(single)
    assert matrices(member, frames) == pytest.approx(before[member], abs=1e-3)
    assert member.children[0].visible_get()


@slow
def test_a_member_that_is_taken_out_has_its_controls(scene):
    creature = fish()
    member = schools.make(creature, 2)[0]
    for wrong, words in ((creature.path, '"Path" is no member'), (None, "Select one"), (0, "Select one")):
        with pytest.raises(addon.SceneError, match=words):
            schools.take_out(creature, wrong)
    schools.take_out(creature, member)
    before = line(member, [9])[0]
    member.pose.bones["Head"].location.x = 0.1
    moved = np.linalg.norm(line(member, [9])[0] - before, axis=1)
    assert moved[0] > 0.08 and moved[-1] < 1e-4
    with pytest.raises(addon.SceneError, match="is no member"):
        schools.take_out(scene.undula.creatures[0], member)


@slow
def test_solve_all_keeps_a_school_clear_of_another_creature(scene):
    creature = fish()
    creature.path = way(lengths=7)
    members = schools.make(creature, 4)
    middle = line(members[0], [24])[0].mean(axis=0)
    other = fish(preset="EEL")
    other.path = draw(middle + np.linspace((0, -3, 0), (0, 3, 0), 5))
    addon.skin.add_body(other)
    addon.solve(other)

    def gap():
        eel = line(other.rig.armature, range(1, 49))[:, None]
        return min(np.linalg.norm(line(each, range(1, 49))[:, :, None] - eel, axis=-1).min() for each in members)

    assert gap() < 0.08
    bpy.ops.undula.solve_all()
    assert gap() > 0.1
    addon.retime(scene.undula.creatures[0])
    assert gap() > 0.1


@slow
def test_a_long_bake_shows_progress_and_changes_nothing_until_its_last_step():
    creature = fish(frame_end=2000)
    members = schools.make(creature, 2)
    before, creature.school.count = (census(), content(action_of(members[0]))), 12
    batch = Batch([creature])
    while not batch.is_done():
        time.sleep(0.05)
    solved = batch.progress
    batch.prepare()
    assert 0 < solved < batch.progress < 1
    assert (census(), content(action_of(members[0]))) == before
    while not batch.prepare():
        pass
    creature.frame_end = 1000
    assert "were changed while" in str(batch.bake()[1][0][1])
    assert (census(), content(action_of(members[0]))) == before


@slow
def test_a_contact_that_remains_is_told_with_names_and_frame():
    creature = fish(frame_start=101, frame_end=141, obstacles=collection("Things"))
    bpy.ops.mesh.primitive_plane_add(size=60, rotation=(0, np.pi / 2, 0))
    net = bpy.context.object
    net.name = "Net"
    creature.obstacles.objects.link(net)
    key(net, "location", (101, 3.5), (141, -3), index=0)
    schools.make(creature, 2)
    assert re.search(r'"Fish 001" touches "Net" in frame 1[0-4]\d\. ', creature.warnings)


@slow
def test_members_play_what_is_keyed_on_the_model_later():
    creature = fish()
    schools.make(creature, 2)
    model = creature.rig.armature
    key(model.pose.bones["Jaw"], "rotation_euler", (1, 0), (20, 0.5), index=0)
    addon.solve(creature)
    straight = line(schools.members(creature)[1], [20])[0]
    assert [each.pose.bones["Jaw"].rotation_euler.x for each in schools.members(creature)] == [0.5, 0.5]
    key(model.pose.bones["Head"], "location", (1, 0), (20, 0.1), index=0)
    addon.solve(creature)
    assert np.linalg.norm(line(schools.members(creature)[1], [20])[0] - straight, axis=1)[0] > 0.08
    assert creature.warnings == ""
    assert len(bpy.data.actions) == 3


@slow
def test_another_body_replaces_the_members_and_the_first_is_shown_again():
    creature = fish()
    schools.make(creature, 2)
    (first,), creature.rig.armature, creature.preset = creature.rig.armature.children, None, "EEL"
    with pytest.raises(addon.SceneError, match="Pick an Armature"):
        addon.solve(creature)
    second = addon.skin.add_body(creature)
    motions = addon.solve(creature)
    assert [each.children[0].data for each in schools.members(creature)] == [second.data] * 2
    assert apart(line(schools.members(creature)[0], range(1, 49)), motions[0].resample(48)) < 0.005
    assert first.visible_get() and not second.visible_get()


@slow
@pytest.mark.parametrize("moves", ["CHAIN", "SKELETON"])
@pytest.mark.parametrize("model", ["rigify", "m2m_shark"])
def test_the_skin_of_other_peoples_rigs_moves_as_in_a_bake_of_one(shared, model, moves):
    rig = control_rigs.skinned_shark() if model == "rigify" else imported(model)
    creature = control_rigs.picked(rig)
    creature.preset, creature.moves, creature.bank = "SHARK", moves, 0
    length = np.ptp(skin_points(rig), axis=0).max()
    creature.kind, creature.path, creature.frame_end = "FOLLOW", draw(turn_and_dive(0.8 * length)), 30
    creature.school.variety = 0
    member = schools.make(creature, 2)[1]
    addon.bake(creature, addon.solve(creature)[1])
    for frame in (1, 13, 30):
        bpy.context.scene.frame_set(frame)
        assert np.abs(skin_points(member) - skin_points(rig)).max() < 0.004 * length


@slow
def test_solve_all_warns_once_of_two_schools_that_touch():
    schools.make(fish(frame_end=24), 2)
    creatures = bpy.context.scene.undula.creatures
    addon.duplicate_creature(creatures[0], (0, 0, 0.01))
    bpy.ops.undula.solve_all()
    ((late, early),) = re.findall(r'"([^"]+)" touches "([^"]+)" in frame 1\.', creatures[1].warnings)
    assert bpy.data.objects[late] in schools.members(creatures[1])
    assert bpy.data.objects[early] in schools.members(creatures[0])
    creatures[1].path.location.y += 5
    bpy.ops.undula.solve_all()
    assert [each.warnings for each in creatures] == ["", ""]
