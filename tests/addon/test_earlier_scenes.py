"""What earlier versions saved and promised still holds. Never change a fixture to make these pass."""

import json
from pathlib import Path

import addon
import bpy
import numpy as np
import pytest
from saved_file import settings, shown, surface

VERSIONS = sorted(path.parent for path in Path(__file__).parents[1].glob("fixtures/*/scene.blend"))
each_version = pytest.mark.parametrize("folder", VERSIONS, ids=lambda folder: folder.name)


def opened(folder):
    bpy.ops.wm.open_mainfile(filepath=str(folder / "scene.blend"))
    return bpy.context.scene.undula, json.loads((folder / "scene.json").read_text())


def known_to(saved, now):
    """Leave out the settings that later versions added."""
    if isinstance(saved, dict):
        return {name: known_to(value, now[name]) for name, value in saved.items()}
    if isinstance(saved, list):
        return [known_to(*pair) for pair in zip(saved, now, strict=True)]
    return now


@each_version
def test_no_operator_setting_or_function_is_gone(folder):
    assert set((folder / "addon-surface.txt").read_text().splitlines()) - set(surface()) == set()


@each_version
def test_every_setting_comes_back(folder):
    found, saved = opened(folder)
    assert known_to(saved["settings"], settings(found)) == saved["settings"]


@each_version
def test_every_bake_plays_as_it_did(folder):
    found, saved = opened(folder)
    for name, expected in saved["bakes"].items():
        np.testing.assert_allclose(shown(found.creatures[name]), expected, atol=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["Swimmer", "Jumper", "Sidewinder", "School"])
def test_each_kind_of_creature_that_came_with_0_2_solves_again_in_place(name):
    found, _ = opened(VERSIONS[0].with_name("0.2"))
    counts = len(bpy.data.actions), len(bpy.data.objects)
    addon.solve(found.creatures[name])
    assert (len(bpy.data.actions), len(bpy.data.objects)) == counts


@each_version
@pytest.mark.parametrize("name", ["Curve", "Rigged", "Diver"])
def test_a_saved_creature_plays_is_retimed_and_solves_again(folder, name):
    found, saved = opened(folder)
    creature, expected, actions = found.creatures[name], np.array(saved["bakes"][name]), len(bpy.data.actions)
    np.testing.assert_allclose(shown(creature), expected, atol=1e-5)
    creature.ease_in += 6
    addon.retime(creature)
    assert np.abs(shown(creature) - expected).max() > 1e-3
    creature.ease_in -= 6
    addon.retime(creature)
    np.testing.assert_allclose(shown(creature), expected, atol=1e-5)
    cost = creature.results[0].cost
    assert addon.solve(creature).energy < 1.05 * cost  # a later search may find another way, but no dearer one
    assert len(bpy.data.actions) == actions
