"""What is behind the panel: solving beside the user, the preview, alternatives, the plot and crowds."""

import json

import addon
import bpy
import numpy as np
import pytest
from addon.sidebar import plot
from addon.solving import preview
from addon.solving.batch import Batch
from addon.ui import overlay
from scenery import add_box, census, distance, link, played, settled, short_trip, shown, wave


def test_a_bake_finds_its_creature_after_a_rename_and_a_change_of_place(scene):
    addon.add_creature("Other")
    batch = Batch([short_trip()])
    addon.remove_creature(scene.undula.creatures["Other"])
    scene.undula.creatures["Snake"].name = "Adder"
    addon.add_creature("Snake")
    assert batch.bake() == (["Adder"], [])
    assert scene.undula.creatures["Snake"].baked is None


@pytest.mark.parametrize(
    ("meddle", "cause"),
    [
        (lambda creature: bpy.data.objects.remove(creature.target), "Pick a Target"),
        (lambda creature: creature.id_data.collection.objects.unlink(creature.start), "was deleted"),
        (addon.remove_creature, "was removed"),
        (lambda creature: bpy.ops.wm.read_homefile(use_empty=True), "was removed"),
    ],
)
def test_nothing_is_baked_once_what_was_read_is_gone(meddle, cause):
    creature = short_trip()
    batch = Batch([creature])
    meddle(creature)
    before = census()
    baked, ((_, fault),) = batch.bake()
    assert (baked, census()) == ([], before)
    assert cause in str(fault)


def test_solve_all_goes_on_past_a_creature_that_is_not_ready(scene):
    short_trip()
    addon.add_creature("Unready")
    short_trip()
    with pytest.raises(RuntimeError, match="Unready: Pick a Start"):  # how a script gets an operator's report
        bpy.ops.undula.solve_all()
    assert [bool(each.baked) for each in scene.undula.creatures] == [True, False, True]


def test_the_alternatives_can_be_stepped_through_after_the_file_is_reopened(tmp_path):
    best = addon.solve(short_trip(steps=40))
    motions = [best, *best.alternatives]
    assert len(motions) > 1
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "take.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "take.blend"))
    creature = bpy.context.scene.undula.active
    for motion in [*motions[1:], best]:
        bpy.ops.undula.step_motion()
        np.testing.assert_allclose(played(creature.baked, 12)[0], motion.resample(24)[11], atol=1e-5)
        result = creature.results[creature.result_index]
        assert result.cost == pytest.approx(motion.energy)
        np.testing.assert_allclose(np.sum(json.loads(result.rates), axis=0), motion.dissipation.total, rtol=1e-3)
    with pytest.raises(addon.SceneError, match="There is no motion 9"):
        addon.choose(creature, 9)


def test_disabled_buttons_say_why():
    short_trip()
    reasons = {"step_motion": "Solve first", "vary": "two creatures", "cancel": "Nothing is being solved"}
    for name, reason in reasons.items():
        with pytest.raises(RuntimeError, match=reason):
            getattr(bpy.ops.undula, name)()


def test_the_plot_has_each_line_at_its_height():
    column = plot.picture(np.full(9, 1.0), np.full(9, 3.0))[:, 100]
    total, outer, inner = (np.abs(column - colour).sum(axis=1).argmin() for colour in plot.COLOURS.values())
    zero = np.abs(column - plot.RULE).sum(axis=1).argmin()
    assert (inner - zero, outer - zero) == pytest.approx(np.array([0.25, 0.75]) * (total - zero), abs=1)


def test_a_varied_crowd_is_out_of_step_and_still_arrives(scene):
    short_trip(), short_trip()
    bpy.ops.undula.vary(amount=0)
    bpy.ops.undula.solve_all()
    first, second = (played(each.baked, 1, 12, 24) for each in scene.undula.creatures)
    np.testing.assert_allclose(first[::2], second[::2], atol=1e-5)
    assert np.abs(first[1] - second[1]).max() > 0.02

    crowd = [addon.add_creature().name for _ in range(3)]
    addon.vary((scene.undula.creatures[name] for name in crowd), 1)
    for setting in ("phase", "waves", "amplitude", "stiffness"):
        assert len({getattr(scene.undula.creatures[name], setting) for name in crowd}) == 3


def test_retiming_does_not_shift_a_gait_again():
    creature = short_trip(kind="GAIT", goal=link("Goal", None), phase=0.3)
    creature.goal.location.x = -0.3
    shifted = addon.solve(creature).points
    np.testing.assert_allclose(addon.retime(creature).points, shifted, atol=1e-12)
    creature.phase = 0
    assert np.abs(addon.retime(creature).points - shifted).max() > 0.02


def test_every_creature_has_its_heads_marked(scene):
    short_trip(), short_trip()
    assert [label for label, _, _ in overlay.marks(scene)] == ["", "", "Start head", "Target head"]


def test_the_preview_follows_objects_and_settings_and_leaves_the_file_alone(scene):
    creature = short_trip(point_count=17, obstacles=bpy.data.collections.new("Rocks"))
    scene.collection.children.link(creature.obstacles)
    rock = add_box(creature.obstacles, (0, 3, 0), 0.05)
    before = census()
    assert settled() is None
    scene.undula.preview = True
    first = settled()
    assert distance(first.track[-1:], wave(head=0.3)[:2]) < 0.01
    assert settled() is first

    creature.target.location.x += 0.1
    assert distance(settled().track[-1:], wave(head=0.4)[:2]) < 0.01
    rock.location = (0.4, 0, 0)
    assert settled() is None
    assert preview.state.message.startswith('"Box"')
    creature.obstacles = None
    assert settled() is not None
    assert (preview.state.message, census()) == ("", before)

    bpy.ops.wm.read_homefile(use_empty=True)
    assert preview.state.sketch is None


def test_the_preview_reads_a_ground_again_only_when_that_changes(scene):
    bpy.ops.mesh.primitive_plane_add(size=10, location=(0, 0, -1))
    creature = short_trip(ground=bpy.context.object)
    scene.undula.preview = True
    height, ground = settled().track[0, 2], preview.state.problem.ground
    creature.target.location.x += 0.05
    assert settled() and preview.state.problem.ground is ground
    creature.ground.location.z += 0.5
    assert settled().track[0, 2] == pytest.approx(height + 0.5)
    for vertex in creature.ground.data.vertices:
        vertex.co.z += 0.25
    assert settled().track[0, 2] == pytest.approx(height + 0.75)


@pytest.mark.parametrize("kind", ["REACH", pytest.param("FOLLOW", marks=pytest.mark.slow)])
def test_ghosts_step_aside_after_a_bake_until_the_request_changes(scene, kind):
    bpy.ops.undula.add_example(kind=kind)
    creature, handle = scene.undula.active, bpy.context.object
    scene.undula.preview = True
    assert settled() is preview.ghosts() is not None
    addon.solve(creature)
    assert preview.ghosts() is None
    scene.frame_set(50)
    creature.ease_in, creature.frame_end = 10, 150
    addon.retime(creature)
    assert settled() and preview.ghosts() is None
    handle.location.y += 0.05
    assert settled() is preview.ghosts() is not None


def test_ghosts_stay_for_what_was_moved_while_a_solve_ran(scene):
    creature = short_trip()
    scene.undula.preview = True
    settled()
    batch = Batch([creature])
    creature.target.location.x += 0.1
    settled()
    batch.bake()
    assert settled() is preview.ghosts() is not None


@pytest.mark.parametrize("preset", ["SNAKE", "SHARK", pytest.param("SIDEWINDER", marks=pytest.mark.slow)])
def test_the_example_lies_as_its_bake_will_begin(scene, preset):
    bpy.ops.undula.add_example(preset=preset)
    creature = scene.undula.active
    (body,) = (obj for obj in creature.rig.armature.children if obj.type == "MESH")
    posed = shown(body)
    bpy.ops.undula.solve()
    scene.frame_set(1)
    np.testing.assert_allclose(shown(body), posed, atol=0.01)
