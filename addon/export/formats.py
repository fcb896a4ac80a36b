# SPDX-License-Identifier: GPL-3.0-or-later
"""Each format, and the options without which its exporter writes a still or a coarser motion."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import bpy

from ..errors import SceneError


@dataclass(frozen=True)
class Format:
    """`options` are for the selected objects, and for either their NLA clips or the scene's frame range."""

    name: str
    suffixes: tuple[str, ...]
    operator: str
    options: Callable[[Path, bool], dict[str, Any]]
    holds_clips: bool
    remedy: str

    def exporter(self) -> Any:
        group, name = self.operator.split(".")
        return getattr(getattr(bpy.ops, group), name)

    def lack(self) -> str | None:
        """Return why this Blender cannot write the format, or None."""
        try:
            self.exporter().get_rna_type()
        except KeyError:
            return f"This Blender has no {self.name} exporter. {self.remedy}"
        return None

    def write(self, path: Path, *, clips: bool = False) -> None:
        try:
            outcome = self.exporter()(filepath=str(path), **self.options(path, clips))
        except RuntimeError as error:
            cause = next((line for line in reversed(str(error).splitlines()) if "Error" in line), str(error))
            raise SceneError(f"Blender's {self.name} exporter failed: {cause}") from error
        if outcome != {"FINISHED"} or not (path.is_file() and path.stat().st_size):
            raise SceneError(f"Blender's {self.name} exporter could not write {path.name}")


def _gltf(path: Path, clips: bool) -> dict[str, Any]:
    meshes: list[Any] = [obj.data for obj in bpy.context.selected_objects or () if obj.type == "MESH"]
    return {
        "export_format": "GLB" if path.suffix.lower() == ".glb" else "GLTF_SEPARATE",
        "use_selection": True,
        "use_active_scene": True,
        "export_apply": not any(mesh.shape_keys for mesh in meshes),  # it would drop them
        "export_animations": True,
        "export_animation_mode": "ACTIONS" if clips else "SCENE",
        "export_anim_single_armature": False,  # or it takes every action in the file
        "export_anim_scene_split_object": False,
        "export_anim_slide_to_zero": True,
        "export_force_sampling": True,
        "export_frame_range": not clips,
        "export_optimize_animation_size": False,  # it drops a bone that one clip holds still and another moves
    }


def _fbx(path: Path, clips: bool) -> dict[str, Any]:
    return {
        "use_selection": True,
        "add_leaf_bones": False,
        "apply_scale_options": "FBX_SCALE_UNITS",  # or game engines show a scale of 100
        "bake_anim": True,
        "bake_anim_use_all_actions": False,
        "bake_anim_use_nla_strips": clips,
        "bake_anim_simplify_factor": 0,
        "bake_anim_step": 0.5,  # FBX interpolates Euler angles, which stray between whole frames
        "path_mode": "COPY",
        "embed_textures": True,
    }


def _usd(path: Path, clips: bool) -> dict[str, Any]:
    return {"selected_objects_only": True, "export_animation": True, "export_armatures": True}


def _alembic(path: Path, clips: bool) -> dict[str, Any]:
    scene: Any = bpy.context.scene
    return {
        "selected": True,
        "start": scene.frame_start,
        "end": scene.frame_end,
        "face_sets": True,  # which is all that Alembic keeps of materials
        "as_background_job": False,
    }


_ENABLE, _BUILD = "Enable it in Preferences, under Add-ons", "The builds from blender.org have one"
FORMATS = {
    "GLTF": Format("glTF", (".glb", ".gltf"), "export_scene.gltf", _gltf, True, _ENABLE),
    "FBX": Format("FBX", (".fbx",), "export_scene.fbx", _fbx, True, _ENABLE),
    "USD": Format("USD", (".usdc", ".usd", ".usda", ".usdz"), "wm.usd_export", _usd, False, _BUILD),
    "ALEMBIC": Format("Alembic", (".abc",), "wm.alembic_export", _alembic, False, _BUILD),
}


def format_of(path: Path) -> Format:
    """Return the format that the file's name asks for, if this Blender can write it."""
    for each in FORMATS.values():
        if path.suffix.lower() in each.suffixes:
            if lack := each.lack():
                raise SceneError(lack)
            return each
    suffixes = ", ".join(suffix for each in FORMATS.values() for suffix in each.suffixes)
    raise SceneError(f'The name "{path.name}" must end in one of {suffixes}')
