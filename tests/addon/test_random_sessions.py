"""An animator does things in any order. No key of theirs is lost, and each bake plays."""

from contextlib import suppress

import addon
import bpy
import numpy as np
import pytest
from addon.baking.sheets import FADE
from addon.blender import ledger
from keying import JAW, SECOND_CHAIN, beside, curve_of, key, push_down
from rigging import fcurves, matrices, rigged, spine, wriggle
from scenery import link
from swimmers import swimmer
from winged import flap

STEPS = 30
REVISING = ["polish", "keep", "keep", "take", "switch"]


def saved_values():
    actions = [action for action in bpy.data.actions if action.users]
    return {point.co.y for action in actions for fcurve in fcurves(action) for point in fcurve.keyframe_points}


def beneath(creature, frames):
    """Where the tail is without the polish."""
    animation = creature.rig.armature.animation_data
    layer = addon.revising.polish.layer_of(creature)
    influence, animation.action_influence = animation.action_influence, 0 if layer else animation.action_influence
    tail = matrices(creature.rig.armature, frames, [creature.rig.tail_bone if creature.moves == "CHAIN" else "hand.L"])[
        :, 0, :3, 3
    ]
    animation.action_influence = influence
    return tail


def claimed(creature):
    return [each.paths for each in ledger.read(creature.rig.action).claims if each.owner == creature.uid][-1]


def keep(creature, random):
    """Retime after a frame of a bake that has just been made."""
    bake(creature, random)
    last = creature.frame_start + int(random.integers(2, 10))
    frames = range(creature.frame_start, last + 1)
    before, channels = beneath(creature, frames), claimed(creature)
    creature.keep, creature.keep_frame, creature.frame_end = True, last, last + 20
    addon.retime(creature)
    creature.keep = False
    assert "does not play" not in creature.warnings
    # Once the root is another creature's, the fade from the shot is made anew on other bones.
    is_same = claimed(creature) == channels or not creature.rig.match_shot
    rows = slice(None) if is_same else slice(FADE, None)
    assert beneath(creature, frames)[rows] == pytest.approx(before[rows], abs=1e-5)


def bake(creature, random):
    rig, is_second = creature.rig, creature.rig.head_bone == "t0"
    creature.frame_start = first = int(random.integers(1, 30))
    creature.frame_end, rig.match_shot, rig.root_bone = first + 12, random.random() < 0.5, random.choice(["", "root"])
    if creature.moves == "SKELETON":
        creature.bones["tail"].role = random.choice(["SWIMS", "LOCKED", "OWN", "TRAILS"])
        motion = flap(creature, beats=1, turn=random.random())
        place = 1 + creature.bones.find("wing.L")  # whose tail is the hand's head
    else:
        motion, place = beside(random.random()) if is_second else wriggle(turn=random.random()), -2
    addon.bake(creature, motion)
    assert "does not play" not in creature.warnings
    tail = beneath(creature, range(first + 6, first + 13))
    assert tail == pytest.approx(motion.resample(13)[6:, place], abs=1e-4 if place < 0 else 1e-3)


@pytest.mark.parametrize("seed", [0, 1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 12))])
@pytest.mark.parametrize("more", [[], REVISING], ids=["baking", "revising"])
def test_no_order_of_work_loses_a_key(scene, seed, more):
    obj, goal = spine(extra=[JAW, *SECOND_CHAIN]), link("Goal", None)
    for head, tail in (("b0", "b4"), ("b0", "b4"), ("t0", "t3")):
        rigged(obj, head, tail, target=goal)
    work(scene, obj, "b1", seed, more)


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 10))])
def test_nor_does_it_on_a_whole_skeleton(scene, seed):
    obj = swimmer(bank=0, momentum=0).rig.armature
    swimmer(obj, bank=0, momentum=0)
    work(scene, obj, "wing.R", seed, REVISING)


def work(scene, obj, above, seed, more):
    """`above` is the parent of the bone that is renamed now and then."""
    random, creatures = np.random.default_rng(seed), scene.undula.creatures
    scene.frame_end, values = 45, set()
    for step in range(STEPS):
        creature, animation = creatures[int(random.integers(len(creatures)))], obj.animation_data_create()
        act = random.choice(["bake"] * 4 + ["key"] * 3 + ["clear", "push", "rename", "unlink", *more])
        if act == "bake":
            bake(creature, random)
        elif act == "key":  # between frames, and with a value that tells it from all others
            value = float(np.float32(0.1 + step / 1000))
            bone = obj.pose.bones[int(random.integers(len(obj.pose.bones)))]
            key(bone, "rotation_quaternion", (1.5 + step, value), index=3)
            if layer := addon.revising.polish.layer_of(creature):  # which holds the difference from the bake
                value = curve_of(layer, bone.path_from_id("rotation_quaternion"), 3).keyframe_points[-1].co.y
            values.add(value)
        elif act == "clear":
            addon.rig.clear_bake(creature)
        elif act == "keep":
            keep(creature, random)
        elif act in ("polish", "take"):
            with suppress(addon.SceneError):  # there is no bake, or there is a layer
                (addon.revising.add_polish if act == "polish" else addon.revising.keep_take)(creature)
        elif act == "switch" and creature.takes:
            addon.revising.switch_take(creature, int(random.integers(len(creature.takes))))
            assert "does not play" not in creature.warnings
        elif act == "push" and animation.action and not addon.revising.polish.layer_of(creature):
            push_down(obj)
        elif act == "rename":
            obj.data.bones[above].children[0].name = f"middle {step}"
        elif act == "unlink" and animation.action == creature.rig.action:
            animation.action = None
        assert values <= saved_values(), (step, act)
