"""A motion's poses in the formats of trackers: long CSV and WCON.

To read an export back as a track, write enough frames that no point moves by over 15 % of the body's length in one.
Otherwise it is repaired as a tracker's fault.
"""

import csv
import io
import json
from pathlib import Path

import numpy as np

from ..checking import checks
from ..errors import InputError
from ..geometry import plane, polyline
from ..geometry.arrays import Floats
from ..motion import Motion
from ..skeleton import Skeleton, kinematics
from .documents import PathLike, write_whole

UNITS = ("m", "cm", "mm", "um", "in")


def is_export(path: PathLike) -> bool:
    return Path(path).suffix.lower() in (".csv", ".wcon")


def losses(motion: Motion, path: PathLike) -> list[str]:
    """Sentences on what a file of this name cannot hold of the poses."""
    if not is_export(path) or motion.skeleton:
        return []
    found = [] if motion.normals is None else ["The normals are left out; only a .json file holds the body's roll."]
    heights = np.ptp((motion.points - motion.points[0, 0]) @ plane.unit(motion.up)) / polyline.length(motion.points[0])
    if _is_wcon(path) and heights > 2 * plane.FLAT:
        found.append(
            f"WCON is flat, so this is the motion seen along up, without its heights, which span {heights:.2g} "
            "body lengths. A .csv file keeps them."
        )
    return found


def _is_wcon(path: PathLike) -> bool:
    return Path(path).suffix.lower() == ".wcon"


def export(motion: Motion, path: PathLike, frames: int | None, seconds: float | None, unit: str | None) -> None:
    if motion.status == "failed":  # neither format has a place to say so
        raise InputError("motion", "failed, so its poses are not physical")
    seconds = checks.optional(checks.between(0, open_below=True))("seconds", seconds)
    unit = checks.optional(checks.one_of(*UNITS))("unit", unit)
    if frames is None and motion.warp is not None:  # at even times, its steps would run into what it avoids
        frames = motion.steps + 1
    poses = motion.points if frames is None else motion.resample(frames)
    times = np.linspace(0, seconds or (motion._air.seconds if motion._air else 1.0), len(poses))
    if motion.skeleton and _is_wcon(path):
        raise InputError("motion", "is a skeleton's, and WCON holds only a midline; use a .csv file")
    if motion.skeleton:
        placed = motion._bones()[1:] if frames is None else motion.poses_at(motion.frame_times(frames))
        text = _bones_csv(motion.skeleton, *placed, times, unit)
    elif _is_wcon(path):
        text = _wcon(poses @ plane.axes(plane.unit(motion.up))[:2].T, times, unit or "mm", losses(motion, path))
    else:
        text = _csv(poses, times, unit)
    write_whole(Path(path), text.encode())


def _csv(poses: Floats, times: Floats, unit: str | None) -> str:
    rows = (
        f"{frame},{time!r},{point},{x!r},{y!r},{z!r}\n"
        for frame, (time, pose) in enumerate(zip(times.tolist(), poses, strict=True))
        for point, (x, y, z) in enumerate(pose.tolist())
    )
    return f"frame,time,point,{','.join(_axes(unit))}\n" + "".join(rows)


def _bones_csv(skeleton: Skeleton, positions: Floats, rotations: Floats, times: Floats, unit: str | None) -> str:
    """Each bone's head and quaternion."""
    poses = np.concatenate([kinematics.heads(skeleton._layout, positions, rotations), rotations], axis=-1)
    names = [checks.printable(bone.name) for bone in skeleton.bones]
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerow(["frame", "time", "bone", "name", *_axes(unit), "qw", "qx", "qy", "qz"])
    for frame, (time, pose) in enumerate(zip(times.tolist(), poses, strict=True)):
        writer.writerows([frame, time, bone, names[bone], *values] for bone, values in enumerate(pose.tolist()))
    return text.getvalue()


def _axes(unit: str | None) -> list[str]:
    return [f"{axis}_{unit}" if unit else axis for axis in "xyz"]


def _wcon(poses: Floats, times: Floats, unit: str, notes: list[str]) -> str:
    record = {"id": "1", "head": "L", "t": times.tolist(), "x": poses[..., 0].tolist(), "y": poses[..., 1].tolist()}
    document = {"units": {"t": "s", "x": unit, "y": unit}, "data": [record]}
    return json.dumps(document | ({"@undula": {"notes": notes}} if notes else {}), allow_nan=False) + "\n"
