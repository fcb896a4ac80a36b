"""Every setting and every button is somewhere in the sidebar.

Blender makes a layout only in a window, so the panels draw into a list here. test_window.py has them drawn in earnest.
"""

from types import SimpleNamespace

import addon
import bpy
import pytest
from addon import sidebar
from addon.settings import KINDS
from addon.solving.batch import Batch
from scenery import link
from swimmers import swimmer

FUNCTIONS = bpy.types.UILayout.bl_rna.functions
# What a solve leaves, and what other controls set.
NOT_SETTINGS = {"baked", "notes", "results", "result_index", "action", "shot", "source", "rna_type"}
NOT_SETTINGS |= {"enabled", "collection", "members"}


class Listing:
    """Takes the calls of a layout, holds them to Blender's own signatures, and notes what they show."""

    def __init__(self, found, unfold):
        self.found, self.unfold = found, unfold

    def __getattr__(self, name):
        def call(*given, **named):
            parameters = FUNCTIONS[name].parameters
            named |= dict(zip(parameters.keys(), given, strict=False))
            assert set(named) <= set(parameters.keys())
            assert "icon" not in named or named["icon"] in parameters["icon"].enum_items
            for owner, key in (("data", "property"), ("dataptr", "propname"), ("active_dataptr", "active_propname")):
                if owner in named:
                    assert named[key] in named[owner].bl_rna.properties
                    self.found.add((named[owner].bl_rna.identifier, named[key]))
            if name == "template_list" and named["listtype_name"].startswith("UNDULA"):
                owner, kind = named["dataptr"], getattr(bpy.types, named["listtype_name"])
                for row in getattr(owner, named["propname"]):
                    kind.draw_item(None, bpy.context, self, owner, row, 0, owner, named["active_propname"])
            if name == "label":
                self.found.add(named.get("text"))
            if name == "operator":
                self.found.add(named["operator"])
                return SimpleNamespace()
            if name == "panel":
                return self, self if self.unfold or not named.get("default_closed") else None
            return self

        return call


def drawn(*, unfold=True):
    found = set()
    for panel in sidebar.CLASSES:
        is_open = issubclass(panel, bpy.types.Panel) and (unfold or not getattr(panel, "bl_options", None))
        if is_open and (not hasattr(panel, "poll") or panel.poll(bpy.context)):
            panel.draw(SimpleNamespace(layout=Listing(found, unfold), fill=getattr(panel, "fill", None)), bpy.context)
    return found


def settings_of(struct):
    for each in struct.properties:
        if each.is_hidden or each.identifier in {*NOT_SETTINGS, "name"}:
            continue
        if isinstance(getattr(each, "fixed_type", None), bpy.types.PropertyGroup):
            yield from settings_of(each.fixed_type)
        else:
            yield struct.identifier, each.identifier


def test_every_setting_and_button_can_be_reached(scene):
    found = drawn()
    addon.add_creature()
    found |= drawn()
    bpy.ops.undula.add_example()
    creature = scene.undula.active
    addon.solve(creature)
    creature.results.add()
    for each in creature.bl_rna.properties:
        if each.type == "COLLECTION" and each.identifier not in ("results", "bones"):
            for _ in range(2):
                getattr(creature, each.identifier).add()
    creature.marks[0].target = creature.look_at = link("Camera", None)
    for creature.kind, *_ in KINDS:
        found |= drawn()
        creature.start = None
    creature.sidewind = True
    found |= drawn()
    creature.school.enabled, creature.school.volume = True, link("Tank", None)
    found |= drawn()
    whole = swimmer()
    whole.bone_index = whole.bones.find("wing.L")
    found |= drawn()
    whole.medium = "AIR"
    for whole.flight in ("FALL", "JUMP"):
        found |= drawn()
    whole.rig.armature = None
    found |= drawn()
    whole.medium = "WATER"
    found |= drawn()
    assert set(settings_of(scene.undula.bl_rna)) - found == set()
    assert {f"undula.{name}" for name in dir(bpy.ops.undula)} - found == {"undula.cancel"}  # only during a solve


def test_a_first_shot_needs_nothing_unfolded_and_shows_no_physics():
    bpy.ops.undula.add_example()
    found = drawn(unfold=False)
    assert {"undula.solve", *(("Creature", name) for name in ("preset", "kind", "target", "frame_end"))} <= found
    assert found.isdisjoint(("Creature", name) for name in ("grip", "stiffness", "steps"))


def test_the_panel_says_when_playback_stops_short_of_the_trip(scene):
    bpy.ops.undula.add_example()
    assert not any("Playback" in each for each in drawn() if each)
    scene.undula.active.frame_end += 1
    assert any("Playback" in each for each in drawn() if each)


@pytest.mark.parametrize("is_school", [False, True])
def test_no_solve_button_is_left_disabled_during_a_solve(scene, monkeypatch, is_school):
    """Blender keeps the button under the mouse grey when the solve has ended."""
    bpy.ops.undula.add_example()
    batch, scene.undula.active.school.enabled = Batch([scene.undula.active]), is_school
    buttons = {f"undula.{name}" for name in ("solve", "make_school", "game_set", "least_slip")}
    assert buttons - drawn() <= ({"undula.make_school"} if is_school else set())
    monkeypatch.setattr(addon.ui.solve_operators, "_batches", [batch])
    found = drawn()
    assert "undula.cancel" in found and found.isdisjoint(buttons)


def test_an_example_that_is_too_bent_for_another_preset_names_the_setting(scene):
    bpy.ops.undula.add_example(body=False)
    creature = scene.undula.active
    creature.preset = "FISH"
    with pytest.raises(addon.SceneError, match="raise Curvature under Advanced > Limits"):
        addon.solve(creature)


def test_a_whole_skeleton_shows_nothing_that_only_a_chain_has():
    swimmer()
    assert {("Creature", "moves"), ("RigSettings", "armature"), ("Creature", "path")} <= drawn(unfold=False)
    of_chains = ("preset", "waves", "stroke", "thickness", "stretchy", "max_curvature", "space", "ground", "look_at")
    assert drawn().isdisjoint([("RigSettings", "head_bone"), *(("Creature", name) for name in of_chains)])


def test_a_school_shows_nothing_that_only_one_creature_can_do():
    creature = addon.add_creature()
    of_one = {"undula.make_school", "undula.add_key_pose", ("Creature", "keep"), ("Creature", "look_at")}
    assert of_one <= drawn()
    creature.school.enabled = True
    assert drawn().isdisjoint(of_one)
    assert {"undula.take_out", "undula.remove_school", ("Creature", "target")} <= drawn()


def test_the_air_shows_nothing_of_swimming():
    creature = swimmer(medium="AIR")
    creature.bone_index = creature.bones.find("wing.L")
    assert {"undula.solve", ("Creature", "use_gravity"), ("Creature", "frame_end")} <= drawn(unfold=False)
    found, of_water = drawn(), ("kind", "path", "obstacles", "symmetry", "bank", "momentum", "ease_in", "grip", "keep")
    assert ("BoneRow", "mass") in found
    assert found.isdisjoint([("BoneRow", "drag"), "undula.game_set", *(("Creature", name) for name in of_water)])


@pytest.mark.parametrize("meddle", ["active_index", "armature"])
def test_the_sidebar_draws_whatever_a_script_has_set(scene, meddle):
    bpy.ops.undula.add_example()
    if meddle == "active_index":
        scene.undula.active_index = 5
    else:
        scene.undula.active.rig.armature = link("Empty", None)
    assert "undula.add_creature" in drawn()
