# SPDX-License-Identifier: GPL-3.0-or-later
"""Each format, and the options without which its exporter writes a still or a coarser motion."""

import io
import re
from collections.abc import Callable
from contextlib import redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import bpy

from undula.io import gltf

from ..errors import SceneError
from .playback import changed

FBX_KEYS = 2  # in a frame. FBX interpolates Euler angles, which stray between whole frames
# One animation, from one pass through the frames. By actions, the exporter would play every rig once for each.
GLTF_CROWD = {
    "export_animation_mode": "SCENE",
    "export_anim_scene_split_object": False,
    "export_optimize_animation_size": True,
}


@dataclass(frozen=True)
class Format:
    """`options` are for a path, for named takes or else the scene's range, and for an FBX with Z or else Y up."""

    name: str
    suffixes: tuple[str, ...]
    operator: str
    options: Callable[[Path, bool, bool], dict[str, Any]]
    holds_clips: bool
    remedy: str
    per_frame: int = 1  # samples
    most_weights: int | None = None  # on a vertex. glTF allows more, but few programs read them
    is_cache: bool = False  # whether it holds the surface of each frame, in place of a skin
    holds_curves: bool = False  # such as hair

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

    def write(self, path: Path, *, takes: bool, z_up: bool, rigs: int) -> list[str]:
        """Write the current scene, and return the exporter's warnings, each once."""
        exporter, printed = self.exporter(), io.StringIO()
        known = exporter.get_rna_type().properties  # each Blender has other options
        is_crowd = rigs > 1 and self.name == "glTF"
        wanted = self.options(path, takes, z_up) | (GLTF_CROWD if is_crowd else {})
        options = {name: value for name, value in wanted.items() if name in known}
        scene: Any = bpy.context.scene
        stretch = scene.render.fps_base if self.name == "glTF" else 1
        try:
            with redirect_stdout(printed), changed(scene.render, fps_base=scene.render.fps_base / stretch):
                outcome = exporter(filepath=str(path), **options)
        except RuntimeError as error:
            cause = next((line for line in reversed(str(error).splitlines()) if "Error" in line), str(error))
            raise SceneError(f"Blender's {self.name} exporter failed: {cause}") from error
        if outcome != {"FINISHED"} or not (path.is_file() and path.stat().st_size):
            raise SceneError(f"Blender's {self.name} exporter could not write {path.name}")
        if stretch != 1:
            gltf.stretch(path, stretch)
        if is_crowd:
            gltf.share_meshes(path)
        said = dict.fromkeys(re.findall(r"(?i)\b(?:warning|error): *(.+)", printed.getvalue()))
        return [f"Blender's {self.name} exporter says: {each}" for each in said]


def _gltf(path: Path, takes: bool, z_up: bool) -> dict[str, Any]:
    return {
        "export_format": "GLB" if path.suffix.lower() == ".glb" else "GLTF_SEPARATE",
        "use_active_scene": True,
        "export_animations": True,
        "export_animation_mode": "ACTIONS",
        "export_merge_animation": "NLA_TRACK",  # so that a clip has its shape keys
        "export_anim_single_armature": False,  # or it takes every action in the file
        "export_anim_slide_to_zero": True,
        "export_force_sampling": True,
        "export_frame_range": False,
        "export_optimize_animation_size": False,  # it drops a bone that one clip holds still and another moves
    }


def _fbx(path: Path, takes: bool, z_up: bool) -> dict[str, Any]:
    return {
        "add_leaf_bones": False,
        "apply_scale_options": "FBX_SCALE_UNITS",  # or game engines show a scale of 100
        "axis_forward": "Y" if z_up else "-Z",
        "axis_up": "Z" if z_up else "Y",
        "bake_anim": True,
        "bake_anim_use_all_actions": False,
        "bake_anim_use_nla_strips": takes,
        "bake_anim_simplify_factor": 0,
        "bake_anim_step": 1 / FBX_KEYS,
        "path_mode": "COPY",
        "embed_textures": True,
    }


def _usd(path: Path, takes: bool, z_up: bool) -> dict[str, Any]:
    return {"export_animation": True, "export_armatures": True, "convert_world_material": False}


def _alembic(path: Path, takes: bool, z_up: bool) -> dict[str, Any]:
    scene: Any = bpy.context.scene
    return {
        "start": scene.frame_start,
        "end": scene.frame_end,
        "face_sets": True,  # which is all that Alembic keeps of materials
        "vcolors": True,
        "as_background_job": False,
    }


_ENABLE, _BUILD = "Enable it in Preferences, under Add-ons", "The builds from blender.org have one"
FORMATS = {
    "GLTF": Format("glTF", (".glb", ".gltf"), "export_scene.gltf", _gltf, True, _ENABLE, most_weights=4),
    "FBX": Format("FBX", (".fbx",), "export_scene.fbx", _fbx, True, _ENABLE, per_frame=FBX_KEYS),
    "USD": Format("USD", (".usdc", ".usd", ".usda", ".usdz"), "wm.usd_export", _usd, False, _BUILD, holds_curves=True),
    "ALEMBIC": Format(
        "Alembic", (".abc",), "wm.alembic_export", _alembic, False, _BUILD, is_cache=True, holds_curves=True
    ),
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
