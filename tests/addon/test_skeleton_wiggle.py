"""Your Own Wiggle on a whole rig. The truth is the drag on the faces of the skin, as Blender plays them."""

import addon
import bpy
import numpy as np
import pytest
from keying import content, key
from rigging import armature
from scenery import census, link, shown
from swimmers import BONES, add_skin, imported, skin_points, swimmer, winged

from undula.animation.travel import distance

PERIOD = 32  # frames


def beat(obj, *, feather=0.6, sides="LR"):
    """Two strokes of the wings, which turn about their length a quarter of a stroke later."""
    bpy.context.scene.frame_end = 1 + 2 * PERIOD
    for side, way in (("L", 1), ("R", -1)):
        for name, lag in (("wing", 0), ("hand", 0.8 * bool(feather))) if side in sides else ():
            bone, frames = obj.pose.bones[f"{name}.{side}"], np.arange(1, 2 + 2 * PERIOD)
            angles = 2 * np.pi * (frames - 1) / PERIOD - lag
            turns = np.c_[0.5 * np.sin(angles), -way * feather * np.cos(angles), 0 * angles]
            bone.rotation_mode = "YXZ"
            key(bone, "rotation_euler", *zip(frames.tolist(), turns, strict=True))
    return obj


def imbalance(creature):
    """The net drag on the skin and its moment, as shares of what would be if no two faces' cancelled."""
    scene, slip = bpy.context.scene, 1 / (2 * creature.grip - 1)
    skins, poses = [obj for obj in scene.objects if obj.type == "MESH"], []
    for frame in range(1, 2 + PERIOD):
        scene.frame_set(frame)
        poses.append(np.concatenate([shown(obj)[[face.vertices[:] for face in obj.data.polygons]] for obj in skins]))
    middles, moves = (np.array(poses[1:]) + poses[:-1]) / 2, np.diff(poses, axis=0).mean(axis=2)
    normals = np.cross(middles[:, :, 1] - middles[:, :, 0], middles[:, :, 2] - middles[:, :, 0])
    areas, places = np.linalg.norm(normals, axis=-1, keepdims=True), middles.mean(axis=2)
    forces = slip * areas * moves + (1 - slip) * normals * (normals * moves).sum(axis=-1, keepdims=True) / areas
    moments = np.cross(places - places.mean(axis=1, keepdims=True), forces)
    return max(np.linalg.norm(each.sum(axis=1), axis=-1).sum() / np.abs(each).sum() for each in (forces, moments))


@pytest.mark.parametrize("sides", [pytest.param("LR", marks=pytest.mark.slow), "L"])
def test_a_stroke_leaves_no_net_drag_on_the_skin_whatever_the_roles_and_ranges(scene, sides):
    obj = beat(armature(BONES), sides=sides)
    for name, head, tail, *_ in BONES[1:]:  # a flat piece for each bone, so that no face stretches or has a bow
        radii = np.maximum(np.abs(np.subtract(tail, head)) / 2, (0.05, 0.2, 1e-4))
        add_skin(obj, name, [(np.add(head, tail) / 2, radii)], [name])
    creature = swimmer(obj)
    creature.bones["hand.L"].role, creature.bones["wing.L"].vertical = "LOCKED", (-0.05, 0.05)
    creature.bones["wing.L"].twist = creature.bones["wing.L"].sideways = (0, 0)
    keys, before = content(obj.animation_data.action), census()
    assert imbalance(creature) > 0.3
    motion = addon.travel.bake_travel(creature)
    assert imbalance(creature) < 0.01
    assert distance(motion) > 0.1 and creature.warnings == ""  # one wing goes in a circle
    assert content(obj.animation_data.action) == keys
    addon.travel.clear_travel(creature)
    assert census() == before


def test_a_cycle_that_only_flaps_is_said_to_get_nowhere(scene):
    creature = swimmer(beat(winged(), feather=0))
    assert bpy.ops.undula.bake_travel() == {"FINISHED"}
    assert creature.warnings.startswith("This cycle gets nowhere: 0.00 body lengths a beat")
    assert "press Solve" in creature.warnings


def test_the_travel_is_the_same_for_a_rig_that_is_turned_and_scaled_or_that_has_travel_keyed(scene):
    obj = beat(winged())
    creature = swimmer(obj)

    def travelled():
        addon.travel.bake_travel(creature)
        places = []
        for frame in (1, scene.frame_end):
            scene.frame_set(frame)
            places.append(skin_points(obj))
        addon.travel.clear_travel(creature)
        return np.linalg.norm(places[1] - places[0], axis=1)

    plain = travelled()
    obj.parent = link("Boat", None)
    obj.parent.rotation_euler, obj.location = (0.3, 1, 2), (4, 5, 6)
    key(obj.pose.bones["root"], "location", (1, (0, 0, 0)), (1 + 2 * PERIOD, (1, 2, 0)))
    obj.pose.bones["root"].scale = (3, 3, 3)
    assert travelled() == pytest.approx(3 * plain, rel=0.01)


def test_a_solved_stroke_that_is_played_on_the_spot_travels_as_it_was_solved(scene):
    creature = swimmer(kind="GAIT", frame_end=32, bank=0, momentum=0)
    for name in ("tail", "tip", "jaw"):
        creature.bones[name].role = "OWN"
    creature.rig.travel, scene.frame_end = "IN_PLACE", 33
    solved = addon.solve(creature)
    assert distance(addon.travel.bake_travel(creature)) == pytest.approx(distance(solved), rel=0.03)
    assert creature.warnings == ""


def test_bones_that_slide_are_named(scene):
    creature = swimmer(obj := beat(winged(), sides="L"))
    key(obj.pose.bones["wing.R"], "location", (1, (0, 0, 0)), (scene.frame_end, (0, 0.36, 0)))
    motion = addon.travel.bake_travel(creature)
    assert f'.R" also slides by {0.36 / motion.skeleton.length:.2f} body lengths' in motion.notes[0]


@pytest.mark.parametrize(
    ("harm", "cause"),
    [
        (lambda obj: obj.animation_data_clear(), "does not change its shape"),
        (lambda obj: bpy.data.batch_remove(obj.children), "skin"),
        (lambda obj: key(obj.pose.bones["body"], "scale", (1, (0, 0, 0))), "scaled to"),
        (lambda obj: setattr(obj.pose.bones["body"].constraints.new("LIMIT_LOCATION"), "use_max_z", True), "world"),
    ],
)
def test_a_rig_with_no_wiggle_of_its_own_is_refused_and_left_as_it_was(scene, harm, cause):
    obj = beat(winged())
    creature = swimmer(obj)
    harm(obj)
    before = census()
    with pytest.raises(addon.SceneError, match=cause):
        addon.travel.bake_travel(creature)
    assert census() == before


@pytest.mark.slow
@pytest.mark.parametrize("model", ["quaternius_manta", "kalombo_turtle", "m2m_shark"])
def test_the_artists_cycles_get_nowhere(scene, shared, model):
    obj = imported(model)
    if swims := [action for action in bpy.data.actions if "swim" in action.name.lower()]:
        addon.blender.fcurves.assign(obj, swims[0], None)
    scene.frame_start, scene.frame_end = map(round, obj.animation_data.action.frame_range)
    creature = swimmer(obj)
    addon.travel.bake_travel(creature)
    assert "nowhere" in creature.warnings
