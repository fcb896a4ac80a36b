# SPDX-License-Identifier: GPL-3.0-or-later
"""The buttons that export."""

from pathlib import Path
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, StringProperty

from .. import settings
from ..ui.operators import CreatureOperator, allowed, why_disabled
from ..ui.widgets import paragraph
from . import playback, writing
from .engines import ENGINES
from .formats import FORMATS

USES = {
    "GLTF": "A skinned, textured body for the web and for game engines",
    "FBX": "A skinned, textured body for Unity, Unreal and Maya",
    "USD": "A skinned, textured body for film pipelines",
    "ALEMBIC": "The moving surface alone, with no bones",
}


def _check(creature: settings.Creature) -> None:
    writing.check(creature, clips=bool(playback.game_clips(creature.rig.armature)))


class UNDULA_OT_export(CreatureOperator):
    bl_idname = "undula.export"
    bl_label = "Export"
    bl_description = "Write the moving, skinned creature to a file"

    filepath: StringProperty(name="File", description="The file to write", subtype="FILE_PATH", options={"SKIP_SAVE"})
    check_existing: BoolProperty(default=True, options={"HIDDEN"})
    format: EnumProperty(
        name="Format",
        description="The kind of file",
        items=[(key, each.name, USES[key]) for key, each in FORMATS.items()],
        options={"SKIP_SAVE"},
    )
    clips: BoolProperty(
        name="Game Set", description="Write the game set's clips in place of the bake", options={"SKIP_SAVE"}
    )
    engine: EnumProperty(
        name="Engine",
        description="The game engine to place and name things for",
        items=[
            ("NONE", "None", "Keep the scene's placement and names"),
            *((key, each.name, f"At the origin, with root motion, for {each.name}") for key, each in ENGINES.items()),
        ],
        options={"SKIP_SAVE"},
    )
    bones: EnumProperty(
        name="Bones",
        description="The bones to write",
        items=[
            ("AUTO", "Automatic", "Only those needed for an engine or a school, or else all"),
            ("ALL", "All", "Controls and helpers too"),
            ("NEEDED", "Needed", "The root, the deforming bones, and those that carry something"),
        ],
        options={"SKIP_SAVE"},
    )

    @classmethod
    def description(cls, context: Any, properties: Any) -> str:
        kind, engine = FORMATS[properties.format], ENGINES.get(properties.engine)
        return kind.lack() or (
            f"{kind.name}, placed and named for {engine.name}" if engine else USES[properties.format]
        )

    @classmethod
    def poll(cls, context: Any) -> bool:
        return allowed(cls, why_disabled(context.scene, _check))

    def invoke(self, context: Any, event: Any) -> set[Any]:
        creature: Any = settings.of(context.scene).active
        self.filepath = str(Path(bpy.data.filepath).parent / bpy.path.clean_name(creature.name))
        self.check(context)
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def check(self, context: Any) -> bool:
        """Give the file's name the format's suffix. The file browser calls this on every change."""
        path, suffixes = Path(self.filepath), FORMATS[self.format].suffixes
        if not path.name or path.suffix.lower() in suffixes:
            return False
        is_known = any(path.suffix.lower() in each.suffixes for each in FORMATS.values())
        self.filepath = self.filepath.removesuffix(path.suffix if is_known else "") + suffixes[0]
        return True

    def act(self, context: Any, creature: settings.Creature) -> None:
        if self.properties.is_property_set("format"):
            self.check(context)
        all_bones = None if self.bones == "AUTO" else self.bones == "ALL"
        files, notes = writing.write_with_notes(
            creature, self.filepath, clips=self.clips, engine=self.engine, all_bones=all_bones
        )
        self.report({"INFO"}, f"Wrote {', '.join(file.name for file in files)}")
        for note in notes:
            self.report({"WARNING"}, note)


def draw(layout: Any, context: Any, creature: settings.Creature) -> None:
    _draw_buttons(layout, clips=False, engines=not creature.school.enabled)
    if playback.game_clips(creature.rig.armature):
        layout.label(text="Game Set")
        _draw_buttons(layout, clips=True, engines=True)
    for lack in filter(None, (each.lack() for each in FORMATS.values())):
        paragraph(layout, context, lack, "INFO")


def _draw_buttons(layout: Any, *, clips: bool, engines: bool) -> None:
    grid = layout.grid_flow(row_major=True, columns=2, even_columns=True, align=True)
    for key, each in FORMATS.items():
        cell = grid.row(align=True)
        cell.enabled = each.lack() is None
        button = cell.operator("undula.export", text=each.name, icon="EXPORT")
        button.format, button.clips = key, clips
    if not engines:
        return
    row = layout.row(align=True)
    for key, engine in ENGINES.items():
        cell = row.row(align=True)
        cell.enabled = FORMATS[engine.format].lack() is None
        button = cell.operator("undula.export", text=engine.name)
        button.format, button.clips, button.engine = engine.format, clips, key


CLASSES = (UNDULA_OT_export,)
