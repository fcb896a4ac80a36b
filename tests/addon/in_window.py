"""Use the installed extension in a real window, and leave screenshots and report.json in the working folder."""

import json
import os
import subprocess
import traceback
from pathlib import Path

import bpy
from mathutils import Euler


def view():
    window = bpy.context.window_manager.windows[0]
    area = next(area for area in window.screen.areas if area.type == "VIEW_3D")
    return window, area, next(region for region in area.regions if region.type == "UI")


def press(operator, **options):
    window, area, sidebar = view()
    with bpy.context.temp_override(window=window, area=area, region=sidebar):
        assert operator("INVOKE_DEFAULT", True, **options) == {"FINISHED"}


def type_keys(key, **held):
    window, area, _ = view()
    spot = {"x": area.x + 200, "y": area.y + 100}
    window.event_simulate("MOUSEMOVE", "NOTHING", **spot)
    for value in ("PRESS", "RELEASE"):
        window.event_simulate(key, value, **spot, **held)


def shoot(name):
    """Blender's own screenshots are black under Xvfb."""
    _, area, _ = view()
    area.tag_redraw()
    yield
    top = view()[0].height - area.y - area.height
    crop = f"{area.width}x{area.height}+{area.x}+{top}"
    subprocess.run(["import", "-window", "root", "-crop", crop, "+repage", f"{name}.png"], check=True)


def session():
    """Each `yield` lets Blender handle its events and draw."""
    report = {}
    bpy.data.batch_remove(bpy.data.objects[:])
    bpy.ops.ed.undo_push(message="Clear")
    type_keys("N")
    yield
    view()[2].active_panel_category = "Undula"
    yield from shoot("empty")
    report["tab"] = view()[2].active_panel_category

    press(bpy.ops.undula.add_example)
    press(bpy.ops.undula.solve)
    camera = view()[1].spaces.active.region_3d
    camera.view_rotation = Euler((0.6, 0, 0)).to_quaternion()
    camera.view_location, camera.view_distance = (1.35, -3, 0), 11.5
    bpy.context.scene.frame_set(61)
    yield from shoot("panel")

    type_keys("Z", ctrl=True)
    yield from shoot("undone")
    report["undone"] = sorted(bpy.context.scene.objects.keys())
    type_keys("Z", ctrl=True, shift=True)
    yield
    report["redone"] = sorted(bpy.context.scene.objects.keys())

    # The remaining states of the panel and of the head marks only have to draw.
    target = bpy.context.scene.undula.active.target
    bpy.context.view_layer.objects.active = target
    target.scale *= 1.07
    type_keys("TAB")
    yield
    press(bpy.ops.undula.solve)
    yield from shoot("editing")
    type_keys("Z", ctrl=True)
    type_keys("TAB")
    yield
    press(bpy.ops.undula.add_creature)
    for kind in ("GAIT", "FOLLOW", "CHASE", "REACH"):
        bpy.context.scene.undula.active.kind = kind
        yield from shoot(kind.lower())
    for operator in (bpy.ops.undula.add_key_pose, bpy.ops.undula.add_key_pose, bpy.ops.undula.add_pause):
        press(operator)
    for name in ("key_poses", "limits", "style", "timing", "body", "solver"):  # closed in the sidebar
        with bpy.context.temp_override(window=view()[0], area=view()[1]):
            bpy.ops.wm.call_panel(name=f"UNDULA_PT_{name}")
        yield from shoot(name)
        type_keys("ESC")
        yield
    Path("report.json").write_text(json.dumps(report))


def advance(steps=session()):  # noqa: B008
    try:
        next(steps)
    except StopIteration:
        bpy.ops.wm.quit_blender()
        return None
    except Exception:
        traceback.print_exc()
        os._exit(1)  # an error in a timer would leave the window open
    return 1.5


bpy.context.preferences.view.show_splash = False
bpy.context.preferences.view.use_save_prompt = False
bpy.app.timers.register(advance, first_interval=2, persistent=True)
