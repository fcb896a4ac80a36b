"""Make a school, cancel a larger one and take a member out, by clicks. Run by window.py, it leaves report.json."""

import json
from pathlib import Path

import bpy
from window import (
    choose,
    click,
    creature,
    enter,
    module,
    open_sidebar,
    run,
    settle,
    shoot,
    solve,
    type_keys,
    until,
    view,
)


def begin():
    bpy.ops.wm.read_homefile()
    bpy.data.batch_remove(bpy.data.objects)
    path = bpy.data.objects.new("Course", bpy.data.curves.new("Course", "CURVE"))
    path.data.dimensions = "3D"
    spline = path.data.splines.new("POLY")
    spline.points.add(2)
    spline.points.foreach_set("co", [-6, 0, 0, 1, 0, 1, 0, 1, 6, 0, 0.5, 1])
    bpy.context.scene.collection.objects.link(path)
    bpy.context.preferences.system.viewport_aa = "OFF"  # it is drawn without a graphics card
    view()[1].spaces.active.region_3d.view_distance = 16


def running():
    return module().ui.solve_operators.running()


def members():
    return module().schools.members(creature())


def session():
    begin()
    report = {}
    yield from open_sidebar()
    yield from click("New Creature")
    yield from choose("Preset", "Fish")
    yield from choose("Motion", "Follow")
    yield from enter("Path", "Course")
    yield from enter("End", 120)
    yield from click("School")
    yield from enter("Count", 8)
    yield from shoot("ready")
    yield from solve("Make School")
    bpy.context.scene.frame_set(60)
    report["made"] = len(members())
    yield from shoot("made")

    creature().school.count = 300
    yield from click("Solve School")
    yield from until(lambda: running().progress > 0.03)
    yield from shoot("solving")
    type_keys("ESC")
    yield from settle()
    report["cancelled"] = [running(), len(members())]

    bpy.context.view_layer.objects.active = members()[2].children[0]
    yield from click("Take Out")
    report["creatures"] = bpy.context.scene.undula.creatures.keys()
    yield from shoot("taken out")
    Path("report.json").write_text(json.dumps(report))


run(session())
