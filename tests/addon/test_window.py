"""The built extension in a real Blender window, under Xvfb. The screenshots are left in out/window."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scenery import read_image
from window import BLENDER, command

pytestmark = pytest.mark.slow

ROOT = Path(__file__).resolve().parents[2]


def count_pixels(path):
    """How many pixels have the colour of the body (where it is only in mid-trip), the head marks and the preview."""
    red, green, blue = np.moveaxis(read_image(path)[100:-200, 100:-300], 2, 0)  # clear of the toolbar and gizmos
    body = (green > 1.3 * blue) & (green > 1.1 * red) & (red < 0.5)
    return {
        "body": body[:, 330:400].sum(),
        "marks": ((red > 0.95) & (abs(green - 0.78) < 0.03) & (blue < 0.3)).sum(),
        "ghosts": ((blue > 1.4 * red) & (green > 1.3 * red)).sum(),
        "track": ((red > 0.9) & (green < 0.7) & (blue > 0.7)).sum(),
    }


def test_from_add_example_to_a_baked_rig_and_back_in_a_real_window(tmp_path):
    subprocess.run(["make", "system-window", "blender", "zip-here"], cwd=ROOT, check=True)
    extension = max((ROOT / "dist").glob("undula-*-linux-x64.zip"), key=lambda path: path.stat().st_mtime)
    shots = ROOT / "out" / "window"
    shutil.rmtree(shots, ignore_errors=True)
    shots.mkdir(parents=True)

    def run(*words):
        environment = os.environ | {"BLENDER_USER_RESOURCES": str(tmp_path), "TMPDIR": str(tmp_path)}
        done = subprocess.run(words, cwd=shots, env=environment, capture_output=True, text=True)
        output = done.stdout + done.stderr
        assert done.returncode == 0, output
        assert "Traceback" not in output and "rna_uiItem" not in output, output  # how a panel's faults show

    run(BLENDER, "--command", "extension", "install-file", "-r", "user_default", "-e", extension)
    script = Path(__file__).with_name("in_window.py")
    run(*command(script))

    report = json.loads((shots / "report.json").read_text())
    assert report.pop("the example's share of the free view") > 0.6
    assert report == {
        "tab": "Undula",
        "a child is ready before it is needed": True,
        "baked despite Esc": False,
        "baked despite undo": False,
        "alive while solving": ["UNDULA_OT_solve"],
        "baked what was previewed": True,
        "baked": True,
        "animated": ["ARMATURE"],
        "on one screen": ["Solve", "Creature", "Route", "School", "Timing and Acting", "Revise", "Deliver", "Advanced"],
        "baked after undo": False,
        "baked after redo": True,
        "the bake outlives the child": True,
        "can solve after opening": True,
        "an imported track travels": True,
        "Fit Frames ends the warning": True,
        "in space, and with a slip": [[True, False], [True, True]],
    }
    assert not Path("/proc", (shots / "child.txt").read_text()).exists()
    empty, preview, baked, undone, aside = (
        count_pixels(shots / f"{name}.png") for name in ("empty", "preview", "panel", "undone", "aside")
    )
    assert baked["body"] > max(empty["body"], undone["body"]) + 300
    assert baked["marks"] > empty["marks"] + 100
    assert preview["ghosts"] > max(baked["ghosts"], aside["ghosts"]) + 1000
    assert preview["track"] > max(baked["track"], aside["track"]) + 300


def test_a_whole_skeleton_is_set_swimming_by_clicks():
    subprocess.run(["make", "system-window", "blender"], cwd=ROOT, check=True)
    shots, here = ROOT / "out" / "skeleton", Path(__file__).parent
    shutil.rmtree(shots, ignore_errors=True)
    words = [sys.executable, here / "window.py", here / "skeleton_in_window.py", shots, "1100", "1000"]
    done = subprocess.run(words, capture_output=True, text=True)
    output = done.stdout + done.stderr
    assert done.returncode == 0 and "Traceback" not in output and "rna_uiItem" not in output, output
    assert json.loads((shots / "report.json").read_text()) == {
        "suggested": True,
        "active bone": "Tail.1",
        "the longest role is shown whole": True,
        "locked": ["Hips"],
        "move": ["Wing.2.L", "Wing.2.R"],
        "arrives": True,
        "Show Arc can be pressed again": True,
    }


def test_a_school_is_made_cancelled_and_thinned_by_clicks():
    subprocess.run(["make", "system-window", "blender"], cwd=ROOT, check=True)
    shots, here = ROOT / "out" / "school_window", Path(__file__).parent
    shutil.rmtree(shots, ignore_errors=True)
    words = [sys.executable, here / "window.py", here / "school_in_window.py", shots, "1200", "1100"]
    done = subprocess.run(words, capture_output=True, text=True)
    output = done.stdout + done.stderr
    assert done.returncode == 0 and "Traceback" not in output and "rna_uiItem" not in output, output
    report = json.loads((shots / "report.json").read_text())
    assert report == {"made": 8, "cancelled": [None, 8], "creatures": ["Creature", "Creature 003"]}


def test_creatures_are_duplicated_kept_apart_and_cancelled_in_a_real_window():
    subprocess.run(["make", "system-window", "blender"], cwd=ROOT, check=True)
    shots, here = ROOT / "out" / "traffic", Path(__file__).parent
    shutil.rmtree(shots, ignore_errors=True)
    words = [sys.executable, here / "window.py", here / "traffic_in_window.py", shots, "1100", "800"]
    done = subprocess.run(words, capture_output=True, text=True)
    output = done.stdout + done.stderr
    assert done.returncode == 0 and "Traceback" not in output and "rna_uiItem" not in output, output
    assert json.loads((shots / "report.json").read_text()) == {
        "after Esc": [True, False],
        "after undo": [False, False],
        "gives way": True,
        "warnings": "",
        "retimed to": 130,
    }
