"""Describe the add-on's surface and a file's settings as plain data.

Run it once for each release, to make that version's fixtures: `python tests/addon/saved_file.py tests/fixtures/0.2`.
"""

import inspect
import json
import os
import sys
from pathlib import Path

import bpy
import numpy as np
from mathutils import Vector

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

import addon
from jumpers import gymnast, jumper
from rigging import joints, matrices, rigged, spine
from scenery import add_box, creature_between, draw, draw_edges, link, played, wave
from swimmers import swimmer

FRAMES = (3, 9, 14)


def surface():
    """One line for each thing that a script or a saved file can rely on."""
    lines = []

    def add_properties(prefix, struct):
        for each in struct.properties:
            name = f"{prefix}.{each.identifier}"
            if each.is_runtime:
                lines.append(f"{name}: {each.type}")
                lines.extend(f"{name}: {item.identifier} = {item.value}" for item in getattr(each, "enum_items", ()))
                if each.type in ("POINTER", "COLLECTION") and each.fixed_type.base.identifier == "PropertyGroup":
                    add_properties(name, each.fixed_type)

    add_properties("scene.undula", bpy.context.scene.undula.bl_rna)
    lines.extend(f"Creature.{name}" for name, _ in inspect.getmembers_static(addon.Creature, _is_property))
    for name in dir(bpy.ops.undula):
        lines.append(f"bpy.ops.undula.{name}")
        add_properties(f"bpy.ops.undula.{name}", getattr(bpy.ops.undula, name).get_rna_type())
    for module in (addon, addon.export, addon.rig, addon.schools, addon.skin, addon.travel):
        for name in module.__all__:
            lines.append(prefix := f"{module.__name__}.{name}")
            if inspect.isfunction(function := getattr(module, name)):
                for place, each in enumerate(inspect.signature(function).parameters.values()):
                    where = "keyword" if each.kind == each.KEYWORD_ONLY else place
                    lines.append(f"{prefix}({where}: {each.replace(annotation=each.empty)})")
    return sorted(lines)


def _is_property(member):
    return isinstance(member, property) and member.fset is not None


def settings(value):
    if isinstance(value, bpy.types.ID):
        return value.name
    if isinstance(value, bpy.types.PropertyGroup):
        names = (each.identifier for each in value.bl_rna.properties if each.type != "STRING" or not each.is_hidden)
        return {name: settings(getattr(value, name)) for name in names if name != "rna_type"}
    if isinstance(value, bpy.types.bpy_prop_collection | bpy.types.bpy_prop_array | Vector):
        return [settings(row) for row in value]
    return value


def shown(creature):
    """The bake's points in a few frames."""
    if members := addon.schools.members(creature):
        return np.array([matrices(each, FRAMES)[:, ::5, :3, 3] for each in members])
    if creature.rig.armature and creature.moves == "SKELETON":
        return matrices(creature.rig.armature, FRAMES)[..., :3, 3]
    return joints(creature.baked, FRAMES) if creature.rig.armature else played(creature.baked, *FRAMES)


def _build():
    """Creatures of each kind to solve, and one with every setting off its default, which no one problem could have."""
    small = {"point_count": 6, "steps": 8, "frame_start": 2, "frame_end": 16, "ease_in": 2}
    curve = creature_between(wave(30), wave(30, head=0.1), name="Curve", phase=0.25, **small)
    curve.key_poses.add().pose = draw(wave(30, head=0.05, height=0.08), name="Key")
    rig = rigged(spine(), name="Rigged", target=draw(2 * wave(30, head=0.1, height=0.03)), **small)
    rig.rig.joints, rig.rig.armature.pose.bones["b2"].rotation_quaternion = "BONES", (0.995, 0, 0, 0.1)
    rig.rig.armature.keyframe_insert("show_in_front", frame=1)
    creature_between(wave(30), wave(30, head=0.1), name="Diver", space="SPACE", **small)
    swimmer(frame_end=16)
    jumper(gymnast(), 10, 30)
    for name, preset in (("Sidewinder", "SIDEWINDER"), ("School", "FISH")):
        creature = addon.add_creature(name)
        creature.preset, creature.kind, creature.length, creature.frame_end = preset, "FOLLOW", 1, 16
        creature.path = draw([(0, 0, 0), (2, 0, 0)], name=f"{name} Path")
    for creature in bpy.context.scene.undula.creatures[:-1]:
        addon.solve(creature)
    addon.schools.make(bpy.context.scene.undula.creatures["School"], 2)

    odd = addon.add_creature("Odd")
    odd.preset, odd.obstacles = "EEL", bpy.data.collections.new("Rocks")
    bpy.context.scene.collection.children.link(odd.obstacles)
    add_box(odd.obstacles, (0, 5, 0), 0.5)
    odd.start, odd.target, odd.path = (draw(wave(5), name=name) for name in ("Odd Start", "Odd Target", "Path"))
    odd.goal, odd.prey, odd.rig.armature = link("Goal", None), link("Prey", None), spine()
    odd.ground = draw_edges([(0, 0, -1), (1, 0, -1), (0, 1, -1)], [], [(0, 1, 2)], "Ground")
    odd.rig.head_bone, odd.rig.tail_bone, odd.rig.root_bone = "b0", "b4", "root"
    odd.key_poses.add().pose = odd.path
    for owner in (odd, odd.rig, odd.key_poses[0], odd.pauses.add(), odd.swings.add()):
        for each in owner.bl_rna.properties:
            if each.type == "ENUM" and each.identifier != "preset":
                setattr(owner, each.identifier, each.enum_items[-1].identifier)
            elif each.type == "BOOLEAN":
                setattr(owner, each.identifier, not each.default)
            elif each.type in ("INT", "FLOAT"):
                setattr(owner, each.identifier, each.default + 3 if each.type == "INT" else 0.25 + each.default / 2)
    bpy.context.scene.undula.preview = True


def main(folder):
    addon.register()
    bpy.ops.wm.read_homefile(use_empty=True)
    _build()
    scene = bpy.context.scene
    bakes = {each.name: shown(each).round(6).tolist() for each in scene.undula.creatures if each.name != "Odd"}
    (folder / "scene.json").write_text(json.dumps({"settings": settings(scene.undula), "bakes": bakes}) + "\n")
    (folder / "addon-surface.txt").write_text("\n".join(surface()) + "\n")
    scene.render.filepath = "//"
    # Just the scene: a whole file would hold its own path, and the file browser's.
    bpy.data.libraries.write(str(folder / "scene.blend"), {scene}, compress=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
    os._exit(0)
