"""The scene of examples/school.py with 30 fish and with 300, and the first release with 30 eels on that route.

Each is measured in a new process. A school's time covers its body, reading, solving and baking, but not the shark.
"""

import importlib
import json
import os
import re
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..clock import timed
from ..report import duration, figure, table

ROOT = Path(__file__).parents[2]
FEW, MANY = 30, 300
RUNS = 3  # of a school, of which the fastest counts


def run(release: Path | None) -> str:
    """`release` holds the earlier `addon` and its built `undula`."""
    few, many = (
        min((_in_new_process(count) for _ in range(RUNS)), key=lambda each: each["seconds"]) for count in (FEW, MANY)
    )
    found = {f"{FEW} fish": few, f"{MANY} fish": many}
    ratios = [
        [f"{name} for {MANY} fish over {FEW}", "at most 12×", f"{figure(many[key] / few[key])}×"]
        for name, key in (("Time", "seconds"), ("Peak memory", "peak"), ("Added memory", "added"))
    ]
    if release:
        found[f"{FEW} eels in release 0.1"] = eels = _in_new_process(FEW, release.resolve())
        speed = figure(eels["seconds"] / few["seconds"])
        ratios.insert(0, [f"Speed for {FEW} over release 0.1", "at least 10×", f"{speed}×"])
    rows = [
        [
            name,
            *(duration(each[key]) for key in ("seconds", "processor")),
            *(f"{figure(each[key])} MB" for key in ("peak", "added", "file", "compressed")),
            f"{figure(each['rate'])} fps",
        ]
        for name, each in found.items()
    ]
    header = ["Scene", "Time", "Processor time", "Peak memory", "Added memory", ".blend", "Compressed", "Playback"]
    return table(header, rows) + "\n\n" + table(["Measure", "Target", "Measured"], ratios)


def _in_new_process(count: int, release: Path | None = None) -> dict[str, float]:
    command = [sys.executable, "-m", __name__, str(count), *([str(release)] if release else [])]
    output = subprocess.check_output(command, cwd=ROOT, text=True)
    return dict(json.loads(next(line for line in output.splitlines() if line.startswith("{"))))


def _measure(count: int, release: Path | None) -> dict[str, float]:
    import bpy

    sys.path[:0] = map(str, filter(None, [release, ROOT / "examples"]))
    addon, undula, example = map(importlib.import_module, ("addon", "undula", "school"))
    if release and not all(Path(str(each.__file__)).is_relative_to(release) for each in (addon, undula)):
        raise SystemExit(f"{release} must hold the packages addon and undula")
    bpy.ops.wm.read_homefile(use_empty=True)
    addon.register()
    scene: Any = bpy.context.scene
    example.add_set(scene)
    if not release:
        example.add_shark()

    def add_eels() -> None:
        for index in range(count):
            addon.skin.add_body(example.add_swimmer(f"Eel {index}", "EEL", example.LENGTH, scene.objects["Path"]))
        addon.vary(scene.undula.creatures)
        for eel in scene.undula.creatures:
            addon.solve(eel)

    spent, held = _processor_time(), _megabytes("VmRSS")
    seconds, _ = timed(add_eels if release else lambda: example.add_school(scene, count))
    peak = _megabytes("VmHWM")
    found = {"seconds": seconds, "processor": _processor_time() - spent, "peak": peak, "added": peak - held}
    with tempfile.TemporaryDirectory() as folder:
        for key in ("compressed", "file"):
            path = Path(folder) / f"{key}.blend"
            bpy.ops.wm.save_as_mainfile(filepath=str(path), compress=key == "compressed")
            found[key] = path.stat().st_size / 2**20
        addon.unregister()
        bpy.ops.wm.open_mainfile(filepath=str(path))
    return found | {"rate": _playback_rate(bpy.context.scene)}


def _playback_rate(scene: Any) -> float:
    """Frames a second in which Blender poses and skins everything. Nothing is drawn."""
    frames = range(scene.frame_start, scene.frame_end + 1)
    scene.frame_set(frames[-1])
    return len(frames) / timed(lambda: [*map(scene.frame_set, frames)])[0]


def _family() -> list[Path]:
    """The folders of this process and its living descendants, since the add-on solves in a child."""
    parents = {}
    for home in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):  # it has just ended
            parents[home] = _statistics(home)[1]
    found = [Path("/proc") / str(os.getpid())]
    for home in found:
        found += [child for child, parent in parents.items() if parent == home.name]
    return found


def _statistics(home: Path) -> list[str]:
    return (home / "stat").read_text().rpartition(")")[2].split()


def _processor_time() -> float:
    """Each process's own time, and that of its children that have ended."""
    return sum(int(ticks) for home in _family() for ticks in _statistics(home)[11:15]) / os.sysconf("SC_CLK_TCK")


def _megabytes(key: str) -> float:
    texts = ((home / "status").read_text() for home in _family())
    return sum(int(each) for text in texts for each in re.findall(rf"{key}:\s*(\d+)", text)) / 1024


if __name__ == "__main__":
    print(json.dumps(_measure(int(sys.argv[1]), Path(sys.argv[2]) if sys.argv[2:] else None)), flush=True)
    os._exit(0)  # bpy may hang at its exit
