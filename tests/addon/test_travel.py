"""A wiggle on the spot travels as resistive force theory says, by an integrator of the tests' own."""

import addon
import bpy
import numpy as np
import pytest
from rigging import fcurves, joints, rigged, spine
from scenery import census, draw, draw_edges, evaluated, link, shown, snake

LAST = 25
EVEN = np.full(12, 2 / 12)


def headings(time, count):
    return 0.7 * np.sin(2 * np.pi * (np.arange(count) / count - time)) + 0.04 * np.arange(count) * time


def shape(time, lengths=EVEN):
    """Complex points, with the head held at the origin."""
    return np.r_[0, np.cumsum(-np.array(lengths) * np.exp(1j * headings(time, len(lengths))))]


def in_space(points):
    return np.stack([points.real, points.imag, 0 * points.real], axis=-1)


def swum(shape_at, grip, steps=300):
    """The last pose: at each instant the body takes the rigid velocity with the least drag."""
    turn, shift = 0.0, 0j
    for time in (np.arange(steps) + 0.5) / steps:
        points, rates = shape_at(time), (shape_at(time + 1e-6) - shape_at(time - 1e-6)) / 2e-6
        edges, rows = np.diff(points), []
        for place in 0.5 + np.array([-1, 1]) / np.sqrt(12):
            where, own = (each[:-1] + place * np.diff(each) for each in (points, rates))
            local = np.stack([1 + 0 * own, 1j + 0 * own, 1j * where, own]) * edges.conj() / np.sqrt(abs(edges))
            rows += [local.real, np.sqrt(grip) * local.imag]
        *columns, own = np.hstack(rows)
        x, y, spin = np.linalg.lstsq(np.transpose(columns), -own / steps, rcond=None)[0]
        turn, shift = turn + spin, shift + np.exp(1j * (turn + spin / 2)) * (x + 1j * y)
    return in_space(np.exp(1j * turn) * shape_at(1) + shift)


@pytest.fixture(scope="module")
def truth():
    return swum(shape, 10)


@pytest.fixture(autouse=True)
def one_cycle(scene):
    scene.frame_end = LAST


def shapes():
    return [(frame, in_space(shape((frame - 1) / (LAST - 1)))) for frame in range(1, LAST + 1)]


def keyed_points():
    obj = draw(in_space(shape(0)), name='Eel "1"')
    for frame, pose in shapes():
        for point, co in zip(obj.data.splines[0].points, pose, strict=True):
            point.co = (*co, 1)
            point.keyframe_insert("co", frame=frame)
    return obj


def shape_keys():
    obj = draw_edges(in_space(shape(0)), [(i, i + 1) for i in range(len(EVEN))])
    obj.shape_key_add()
    for frame, pose in shapes():
        key = obj.shape_key_add(from_mix=False)
        key.data.foreach_set("co", pose.ravel())
        for step, key.value in ((-1, 0), (0, 1), (1, 0)):
            key.keyframe_insert("value", frame=frame + step)
    return obj


def hooks():
    obj = draw(np.zeros((len(EVEN) + 1, 3)) + in_space(shape(0)))
    for index, rest in enumerate(in_space(shape(0))):
        empty, hook = link("Hook", None), obj.modifiers.new("Hook", "HOOK")
        hook.object = empty
        hook.vertex_indices_set([index])
        for frame, pose in shapes():
            empty.location = pose[index] - rest
            empty.keyframe_insert("location", frame=frame)
    return obj


def creature_of(obj, **settings):
    return snake(start=obj, preset="PLAIN", **{"grip": 10, **settings})


def at(obj, frame):
    bpy.context.scene.frame_set(frame)
    return shown(obj)


def keys():
    return {
        action.name: [(curve.data_path, [key.co[:] for key in curve.keyframe_points]) for curve in fcurves(action)]
        for action in bpy.data.actions
    }


def parents():
    return {obj.name: (obj.parent and obj.parent.name, obj.matrix_parent_inverse.copy()) for obj in bpy.data.objects}


@pytest.mark.parametrize("build", [keyed_points, shape_keys, hooks])
def test_a_curve_travels_as_far_as_its_wiggle_pushes_it_and_only_once(scene, build, truth):
    obj = build()
    creature, own = creature_of(obj), keys()
    scene.frame_set(7)
    motion = addon.bake_travel(creature)
    assert scene.frame_current == 7
    assert truth[:, 0].mean() - shape(1).real.mean() > 0.5
    np.testing.assert_allclose(at(obj, 1), in_space(shape(0)), atol=1e-5)
    np.testing.assert_allclose(last := at(obj, LAST), truth, atol=0.02)
    np.testing.assert_allclose(motion.points[-1, [0, -1]], last[[0, -1]], atol=1e-4)
    assert own.items() < keys().items()

    baked = census()
    addon.bake_travel(creature)
    np.testing.assert_allclose(at(obj, LAST), last, atol=1e-5)
    assert census() == baked


def test_quick_bones_are_read_between_frames_and_their_skin_goes_along(scene):
    lengths, scene.frame_end = (0.3, 0.5, 0.2, 0.6, 0.4), 7  # six frames alone would lose a sixth of the travel
    obj = spine(lengths)
    for index in range(len(lengths)):
        bone = obj.pose.bones[f"b{index}"]
        bone.rotation_mode = "XYZ"
        for time in np.linspace(0, 1, 49):
            bone.rotation_euler.z = np.diff(headings(time, len(lengths)), prepend=0)[index]
            bone.keyframe_insert("rotation_euler", index=2, frame=1 + 6 * time)
    skin = draw_edges([(-2, 0, 0)], [])
    skin.vertex_groups.new(name="b4").add([0], 1, "REPLACE")
    skin.modifiers.new("Armature", "ARMATURE").object = obj
    action = obj.animation_data.action
    addon.bake_travel(rigged(obj, grip=3))
    wanted = swum(lambda time: shape(time, lengths), 3)
    np.testing.assert_allclose(joints(obj, [7])[0], wanted, atol=0.004)
    np.testing.assert_allclose(shown(skin)[0], wanted[-1], atol=0.004)
    assert obj.animation_data.action == action


def test_a_body_on_a_wall_of_a_moving_boat_rides_it_and_loses_its_own_slide(truth):
    obj, boat = keyed_points(), link("Boat", None)
    obj.parent, boat.rotation_euler, boat.scale = boat, (np.pi / 2, 0, 0.4), (3, 3, 3)
    for frame, boat.location.z, obj.location.y in ((1, 50, 0), (LAST, 55, 2)):
        boat.keyframe_insert("location", frame=frame), obj.keyframe_insert("location", frame=frame)
    creature, before = creature_of(obj), (census(), parents())
    addon.bake_travel(creature), addon.bake_travel(creature)
    last, matrix = at(obj, LAST), np.linalg.inv(evaluated(boat).matrix_world)
    np.testing.assert_allclose(last @ matrix[:3, :3].T + matrix[:3, 3], truth, atol=0.02)
    assert boat.parent is None
    addon.clear_travel(creature)
    assert (census(), parents()) == before


def test_a_modifier_on_a_smooth_hidden_curve_drives_it_against_its_wave(scene):
    obj = draw([(x, 0, 0) for x in np.linspace(0, 2, 5)], "BEZIER")
    obj.data.bevel_depth, obj.hide_viewport, scene.frame_end = 0.05, True, 12
    wave = obj.modifiers.new("Wave", "WAVE")  # heights that run along +X
    wave.use_y, wave.start_position_x, wave.time_offset = False, -1, -200
    wave.height, wave.width, wave.narrowness, wave.speed = 0.25, 0.5, 4, 0.05
    addon.bake_travel(creature_of(obj))
    scene.frame_set(12)
    assert obj.parent.location.x < 0.85 and abs(obj.parent.location.y) < 1e-6


def test_the_buttons_undo_and_a_new_grip_replaces_the_travel():
    def last():
        return at(bpy.context.scene.undula.active.start, LAST)

    creature_of(keyed_points())
    bpy.ops.ed.undo_push(message="Wiggle")
    before = census()
    bpy.ops.undula.bake_travel("EXEC_DEFAULT", True)
    first = last()
    bpy.context.scene.undula.active.grip = 2
    bpy.ops.undula.bake_travel("EXEC_DEFAULT", True)
    np.testing.assert_allclose(last(), swum(shape, 2), atol=0.02)
    bpy.ops.undula.clear_travel("EXEC_DEFAULT", True)
    np.testing.assert_allclose(last(), in_space(shape(1)), atol=1e-5)
    bpy.ops.ed.undo(), bpy.ops.ed.undo()
    np.testing.assert_array_equal(last(), first)
    bpy.ops.ed.undo()
    np.testing.assert_allclose(last(), in_space(shape(1)), atol=1e-5)
    assert census() == before


def pin(obj):
    limit = obj.constraints.new("LIMIT_LOCATION")
    limit.use_max_x = limit.use_min_x = True


def corkscrew(obj):
    bpy.context.scene.undula.active.space = "PLANE"
    obj.keyframe_insert("rotation_euler", frame=1)
    obj.rotation_euler.y = 1.5
    obj.keyframe_insert("rotation_euler", frame=LAST)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda obj: obj.data.animation_data_clear(), r'"Eel "1"" does not change its shape \(frames 1 to 25'),
        (pin, "ties it to the world"),
        (corkscrew, "does not lie in one plane"),
        (lambda obj: setattr(obj.data.splines[0], "use_cyclic_u", True), r"is closed.*\(frame 1\)"),
        (lambda obj: setattr(bpy.context.scene, "frame_end", 1), "and has 1"),
    ],
)
def test_a_refusal_names_its_cause_and_keeps_the_last_travel(spoil, cause):
    creature = creature_of(obj := keyed_points())
    addon.bake_travel(creature)
    spoil(obj)
    before = census(), parents(), keys()
    with pytest.raises(addon.SceneError, match=cause):
        addon.bake_travel(creature)
    assert (census(), parents(), keys()) == before
