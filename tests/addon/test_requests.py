"""What the panel asks of the library, and whom it blames. Nothing here waits for a search."""

import addon
import bpy
import numpy as np
import pytest
from scenery import add_box, census, draw, link, motion_through, shown, snake, wave

import undula

STRAIGHT = wave(2, height=0)


@pytest.fixture
def creature(scene):
    creature = snake(start=draw(STRAIGHT, name="Start"), target=draw(wave(2, head=3, height=0), name="Target"))
    creature.obstacles = bpy.data.collections.new("Rocks")
    scene.collection.children.link(creature.obstacles)
    return creature


@pytest.mark.parametrize("name", undula.presets.ALL)
def test_a_preset_fills_the_settings_with_the_librarys_figures(creature, name):
    if name != "snake":  # which a creature starts on
        creature.preset = name.upper()
    problem, preset = addon.make_problem(creature), undula.presets.ALL[name]
    assert len(problem.start) == preset.points
    for key in ("anisotropy", "bend", "rigid", "thickness", "waves", "amplitude", "beats", "steady_head"):
        np.testing.assert_allclose(getattr(problem.model, key) or 0, getattr(preset, key) or 0, rtol=1e-6)
    for key in ("head_first", "solid", "max_curvature"):
        assert getattr(problem.limits, key) == pytest.approx(getattr(preset.limits, key))


def test_the_style_can_be_edited(creature):
    creature.waves, creature.beats, creature.amplitude = 4, 6, (10, 20, 30)
    bpy.ops.undula.remove_row(rows="swings", index=1)
    bpy.ops.undula.add_swing()
    problem = addon.make_problem(creature)
    assert (problem.model.waves, problem.model.beats, problem.model.amplitude) == (4, 6, (10, 30, 30))
    assert len(problem.start) > 40


@pytest.mark.parametrize("kind", ["POLY", "BEZIER"])
@pytest.mark.parametrize(("bevel", "largest"), [(0, 0.025), (0.02, 0.04)])
def test_the_start_curves_radius_is_the_thickness_of_the_model_and_the_bake(creature, kind, bevel, largest):
    creature.start = start = draw(STRAIGHT, kind)
    spline = start.data.splines[0]
    (spline.bezier_points or spline.points)[1].radius = 2
    start.data.bevel_depth, start.scale = bevel, (3, 3, 3)
    creature.shape, creature.thickness, creature.swap_start = "CURVE", 5, True
    problem = addon.make_problem(creature)
    np.testing.assert_allclose(problem.model.radii([0, 0.5, 1]), largest * np.array([1, 0.75, 0.5]), rtol=1e-2)
    tube = shown(addon.bake(creature, motion_through(np.stack([problem.start] * 3))))
    for x, share in ((-3, 1), (0, 0.5)):
        assert tube[np.abs(tube[:, 0] - x) < 1e-3, 2].max() == pytest.approx(3 * largest * share, rel=1e-2)


def test_obstacles_are_read_as_evaluated_with_instances_and_hidden_ones(creature):
    rocks = creature.obstacles
    array = add_box(rocks, (1, 1, 0), 0.1, "Row").modifiers.new("Array", "ARRAY")
    array.relative_offset_displace = (2, 0, 0)
    add_box(rocks, (1, 2, 0), 0.1, "Hidden").hide_viewport = True
    add_box(rocks, (1, 3, 0.1), 0.1, "Standing")
    add_box(rocks, (1, 0, 1), 0.1, "Overhead")
    add_box(rocks, (0, 0, -9), 9, "Floor")
    instancer = bpy.data.objects.new("Instancer", None)
    instancer.instance_type, instancer.instance_collection = "COLLECTION", bpy.data.collections.new("Asset")
    instancer.location = (0, 4, 0)
    add_box(instancer.instance_collection, (1, 0, 0), 0.1)
    rocks.objects.link(instancer)
    before = census()
    walls = addon.make_problem(creature).limits.obstacles
    found = sorted((wall.name, *wall.outline.min(axis=0)[:2].round(4)) for wall in walls)
    assert found == [
        ("Hidden", 0.9, 1.9),
        ("Instancer", 0.9, 3.9),
        ("Row", 0.9, 0.9),
        ("Row", 1.3, 0.9),
        ("Standing", 0.9, 2.9),
    ]
    assert census() == before


def rock_on_the_target(creature):
    add_box(creature.obstacles, (1, 1, 0), 0.1)
    return add_box(creature.obstacles, (2.5, 0, 0), 0.1, "It's"), "overlaps the target"


def second_key(creature, points, **settings):
    creature.key_poses.add().pose = draw(wave(head=1))
    key = creature.key_poses.add()
    for name, value in {"pose": draw(points), **settings}.items():
        setattr(key, name, value)
    return key.pose


def kinked_key(creature):
    return second_key(creature, [(2, 0, 0), (1.5, 0, 0), (1.5, 0.5, 0)]), "has a curvature"


def raised_key(creature):
    creature.plane = "XY"
    return second_key(creature, wave(head=2) + np.array([0, 0, 1])), "leaves the plane"


def late_key(creature):
    return second_key(creature, wave(head=2), use_frame=True, frame=999), "is at frame 999"


def narrow_path(creature):
    creature.kind, creature.path, creature.width = "FOLLOW", draw([(0, 0, 0), (2, 0, 0)]), 1
    return creature.path, "narrower than the body"


def still_prey(creature):
    creature.kind, creature.prey, creature.frame_end = "CHASE", link("Prey", None), 5
    return creature.prey, "does not move"


@pytest.mark.parametrize("spoil", [rock_on_the_target, kinked_key, raised_key, late_key, narrow_path, still_prey])
def test_a_refusal_names_and_selects_the_object_at_fault(creature, spoil):
    culprit, cause = spoil(creature)
    creature.start.select_set(True)
    with pytest.raises(RuntimeError, match=f'^Error: "{culprit.name}" .*{cause}'):
        bpy.ops.undula.solve()
    assert bpy.context.selected_objects == [culprit] == [bpy.context.active_object]
    assert creature.baked is None


def test_key_poses_take_the_active_curve_and_can_be_reordered(creature):
    for name in "AB":
        bpy.context.view_layer.objects.active = draw(wave(), name=name)
        bpy.ops.undula.add_key_pose()
    bpy.ops.undula.raise_key_pose(index=1)
    assert [key.pose.name for key in creature.key_poses] == ["B", "A"]
