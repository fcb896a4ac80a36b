"""Duplicate, Solve All, Esc and Retime in a real window. Leaves screenshots and report.json in the working folder."""

import json
import math
import signal
from pathlib import Path

import bpy
from window import creature, modal_operators, module, open_sidebar, press, run, shoot, solve, type_keys, until


def baked():
    return [bool(each.baked) for each in bpy.context.scene.undula.creatures]


def session():
    bpy.data.objects.remove(bpy.data.objects["Cube"])
    yield from open_sidebar()
    press(bpy.ops.undula.add_example, body=False)
    press(bpy.ops.undula.duplicate_creature)
    yield from shoot("duplicated")

    press(bpy.ops.undula.solve_all, "RUNNING_MODAL")
    yield from until(lambda: baked()[0])
    module("solving.worker")._child.process.send_signal(signal.SIGSTOP)
    type_keys("ESC")
    yield from until(lambda: not modal_operators())
    report = {"after Esc": baked()}
    type_keys("Z", ctrl=True)
    yield from [0.2] * 3
    report["after undo"] = baked()

    creature().start.location.y = bpy.context.scene.undula.creatures[0].start.location.y + 3
    creature().target.location.y = creature().start.location.y - 5  # across the first one's way
    creature().target.rotation_euler.z = math.radians(-40)
    yield from solve("Solve All")
    report |= {"gives way": "'Snake'" in creature().notes, "warnings": creature().warnings}
    bpy.context.scene.frame_set(80)
    yield from shoot("apart")
    creature().frame_end = 130
    press(bpy.ops.undula.retime, "RUNNING_MODAL")
    yield from until(lambda: not modal_operators())
    report["retimed to"] = creature().baked.data.animation_data.action.frame_range[1]
    Path("report.json").write_text(json.dumps(report))


run(session())
