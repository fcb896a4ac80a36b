"""Have a rig swim with its whole skeleton, by clicks. Run by window.py. It leaves report.json and some pictures."""

import json
from pathlib import Path

import bpy
import numpy as np
from window import (
    click,
    creature,
    enter,
    find,
    modal_operators,
    module,
    open_sidebar,
    pick_from,
    press,
    run,
    shoot,
    solve,
    until,
    view,
)


def begin():
    """A rig with a skin and a path, of which Undula knows nothing."""
    bpy.ops.wm.read_homefile()
    bpy.data.batch_remove(bpy.data.objects)
    with bpy.context.temp_override(window=view()[0], area=view()[1]):
        maker = module().add_creature("Ray")
        module().skin.add_ray(maker)
        maker.rig.armature.name = "Manta"
        module().remove_creature(maker)
    path = bpy.data.objects.new("Course", bpy.data.curves.new("Course", "CURVE"))
    path.data.dimensions = "3D"
    spline = path.data.splines.new("POLY")
    spline.points.add(2)
    spline.points.foreach_set("co", [0, 1.5, 0, 1, 0, -1.5, 0, 1, 0.5, -3.5, -0.4, 1])
    bpy.context.scene.collection.objects.link(path)
    for obj in bpy.data.objects:
        obj.select_set(False)
    bpy.context.preferences.system.viewport_aa = "OFF"  # it is drawn without a graphics card
    view()[1].spaces.active.region_3d.view_distance = 9


def turns(rig, name):
    """By how much a bone's channels change over the range."""
    rows = []
    for frame in range(1, 61):
        bpy.context.scene.frame_set(frame)
        rows.append(rig.pose.bones[name].matrix_basis.to_euler()[:])
    return float(np.ptp(rows, axis=0).max())


def show_arc():
    """Return whether the button works a second time, while the mouse has stayed on it."""
    jumps, rig = module("ui.jumps"), creature().rig.armature
    press(bpy.ops.undula.clear_bake)
    creature().medium, creature().flight, creature().frame_end = "AIR", "JUMP", 12
    for frame in (1, 6, 12):
        rig.location = frame / 6, 0, 0.3 * (frame == 6)
        rig.keyframe_insert("location", frame=frame)
    yield from click("Show Arc")
    yield from until(lambda: jumps.shown(bpy.context.scene) and not modal_operators())
    yield from shoot("arc")
    first = jumps.shown(bpy.context.scene)
    yield from click("Show Arc")
    yield from until(lambda: not modal_operators())
    return jumps.shown(bpy.context.scene) is not first


def session():
    begin()
    report = {}
    yield from open_sidebar()
    yield from click("New Creature")
    yield from enter("Armature", "Manta")
    yield from shoot("suggested")
    report["suggested"] = bool(find("This rig has"))
    yield from click("Whole Skeleton")
    yield from enter("Path", "Course")
    yield from enter("End", 60)
    yield from shoot("ready")

    yield from click("Bones")
    yield from click("Tail.1")
    report["the longest role is shown whole"] = bool(
        find(max((role[1] for role in module("settings.skeleton").ROLES), key=len))
    )
    rig = creature().rig.armature
    report["active bone"] = rig.data.bones.active.name
    yield from pick_from("Swims", "Locked")  # the first that swims
    report["locked"] = [row.name for row in creature().bones if row.is_edited("role") and row.role == "LOCKED"]
    yield from shoot("bones")
    yield from solve()
    report["move"] = [name for name in ("Hips", "Wing.2.L", "Wing.2.R") if turns(rig, name) > 0.01]
    report["arrives"] = (rig.matrix_world @ rig.pose.bones["Head"].head).y < -2.8
    yield from shoot("baked")
    report["Show Arc can be pressed again"] = yield from show_arc()
    Path("report.json").write_text(json.dumps(report))


run(session())
