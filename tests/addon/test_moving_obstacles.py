"""Animated objects and other creatures as obstacles, judged by the meshes that Blender evaluates in each frame."""

import addon
import bpy
import numpy as np
import pytest
from addon.reading.obstacles import read_moving
from addon.solving import preview
from addon.traffic.animated import may_move
from scenery import add_box, census, creature_between, draw, link, played, settled, short_trip, shown, snake, wave
from touching import contacts, keyed

import undula

FRAMES = range(1, 13)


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


def test_what_cannot_move_is_read_without_a_change_of_frame(scene):
    creature, box = crossing()
    box.animation_data_clear()
    box.location, box.parent = (9, 9, 0), keyed(link("Holder", None), "location", (1, (0, 1, 0)), (9, (0, 1, 0)))
    keyed(box, "hide_render", (1, False), (9, True))
    changes = []
    bpy.app.handlers.frame_change_post.append(lambda *_: changes.append(1))
    (wall,) = addon.make_problem(creature).limits.obstacles
    assert isinstance(wall, undula.Wall) and not changes


def test_an_object_that_has_come_to_rest_counts_where_it_then_is(scene):
    creature, box = crossing(frame_start=101, frame_end=160)
    scene.frame_set(1)
    (wall,) = addon.make_problem(creature).limits.obstacles
    np.testing.assert_allclose(wall.outline[:, 1].min(), each_frame(box, [120])[0, :, 1].min(), atol=1e-5)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda box: box.modifiers.new("Build", "BUILD"), "gains or loses vertices in frame"),
        (lambda box: keyed(box.modifiers.new("Array", "ARRAY"), "count", (1, 1), (9, 1), (10, 2)), "in frame 10"),
        (lambda box: setattr(box.delta_location, "z", np.nan), "not a number"),
    ],
)
def test_an_object_that_cannot_be_followed_is_named(scene, spoil, cause):
    creature, box = crossing()
    spoil(box)
    before = census()
    with pytest.raises(addon.SceneError, match=cause) as caught:
        addon.solve(creature)
    assert (caught.value.object, census(), len(bpy.data.scenes)) == (box, before, 1)


def crossing(**settings):
    """A snake, and a box that crosses its way just as it would pass."""
    settings = {"point_count": 9, "frame_end": 60, "thickness": 4, **settings}
    creature = creature_between(wave(), wave(head=2), **settings)
    creature.obstacles = bpy.data.collections.new("Scenery")
    bpy.context.scene.collection.children.link(creature.obstacles)
    box = add_box(creature.obstacles, (0, 0, 0), 0.12, "Cart")
    return creature, keyed(box, "location", (1, (0.5, -2.5, 0)), (60, (0.5, 2.5, 0)))


def solved_blindly(creature):
    scenery, creature.obstacles = creature.obstacles, None
    addon.solve(creature)
    creature.obstacles = scenery
    return creature.baked


@pytest.mark.slow
def test_a_snake_lets_a_box_pass_and_is_solved_again_to_be_retimed(scene):
    creature, box = crossing()
    assert contacts(solved_blindly(creature), box, 1, 60)
    addon.solve(creature)
    assert not contacts(creature.baked, box, 1, 60) and "Cart" in creature.notes
    np.testing.assert_allclose(played(creature.baked, 60)[0, 0], wave(head=2)[0], atol=0.02)
    creature.frame_end, creature.ease_in = 54, 8
    with pytest.raises(addon.SceneError, match="only in its own frames"):
        addon.choose(creature, 0)
    assert bpy.ops.undula.retime() == {"FINISHED"}
    assert not contacts(creature.baked, box, 1, 60)
    np.testing.assert_allclose(played(creature.baked, 54)[0, 0], wave(head=2)[0], atol=0.02)


def with_phase(creature):
    creature.phase = 0.4


def with_pause(creature):
    pause = creature.pauses.add()
    pause.frame_start, pause.frame_end = 5, 9


def with_one_timed_pose(creature):
    for head in (0.4, 1.85):
        creature.key_poses.add().pose = draw(wave(head=head))
    creature.key_poses[1].use_frame, creature.key_poses[1].frame = True, 58


def with_kept_frames(creature):
    solved_blindly(creature)
    creature.keep_frame, creature.keep = 8, True


def with_a_body(creature):
    addon.skin.add_body(creature)


def in_space(creature):
    creature.space = "SPACE"


def on_a_ground(creature):
    bpy.ops.mesh.primitive_grid_add(size=8, location=(0, 0, -0.02))
    creature.ground = bpy.context.object


@pytest.mark.slow
@pytest.mark.parametrize(
    "change", [with_phase, with_pause, with_one_timed_pose, with_kept_frames, with_a_body, in_space, on_a_ground]
)
def test_the_bake_keeps_clear_whatever_else_is_asked(scene, change):
    creature, box = crossing()
    change(creature)
    baked = solved_blindly(creature)
    skin = baked.children[0] if creature.rig.armature else baked
    assert contacts(skin, box, 1, 60)
    addon.solve(creature)
    assert not contacts(skin, box, 1, 60)
    addon.choose(creature, 0)
    assert not contacts(skin, box, 1, 60)
    if change is with_one_timed_pose:
        np.testing.assert_allclose(played(baked, 58)[0, 0], wave(head=1.85)[0], atol=0.03)
    if change is with_pause:
        np.testing.assert_allclose(*played(baked, 5, 9), atol=1e-4)


@pytest.mark.slow
def test_a_phase_still_shifts_the_beat_among_things_that_move(scene):
    creature, box = crossing()
    box.delta_location.z = 5
    poses = []
    for creature.phase in (0, 0.4):
        addon.solve(creature)
        poses.append(played(creature.baked, 30))
    assert np.abs(poses[0] - poses[1]).max() > 0.05
    np.testing.assert_allclose(played(solved_blindly(creature), 30), poses[1], atol=0.03)


@pytest.mark.slow
def test_a_loop_keeps_clear_and_stays_seamless(scene):
    angles = np.linspace(0, 2 * np.pi, 60)
    creature, box = crossing()
    ring = draw(np.c_[np.cos(angles), np.sin(angles), 0 * angles])
    looping = snake(kind="FOLLOW", path=ring, length=1, frame_end=60, obstacles=creature.obstacles)
    middle = played(solved_blindly(looping), 30)[0].mean(axis=0)
    box.animation_data_clear()
    keyed(box, "location", (20, middle + np.array([0, 0, 1])), (30, middle), (40, middle + np.array([0, 0, 1])))
    assert contacts(looping.baked, box, 1, 61)
    addon.solve(looping)
    assert not contacts(looping.baked, box, 1, 61)
    np.testing.assert_allclose(*played(looping.baked, 1, 61), atol=1e-4)


@pytest.mark.slow
def test_a_whole_skeleton_keeps_clear(scene):
    ray = snake(length=1, frame_end=60)
    skin = addon.skin.add_ray(ray)
    ray.kind, ray.path = "FOLLOW", draw([(0.5, 0, 0), (3.5, 0, 0)])
    addon.solve(ray)
    middle = each_frame(skin, [30])[0].mean(axis=0)
    ray.obstacles = bpy.data.collections.new("Scenery")
    scene.collection.children.link(ray.obstacles)
    box = add_box(ray.obstacles, (0, 0, 0), 0.1)
    keyed(box, "location", (20, middle + np.array([0, 0, 1])), (40, middle - (0, 0, 1)))
    assert contacts(skin, box, 1, 60)
    addon.solve(ray)
    assert not contacts(skin, box, 1, 60)


def test_where_no_way_exists_the_object_and_the_frame_are_named(scene):
    creature, box = crossing(frame_start=11, frame_end=70)
    box.animation_data_clear()
    keyed(box, "location", (11, (1.5, 3, 0)), (70, (1.5, 0, 0)))  # it parks on the target
    with pytest.raises(addon.SceneError, match=r'^"Cart" .* in frame 70') as caught:
        addon.solve(creature)
    assert caught.value.object == box and "time" not in str(caught.value) and creature.baked is None


@pytest.mark.slow
def test_the_preview_leaves_out_what_moves_and_says_so(scene):
    creature, box = crossing()
    scene.frame_set(30)
    box.location.z = 0.01
    scene.undula.preview = True
    assert settled() and "leaves out" in preview.remark()
    assert not preview.state.problem.limits.obstacles and box.location.z == pytest.approx(0.01)
    addon.solve(creature)
    settled()
    assert preview.ghosts() is None and not contacts(creature.baked, box, 1, 60)


@pytest.mark.slow
def test_a_skin_that_the_solver_did_not_know_of_is_warned_of(scene):
    creature, box = crossing()
    box.delta_location.z = 0.2
    addon.solve(creature)
    assert not creature.warnings
    creature.baked.modifiers.new("Fatten", "SOLIDIFY").thickness = -0.15
    addon.solve(creature)
    first = int(np.ceil(contacts(creature.baked, box, 1, 60)[0]))
    assert f'"Snake" touches "Cart" in frame {first}.' in creature.warnings


def test_instances_and_excluded_collections_move_too(scene):
    parts = bpy.data.collections.new("Parts")
    box, holder = add_box(parts, (1, 0, 0), 0.5), carrier()
    keyed(box, "location", (1, (1, 0, 0)), (12, (1, 0, 2)))
    holder.instance_type, holder.instance_collection = "COLLECTION", parts
    scene.collection.children.link(parts)
    bpy.context.view_layer.layer_collection.children["Parts"].exclude = True
    found = {each.name: points_of(each)[[0, -1]].mean(axis=1) for each in read_moving([holder, box], scene, FRAMES)}
    np.testing.assert_allclose(found["Box"], [(1, 0, 0), (1, 0, 2)], atol=1e-5)
    np.testing.assert_allclose(found["Carrier"], [(1, 0, 0), (4, 1, 2)], atol=1e-5)
