"""Use the extension in a real window, and leave screenshots and report.json in the working folder."""

import json
import math
import signal
import subprocess
import threading
import time
from pathlib import Path

import bpy
from bpy_extras.view3d_utils import location_3d_to_region_2d
from window import (
    click,
    creature,
    enter,
    find,
    modal_operators,
    module,
    open_sidebar,
    press,
    run,
    select,
    shoot,
    type_keys,
    until,
    view,
)

STEPS = ("Creature", "Route", "School", "Timing and Acting", "Revise", "Deliver", "Advanced")
SECTIONS = {
    "Creature": ("Bones", "Style"),
    "Deliver": ("Game Clips",),
    "Advanced": ("Physics", "Limits", "Solver", "Energy", "Your Own Wiggle", "Tracked Animal"),
}


def child():
    return module("solving.worker")._child


def is_idle():
    assert threading.active_count() == 1
    return not modal_operators() and not child().jobs


def begin_solve():
    press(bpy.ops.undula.solve, "RUNNING_MODAL")


def begin_stalled_solve():
    """A solve can be over before the next event, so its child is stopped. Return that."""
    begin_solve()
    bpy.context.scene.undula.preview = False  # a sketch is too long for the pipe of a child that does not read
    child().process.send_signal(signal.SIGSTOP)
    return child().process


def is_baked():
    return bool(creature().results or bpy.data.actions)


def drag(preview, moves):
    """Grab what is selected and move the mouse. Return how long each move took to show in the preview."""
    window, area, _ = view()
    type_keys("G")
    type_keys("Z", shift=True)
    yield from until(modal_operators)
    waits = []
    for move in range(1, moves + 1):
        before, began = preview.sketch.track[-1], time.monotonic()
        window.event_simulate("MOUSEMOVE", "NOTHING", x=area.x + 200 - 2 * move, y=area.y + 100 + 9 * move)
        passes = 0
        for wait in until(lambda before=before: math.dist(preview.sketch.track[-1], before) > 0.01):
            passes += 1
            yield wait
        waits.append({"seconds": round(time.monotonic() - began, 2), "passes of the event loop": passes})
    assert modal_operators() == ["TRANSFORM_OT_translate"]
    return waits


def release():
    window, area, _ = view()
    window.event_simulate("RET", "PRESS", x=area.x + 200, y=area.y + 100)
    yield from until(is_idle)


def import_a_track():
    """Through the File menu's entry and the file browser, and then let its wiggle travel."""
    rows = [
        f"{frame},{point},{-point},{math.sin(point - frame / 3)}\n"
        for frame in (*range(20), *range(22, 60))
        for point in range(12)
    ]
    path = Path("eel.csv").resolve()
    path.write_text("frame,point,x,y\n" + "".join(rows))
    window, area, _ = view()
    window.event_simulate("MOUSEMOVE", "NOTHING", x=area.x + 200, y=area.y + 500)
    yield
    with bpy.context.temp_override(window=window, area=area):
        bpy.ops.wm.call_menu(name="TOPBAR_MT_file_import")
    yield from shoot("import_menu")
    type_keys("ESC")
    yield

    bpy.context.preferences.view.filebrowser_display_type = "SCREEN"
    with bpy.context.temp_override(window=window, area=area):
        bpy.ops.undula.import_track("INVOKE_DEFAULT", True, filepath=str(path))
    yield from [0.5] * 4  # passes, and not only time: Blender crashes if the browser is used before it is drawn
    subprocess.run(["import", "-window", "root", "import_options.png"], check=True)
    browser = next(area for area in window.screen.areas if area.type == "FILE_BROWSER")
    with bpy.context.temp_override(window=window, area=browser):
        bpy.ops.file.execute()
    yield from until(lambda: "eel" in bpy.data.objects)
    yield from shoot("imported")
    type_keys("ESC")  # closes the message
    yield

    press(bpy.ops.undula.add_creature)
    press(bpy.ops.undula.bake_travel)
    return bpy.data.objects["eel"].parent is not None


def swim_and_crawl():
    """A tilted target, and then a ground. Return whether each was baked in space, and with a slip."""
    bpy.data.batch_remove(bpy.data.objects[:])
    bpy.context.scene.undula.preview = False
    press(bpy.ops.undula.add_example)
    creature().preset, creature().point_count, creature().steps = "PLAIN", 9, 24
    for point in creature().target.data.splines[0].bezier_points or creature().target.data.splines[0].points:
        point.tilt = 1
    found = []
    for name in ("space", "ground"):
        begin_solve()
        yield from until(is_idle)
        yield from shoot(name)
        found.append([creature().results[0].in_space, creature().results[0].slip >= 0])
        bpy.ops.mesh.primitive_plane_add(size=40, location=(0, 0, -1), rotation=(0, 0.1, 0))
        creature().ground = bpy.context.view_layer.objects.active
    return found


def share_of_view():
    """How much of the width between the toolbar and the sidebar the poses span, or 0 if they stick out."""
    _, area, sidebar = view()
    tools, whole = (next(each for each in area.regions if each.type == name) for name in ("TOOLS", "WINDOW"))
    points = [*module().read_curve(creature().start), *module().read_curve(creature().target)]
    xs, ys = zip(*(location_3d_to_region_2d(whole, area.spaces.active.region_3d, each) for each in points), strict=True)
    is_inside = tools.width < min(xs) < max(xs) < whole.width - sidebar.width and 0 < min(ys) < max(ys) < whole.height
    return is_inside * (max(xs) - min(xs)) / (whole.width - sidebar.width - tools.width)


def unfold_everything():
    """One part at a time, so that each is drawn. The list above the sub-panels has a "Creature" too."""
    for name in ("Route", "Creature"):
        yield from click(name, -1)
    for name in STEPS:
        yield from click(name, -1)
        yield from shoot(name)
        for section in SECTIONS.get(name, ()):
            yield from click(section)
            yield from shoot(section)
            yield from click(section)
        yield from click(name, -1)


def hurry_and_fit():
    """Return whether too few frames are warned of until the offered button is clicked. Then bake under a preview."""
    tempo, preview = module("sidebar.tempo"), module("solving.preview")
    yield from enter("End", 12)
    yield from shoot("hurried")
    button = f"Fit Frames: End at {tempo.fitting_end(creature(), tempo.read(creature()))}"
    warned = tempo.read(creature()).is_absurd
    yield from click(button)
    bpy.context.scene.undula.preview = True
    yield from until(preview.ghosts)
    begin_solve()
    yield from until(is_idle)
    bpy.context.scene.frame_set(61)
    yield from shoot("aside")
    return warned and not (tempo.read(creature()).is_absurd or find(button))


def session():
    """Each `yield` lets Blender handle its events and draw, for so many seconds."""
    report = {}
    preview = module("solving.preview")
    bpy.data.batch_remove(bpy.data.objects[:])
    bpy.ops.ed.undo_push(message="Clear")
    yield from open_sidebar()
    yield from shoot("empty")
    report["tab"] = view()[2].active_panel_category
    report["a child is ready before it is needed"] = child().process is not None

    yield from click("Add Example")
    yield from shoot("example")
    report["the example's share of the free view"] = share_of_view()

    for name, key, held in (("baked despite Esc", "ESC", {}), ("baked despite undo", "Z", {"ctrl": True})):
        bpy.ops.ed.undo_push(message="Ready")
        begin_stalled_solve()
        type_keys(key, **held)
        yield from until(is_idle)
        report[name] = is_baked()

    bpy.context.scene.undula.preview = True
    select(creature().target)
    yield from until(lambda: preview.state.sketch)
    waits = yield from drag(preview.state, 8)
    yield from shoot("preview")
    yield from release()
    yield from until(lambda: not (preview.state.search_at or preview.state.job))
    previewed = preview.state.sketch.track[[0, len(preview.state.sketch.track) // 2, -1]]
    bpy.ops.ed.undo_push(message="Preview")

    stalled = begin_stalled_solve()
    yield from shoot("solving")
    report["alive while solving"] = modal_operators()
    stalled.send_signal(signal.SIGCONT)
    yield from until(is_idle)
    track = module("settings.packing").unpack(creature().solution)[0].points[:, 0]
    apart = max(min(math.dist(point, other) for other in track) for point in previewed)
    report["baked what was previewed"] = bool(creature().choice) and apart < 0.2
    report["baked"] = is_baked()
    report["animated"] = [obj.type for obj in bpy.context.scene.objects if obj.animation_data]
    bpy.context.scene.frame_set(61)
    creature().target.select_set(False)
    yield from shoot("panel")
    report["on one screen"] = [name for name in ("Solve", *STEPS) if find(name)]

    type_keys("Z", ctrl=True)
    yield from shoot("undone")
    report["baked after undo"] = is_baked()
    type_keys("Z", ctrl=True, shift=True)
    yield
    report["baked after redo"] = is_baked()

    before = creature().solution
    begin_stalled_solve().kill()
    yield from until(is_idle)
    yield from shoot("died")
    report["the bake outlives the child"] = creature().solution == before
    type_keys("ESC")  # closes the message
    yield

    bpy.ops.wm.save_as_mainfile(filepath=str(Path("baked.blend").resolve()))
    begin_solve()
    bpy.data.objects.remove(creature().target)
    yield from until(is_idle)
    type_keys("ESC")  # closes the message
    yield
    bpy.ops.wm.revert_mainfile()
    yield
    begin_stalled_solve()
    bpy.ops.wm.revert_mainfile()
    yield from until(is_idle)
    report["can solve after opening"] = bpy.ops.undula.solve.poll()

    bpy.context.scene.undula.preview = True
    select(creature().target)
    yield from until(lambda: preview.state.sketch)
    type_keys("TAB")
    type_keys("A")
    yield
    waits += yield from drag(preview.state, 3)
    yield from release()
    yield from shoot("editing")
    type_keys("TAB")
    yield
    Path("latency.json").write_text(json.dumps(waits))

    # The remaining states of the panel and of the head marks only have to draw.
    press(bpy.ops.undula.add_creature)
    for kind in ("GAIT", "FOLLOW", "CHASE", "REACH"):
        bpy.context.scene.undula.active.kind = kind
        yield from shoot(kind.lower())
    for operator in (bpy.ops.undula.add_key_pose, bpy.ops.undula.add_key_pose, bpy.ops.undula.add_pause):
        press(operator)
    report["an imported track travels"] = yield from import_a_track()
    bpy.context.scene.undula.active_index = 0
    report["Fit Frames ends the warning"] = yield from hurry_and_fit()
    for operator in ("add_pause", "add_mark", "add_glide", "add_polish", "keep_take"):
        press(getattr(bpy.ops.undula, operator))
    creature().look_at = creature().target
    yield from unfold_everything()
    report["in space, and with a slip"] = yield from swim_and_crawl()
    Path("report.json").write_text(json.dumps(report))
    begin_solve()  # Blender quits in the middle of it
    Path("child.txt").write_text(str(child().process.pid))


run(session())
