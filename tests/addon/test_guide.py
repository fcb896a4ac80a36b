"""What the guide prints in bold is a label of the add-on, and the table of settings names what exists."""

import ast
import re
from pathlib import Path

import bpy
import pytest

ROOT = Path(__file__).resolve().parents[2]
ICONS = {"+", "⇄"}
MENUS = {"File", "Import"}  # Blender's own


@pytest.fixture(scope="module")
def strings():
    trees = [ast.parse(path.read_text("utf-8")) for path in (ROOT / "addon").rglob("*.py")]
    return {node.value for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Constant)}


def properties(struct):
    for each in struct.properties:
        yield each
        if isinstance(getattr(each, "fixed_type", None), bpy.types.PropertyGroup):
            yield from properties(each.fixed_type)


def test_the_guide_names_only_labels_that_exist(scene, strings):
    items = (item for each in properties(scene.undula.bl_rna) for item in getattr(each, "enum_items", ()))
    labels = {text.partition(" (")[0] for text in strings if isinstance(text, str)} | {item.name for item in items}
    text = " ".join(word for page in (ROOT / "docs" / "guide").glob("*.md") for word in page.read_text("utf-8").split())
    named = {part for bold in re.findall(r"\*\*(.+?)\*\*", text) for part in re.split(" > |: ", bold)}
    assert len(named) > 100
    assert named - labels - ICONS - MENUS == set()


def test_the_table_of_settings_names_only_what_exists(scene):
    page = (ROOT / "docs" / "reference" / "settings.md").read_text("utf-8")
    table = "".join(line for line in page.splitlines() if line.startswith("|"))
    named = set(re.findall(r"`(?:rig\.|school\.)?(\w+)`", table))
    known = {each.identifier for each in properties(scene.undula.bl_rna)}
    assert len(named) > 50
    assert {name for name in named - known if not hasattr(scene.undula.creatures.add(), name)} == set()
