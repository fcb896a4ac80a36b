"""A skinned body through the parts of the add-on in turn: solving, choosing, retiming, saving and export."""

import json

import addon
import bpy
import numpy as np
import pytest
from rigging import joints, matrices, rigged, spine, wriggle
from scenery import draw, link, wave

FRAMES = range(1, 26)


def skinned(kind):
    creature = addon.add_creature("Snake")
    creature.preset, creature.kind, creature.point_count, creature.frame_end = "PLAIN", kind, 9, 25
    creature.thickness, creature.start = 4, draw(wave())
    head, ahead = addon.read_curve(creature.start)[0], link("Ahead", None)
    creature.target = creature.goal = creature.prey = ahead
    if kind == "CHASE":
        for frame, move in ((1, 0), (25, 0.6)):
            ahead.location = head + np.array([move, 0, 0])
            ahead.keyframe_insert("location", frame=frame)
    elif kind == "FOLLOW":
        creature.path = draw(np.linspace(head, head + np.array([1.2, 0, 0]), 9))
    else:
        ahead.location = (head if kind == "REACH" else addon.read_curve(creature.start).mean(axis=0)) + (0.2, 0, 0)
    addon.skin.add_body(creature, bones=8)
    return creature


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["REACH", "FOLLOW", "CHASE", "MANEUVER", "GAIT"])
def test_a_skinned_body_is_solved_saved_baked_again_and_exported(kind, tmp_path):
    creature = skinned(kind)
    creature.phase = 0.25
    addon.solve(creature)
    played, actions = matrices(creature.baked, FRAMES), len(bpy.data.actions)
    assert np.ptp(played[:, 0, 0, 3]) > 0.1
    bpy.context.scene.frame_set(12)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "shot.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "shot.blend"))

    creature = bpy.context.scene.undula.creatures["Snake"]
    addon.choose(creature, len(creature.results) - 1)
    addon.choose(creature, 0)
    assert matrices(creature.baked, FRAMES) == pytest.approx(played, abs=1e-4)
    if kind != "CHASE":
        creature.frame_end = 50 if kind == "GAIT" else 49
        addon.retime(creature)
        assert matrices(creature.baked, range(1, 50, 2)) == pytest.approx(played, abs=1e-4)
    assert len(bpy.data.actions) == actions

    (file,) = addon.export.write(creature, tmp_path / "snake.gltf")
    document = json.loads(file.read_text())
    assert len(document["skins"]) == len(document["animations"]) == 1
    keyed = {document["nodes"][each["target"]["node"]]["name"] for each in document["animations"][0]["channels"]}
    assert keyed >= set(creature.baked.pose.bones.keys())


@pytest.mark.slow
def test_a_rigs_gait_rests_in_just_the_frames_of_a_pause():
    creature = skinned("GAIT")
    pause = creature.pauses.add()
    pause.frame_start, pause.frame_end = 16, 20
    addon.solve(creature)
    moves = np.abs(np.diff(matrices(creature.baked, range(15, 22)), axis=0)).max(axis=(1, 2, 3))
    assert moves[1:-1].max() < 1e-6
    assert moves[[0, -1]].min() > 1e-4


@pytest.mark.parametrize(("travel", "repeats"), [("ROOT", False), ("IN_PLACE", True)])
def test_a_turning_cycle_repeats_or_says_that_it_does_not(travel, repeats):
    creature = rigged(spine())
    creature.rig.travel = travel
    obj = addon.bake(creature, wriggle(turn=0.5, periodic=True))
    assert (np.ptp(joints(obj, range(30, 40)), axis=0).max() > 0.01) == repeats
    assert ("does not repeat" in creature.notes) != repeats


def test_a_rig_that_takes_over_from_a_curve_hides_it():
    obj, creature = spine(), rigged(None)
    curve = addon.bake(creature, wriggle())
    creature.rig.armature = obj
    assert addon.retime(creature).solved and creature.baked == obj
    assert curve.hide_viewport and curve.hide_render


def test_retiming_a_rig_that_was_resized_asks_for_a_solve():
    creature = rigged(spine())
    obj = addon.bake(creature, wriggle())
    assert "Solve again" not in creature.notes
    obj.scale *= 2
    addon.retime(creature)
    assert "Solve again" in creature.notes


def test_a_body_that_takes_over_a_curve_keeps_its_phase():
    creature = addon.add_creature("Snake")
    creature.preset, creature.kind, creature.point_count, creature.frame_end = "PLAIN", "GAIT", 9, 25
    creature.start, creature.goal, creature.phase = draw(wave()), link("Goal", None), 0.4
    creature.goal.location = addon.read_curve(creature.start).mean(axis=0) + np.array([0.2, 0, 0])
    addon.solve(creature)
    curve = creature.baked
    addon.skin.add_body(creature, bones=8)
    taken_over = matrices(creature.baked, FRAMES)
    addon.retime(creature)
    assert matrices(creature.baked, FRAMES) == pytest.approx(taken_over, abs=1e-4)
    assert curve.hide_render
