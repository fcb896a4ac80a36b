"""The scripts on the manual's page for the add-on run as printed, in a scene with the objects that they name."""

import re
from pathlib import Path

import addon
import bpy
import numpy as np
import pytest
from rigging import spine
from scenery import add_box, draw, link

PAGE = (Path(__file__).resolve().parents[2] / "docs" / "scripting" / "blender.md").read_text("utf-8")
INSTALLED = "from bl_ext.user_default import undula as addon"

pytestmark = pytest.mark.slow


def run(*headings):
    text = "".join(section for section in PAGE.split("\n## ") if section.startswith(headings))
    script = "\n".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL))
    assert INSTALLED in PAGE
    names = {"addon": addon, "bpy": bpy}
    exec(script.replace(INSTALLED, "import addon"), names)
    return names


def test_the_first_scripts(scene):
    draw(np.linspace([0, 0, 0], [3, 0, 0], 5), name="Path")
    scene.collection.children.link(rocks := bpy.data.collections.new("Rocks"))
    add_box(rocks, (2, 0.35, 0), 0.1)
    assert run("# Scripting", "Use the library")["snake"].baked.data.animation_data.action.frame_range[:] == (1, 140)


def test_the_script_for_schools():
    draw(np.linspace([0, 0, 0], [3, 0, 0], 5), name="Path")
    names = run("Schools")
    assert len(names["members"]) == len(names["motions"]) == 8


def test_the_script_for_rigs():
    bones = spine().data.bones
    bones["b0"].name, bones["b4"].name, bones["root"].name = "Head", "Tail3", "Root"
    bpy.data.objects["Rig"].name = "Armature"
    link("Goal", None).location.x = 0.5
    assert list(run("Rigs", "Revise")["clips"]) == ["Forward", "Left", "Right"]


def test_the_script_for_meshes(tmp_path):
    bpy.ops.mesh.primitive_uv_sphere_add(scale=(0.05, 1, 0.05))
    bpy.context.object.name = "Eel"
    link("Goal", None).location.y = -1.5
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "eel.blend"))
    run("Meshes")
    assert b'"animations"' in (tmp_path / "eel.glb").read_bytes()


def test_the_page_names_every_function():
    modules = (addon, addon.export, addon.revising, addon.rig, addon.schools, addon.skin)
    names = [name for module in modules for name in module.__all__]
    assert [name for name in names if not re.search(rf"[`.]{name}[`(.]", PAGE)] == []
