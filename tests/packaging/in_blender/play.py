"""Play the saved files in a Blender without the add-on, and report where each curve is drawn in each frame."""

import importlib.util
import json
from pathlib import Path

import bpy


def centre(obj):
    """The middle of the box around the object's evaluated surface."""
    drawn = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
    points = [drawn.matrix_world @ vertex.co for vertex in drawn.to_mesh().vertices]
    drawn.to_mesh_clear()
    return [(min(values) + max(values)) / 2 for values in zip(*points, strict=True)]


def play(path):
    bpy.ops.wm.open_mainfile(filepath=str(path))
    scene = bpy.context.scene
    curves = [obj for obj in scene.objects if obj.type == "CURVE"]
    skinned = [obj for obj in scene.objects if obj.find_armature()]
    (baked,) = skinned or (obj for obj in curves if obj.data.animation_data)
    (start,) = (obj for obj in curves if obj.name.endswith("Start"))
    (target,) = (obj for obj in curves if obj.name.endswith("Target"))
    frames = []
    for frame in range(scene.frame_start, scene.frame_end + 1):
        scene.frame_set(frame)
        frames.append(centre(baked))
    return {"start": centre(start), "target": centre(target), "frames": frames}


assert importlib.util.find_spec("undula") is None
Path("played.json").write_text(json.dumps([play(Path(name).resolve()) for name in ("script.blend", "buttons.blend")]))
