"""Preview, kept frames, takes, polish, game clips and export, for a whole skeleton."""

import time

import addon
import bpy
import numpy as np
import pytest
from addon.revising import add_polish, ghosts, keep_take, switch_take
from addon.sidebar import tempo
from addon.solving import preview
from addon.solving.batch import Batch
from exported import in_metres, read
from keying import bend, reopened
from rigging import matrices
from scenery import census, distance, draw, link, settled
from scipy.spatial.transform import Rotation
from swimmers import BONES, imported, swimmer, turn_and_dive, winged
from test_export import FIRST, IMPORTERS, LAST, WHOLE, apart, gltf_document, read_back, surfaces
from test_export_engines import TURNS, gltf_keys
from test_sidebar import drawn
from winged import flap

FRAMES = range(1, 41)
SKINNED = [name for name, *_ in BONES[1:]]


def winger(obj=None, **settings):
    """It swims with its wings alone, which is quickly solved."""
    creature = swimmer(obj, **settings)
    for name in ("tail", "tip", "jaw"):
        creature.bones[name].role = "OWN"
    return creature


def tips(obj, frames):
    placed = matrices(obj, frames, SKINNED)
    return placed[..., :3, 3] + placed[..., :3, 1] * [[obj.data.bones[name].length] for name in SKINNED]


def path_end(creature):
    return creature.path.data.splines[0].points[-1].co


def test_the_preview_draws_the_bones_follows_a_drag_and_is_what_solve_bakes(scene):
    creature = winger()
    scene.undula.preview = True
    first = settled()
    path_end(creature).x += 0.3
    second = settled()
    assert second.track[-1, 0] > first.track[-1, 0] + 0.15
    creature.rig.trail = 0.5
    assert settled() is second
    creature.bones["wing.L"].vertical = (-0.3, 0.3)
    third = settled()
    assert third is not second

    creature.bank = 0
    settled()
    motion = addon.solve(creature)
    assert creature.choice and distance(motion.points[:, 0], third.track) < 0.1
    assert settled() and preview.ghosts() is None
    ends = third.ghosts[0].reshape(-1, 3)
    heads = matrices(creature.rig.armature, [1], SKINNED)[0, :, :3, 3]
    assert np.linalg.norm(heads[:, None] - ends, axis=-1).min(axis=1).max() < 1e-4


@pytest.mark.slow
def test_the_preview_goes_from_a_chain_to_a_skeleton_and_says_why_it_has_none(scene):
    creature = winger()
    scene.undula.preview = True
    assert settled().motion.skeleton
    creature.moves, creature.rig.head_bone, creature.rig.tail_bone = "CHAIN", "body", "tip"
    settled()
    assert preview.state.message or not preview.state.sketch.motion.skeleton
    creature.moves = "SKELETON"
    assert settled().motion.skeleton
    for row in creature.bones:
        row.role = "LOCKED"
    assert settled() is None and "no bone that is free to swim" in preview.state.message


@pytest.mark.parametrize("beats", [0, 3])
def test_the_tempo_is_estimated_and_the_frames_are_fitted_before_a_solve(scene, beats):
    creature = addon.add_creature()
    addon.skin.add_ray(creature)
    creature.beats, creature.frame_end, creature.rig.armature.scale = beats, 10, (2, 2, 2)
    creature.path = draw(np.linspace((50, 0, 0), (50, -14, 0), 9))
    bpy.context.view_layer.update()
    before, guess = census(), tempo.read(creature)
    assert census() == before
    assert not guess.is_measured and tempo.warning(creature, guess).startswith("Too fast")
    bpy.ops.undula.fit_frames()
    addon.solve(creature)
    found = tempo.read(creature)
    assert found.is_measured and tempo.warning(creature, found) is None
    assert guess.trip[:2] == pytest.approx(found.trip[:2], rel=0.1)
    assert abs(np.log2(guess.trip.beats / found.trip.beats)) < (0.3 if beats else 1)


def test_a_solve_in_the_child_tells_its_progress_and_can_be_cancelled(scene):
    creature = winger()
    batch, seen = Batch([creature]), set()
    while not batch.is_done():
        seen.add(batch.progress)
        time.sleep(0.002)
    assert any(0 < each < 1 for each in seen)
    assert batch.bake() == (["Swimmer"], [])
    found = tempo.read(creature)
    centres = tips(creature.rig.armature, [1, 40]).mean(axis=1)
    assert found.is_measured and found.trip.distance == pytest.approx(
        np.linalg.norm(np.diff(centres, axis=0)), rel=0.15
    )
    assert creature.results[0].in_space and drawn()
    path_end(creature).y -= 3
    longer = tempo.read(creature)
    assert not longer.is_measured and longer.trip.beats > 2 * found.trip.beats

    before, batch = census(), Batch([creature])
    batch.cancel()
    assert batch.bake()[0] == [] and census() == before


@pytest.mark.parametrize("locked", [pytest.param("", marks=pytest.mark.slow), "hand.L"])
def test_kept_frames_stay_and_the_new_way_sets_off_from_them_without_a_jolt(scene, tmp_path, locked):
    addon.solve(winger(frame_end=80))
    creature = reopened(tmp_path)
    obj = creature.rig.armature
    before = tips(obj, range(1, 81))
    creature.keep, creature.keep_frame, creature.frame_end = True, 37, 110
    path_end(creature).xyz = (0.5, -2.6, -0.3)
    if locked:
        creature.bones[locked].role, creature.bones["tail"].role = "LOCKED", "SWIMS"
    motion = addon.solve(creature)
    after = tips(obj, range(1, 111))
    assert after[:37] == pytest.approx(before[:37], abs=1e-5)
    assert np.linalg.norm(motion.points[-1, 0] - path_end(creature).xyz) < 0.25
    jolts = np.linalg.norm(np.diff(after, 2, axis=0), axis=-1).max(axis=1)
    assert jolts[34:40].max() < 1.5 * np.r_[jolts[5:34], jolts[50:]].max()
    assert creature.warnings == ""

    creature.keep_frame, creature.frame_end = 60, 130
    addon.retime(creature)
    again = tips(obj, range(1, 131))
    assert again[:60] == pytest.approx(after[:60], abs=1e-5)
    assert again[-1, 0] == pytest.approx(after[-1, 0], abs=0.02)


def test_the_stroke_stays_round_at_another_pace_after_the_kept_frames(scene):
    creature = winger(frame_end=90, bank=0, momentum=0)
    addon.bake(creature, flap(creature, beats=3, far=0.1, swing=25))
    creature.keep, creature.keep_frame, creature.frame_end = True, 41, 110
    addon.retime(creature)
    jerks = np.linalg.norm(np.diff(tips(creature.rig.armature, range(1, 111)), 3, axis=0), axis=-1).max(axis=1)
    assert jerks[36:105].max() < 1.2 * jerks[3:36].max()


def test_a_body_that_coasts_goes_on_from_where_it_is_shown(scene):
    creature = winger(kind="REACH", target=link("Goal", None), frame_end=70, bank=0)
    creature.target.location = (0.5, -3, 0.3)
    addon.solve(creature)
    for creature.keep, creature.keep_frame in ((True, 25), (True, 40)):
        shown = matrices(creature.rig.armature, [creature.keep_frame], ["body"])[0, 0, :3, 3]
        assert addon.make_problem(creature).start.position == pytest.approx(shown, abs=1e-3)
        addon.solve(creature)
        assert creature.notes == ""


def test_frames_of_another_body_are_not_kept(scene):
    creature = winger()
    addon.bake(creature, flap(creature))
    creature.keep, creature.keep_frame = True, 20
    creature.moves, creature.rig.head_bone, creature.rig.tail_bone = "CHAIN", "body", "tip"
    for call in (addon.solve, addon.retime):
        with pytest.raises(addon.SceneError, match="another setting of Moves"):
            call(creature)
    creature.moves = "SKELETON"
    creature.rig.armature.scale *= 2
    with pytest.raises(addon.SceneError, match="not those of the kept frames"):
        addon.solve(creature)


def test_a_take_comes_back_under_the_polish_and_its_ghost_lies_on_its_bones(scene):
    creature = winger(bank=0)
    obj = creature.rig.armature
    addon.bake(creature, flap(creature))
    first = matrices(obj, FRAMES, SKINNED)
    keep_take(creature).show = True
    add_polish(creature)
    bend(obj, "jaw", (10, 0.4))
    addon.bake(creature, flap(creature, turn=1))
    assert np.abs(matrices(obj, FRAMES, SKINNED) - first).max() > 0.3

    scene.frame_set(15)
    (ghost,) = ghosts.shown(scene)
    assert apart(first[14, :, :3, 3], ghost.body.reshape(-1, 3)) > 0.1  # it has the tips too
    assert np.linalg.norm(first[14, :, None, :3, 3] - ghost.body.reshape(-1, 3), axis=-1).min(axis=1).max() < 1e-4

    creature.moves = "CHAIN"
    switch_take(creature, 0)
    assert creature.moves == "SKELETON" and creature.warnings == ""
    changes = Rotation.from_matrix(
        (np.linalg.inv(first) @ matrices(obj, FRAMES, SKINNED))[..., :3, :3].reshape(-1, 3, 3)
    )
    wanted = [0.8 * (name == "jaw") for name in SKINNED]
    assert changes.magnitude().reshape(40, -1) == pytest.approx(np.tile(wanted, (40, 1)), abs=1e-4)


@pytest.mark.slow
def test_a_phase_starts_a_gait_further_along_its_cycle(scene):
    creature = winger(kind="GAIT", frame_end=24, steps=32, bank=0, momentum=0)
    addon.solve(creature)
    before = tips(creature.rig.armature, range(1, 50))
    creature.phase = 0.5
    addon.retime(creature)
    assert creature.results[0].cycles == 1
    assert tips(creature.rig.armature, range(1, 25)) == pytest.approx(before[12:36], abs=1e-3)


@pytest.mark.parametrize("root", [True, pytest.param(False, marks=pytest.mark.slow)])
def test_a_game_set_loops_in_step_and_has_root_motion_in_an_engine(scene, tmp_path, root):
    obj = winged(BONES if root else [(*BONES[1][:3], None, False), *BONES[2:]])
    obj.location, obj.rotation_euler.z = (4, 2, 1), 1
    creature = winger(obj)
    creature.rig.clip_frames = 16
    shapes, starts = [], []
    for title, action in addon.rig.make_game_set(creature).items():
        addon.blender.fcurves.assign(obj, action, None)
        first, *_, last = placed = matrices(obj, range(1, 18), SKINNED)
        cycle = last @ np.linalg.inv(first)
        assert cycle == pytest.approx(np.tile(cycle[0], (len(SKINNED), 1, 1)), abs=1e-4)
        assert Rotation.from_matrix(cycle[0, :3, :3]).as_rotvec(degrees=True) == pytest.approx(
            (0, 0, TURNS[title]), abs=0.05
        )
        shapes.append((np.linalg.inv(placed[:, :1]) @ placed)[..., :3, 3])
        starts.append(first[0, :3, 3])
    forward, *turning = (np.diff(each, axis=0).ravel() for each in shapes)
    assert np.corrcoef([forward, *turning])[0].min() > 0.9 and np.abs(forward).max() > 0.02
    assert np.ptp(starts, axis=0).max() < 1e-3 and creature.warnings == ""
    obj.animation_data.action = None
    (path,) = addon.export.write(creature, tmp_path / "set.glb", clips=True, engine="GODOT")
    for title, degrees in TURNS.items():
        clip, bone = f"Swimmer {title}-loop", "root" if root else "Root"
        places, turns = (gltf_keys(path, clip, bone, each) for each in ("translation", "rotation"))
        turned = Rotation.from_quat(turns[[0, -1]]).as_rotvec(degrees=True)
        assert np.r_[places[:1], turned] == pytest.approx(np.outer((0, 0, degrees), (0, 1, 0)), abs=0.05)
        assert places[-1, 2] > 0.2 and abs(places[-1, 1]) < 1e-3  # ahead, and level
        assert np.sign(places[-1, 0].round(2)) == np.sign(degrees)


@pytest.mark.parametrize("suffix", IMPORTERS)
def test_a_polished_bake_comes_back_from_each_format_as_the_same_moving_surface(tmp_path, suffix):
    creature = winger(frame_start=FIRST, frame_end=LAST)
    creature.bones["tip"].role = "TRAILS"
    addon.bake(creature, flap(creature, beats=1, turn=2))
    add_polish(creature)
    bend(creature.rig.armature, "jaw", (FIRST, 0), (LAST, 0.3))
    (path,) = addon.export.write(creature, tmp_path / f"ray{suffix}")
    before = list(surfaces(WHOLE))
    assert np.linalg.norm(before[0] - before[-1], axis=1).max() > 1
    assert max(map(apart, before, read_back(path, WHOLE))) < 2e-4


@pytest.mark.slow
def test_every_button_works_or_says_why_not(scene, tmp_path):
    creature = winger()
    addon.add_creature("Other")
    scene.undula.active_index = 0
    options = {
        "export": {"filepath": str(tmp_path / "ray.glb")},
        "import_track": {"filepath": str(tmp_path / "no.csv")},
    }
    names = [name for name in dir(bpy.ops.undula) if name not in ("remove_creature", "solve_all", "game_set")]
    addon.solve(creature)
    refused = {}
    for name in names:
        scene.undula.active_index = 0
        creature = scene.undula.active
        if not creature.rig.action:
            addon.retime(creature)
        scene.frame_set(20)
        try:
            getattr(bpy.ops.undula, name)(**options.get(name, {}))
        except RuntimeError as error:
            refused[name] = str(error)
        scene.undula.active_index = 0
        assert drawn()
        for rows in ("key_poses", "marks", "glides", "pauses"):
            getattr(scene.undula.active, rows).clear()
        scene.undula.active.start = None
    assert [name for name, text in refused.items() if "Traceback" in text] == []
    assert "for one chain" in refused["least_slip"]
    assert all("In the Air" in refused[name] for name in ("fix_jump", "show_jump", "mark_flight"))
    assert refused.keys().isdisjoint({"solve", "retime", "add_mark", "fit_frames", "export", "vary", "bake_travel"})


@pytest.mark.slow
@pytest.mark.parametrize("model", ["quaternius_manta", "kalombo_turtle", "m2m_shark"])
def test_other_peoples_swimmers_are_revised_and_reach_other_programs(scene, shared, tmp_path, model):
    creature = swimmer(imported(model), frame_end=120)
    obj, length = creature.rig.armature, addon.skeletons.reading.read_skeleton(creature).skeleton.length
    bpy.data.batch_remove([creature.path, *{bone.custom_shape for bone in obj.pose.bones} - {None}])
    creature.path = draw(turn_and_dive(0.6 * length))
    addon.solve(creature)
    before = matrices(obj, range(1, 51))
    creature.keep, creature.keep_frame = True, 50
    path_end(creature).z += 0.1 * length
    addon.solve(creature)
    assert matrices(obj, range(1, 51)) == pytest.approx(before, abs=1e-4 * length)

    wanted = in_metres(creature.rig.action.frame_range)
    for suffix in IMPORTERS:
        (found,) = read(addon.export.write(creature, tmp_path / f"shot{suffix}"), 2)
        (clip,) = found["clips"].values()
        assert (
            max(apart(ours, each["points"]) for ours, each in zip(wanted, clip["poses"], strict=True)) < 1e-3 * length
        )

    addon.rig.make_game_set(creature)
    (path,) = addon.export.write(creature, tmp_path / "set.glb", clips=True, engine="GODOT")
    document = gltf_document(path)
    bone = document["nodes"][document["skins"][0]["joints"][0]]["name"]
    for title, degrees in TURNS.items():
        turns = gltf_keys(path, f"Swimmer {title}-loop", bone, "rotation")
        assert Rotation.from_quat(turns[-1]).as_rotvec(degrees=True) == pytest.approx((0, degrees, 0), abs=0.5)
