"""A motion's poses in the formats of trackers: long CSV and WCON."""

import json
from pathlib import Path

import numpy as np

from . import checks, plane
from .arrays import Floats
from .documents import PathLike, write_whole
from .errors import InputError
from .motion import Motion

UNITS = ("m", "cm", "mm", "um", "in")


def is_export(path: PathLike) -> bool:
    return Path(path).suffix.lower() in (".csv", ".wcon")


def export(motion: Motion, path: PathLike, frames: int | None, seconds: float | None, unit: str | None) -> None:
    if motion.status == "failed":  # neither format has a place to say so
        raise InputError("motion", "failed, so its poses are not physical")
    seconds = checks.optional(checks.between(0, open_below=True))("seconds", seconds)
    unit = checks.optional(checks.one_of(*UNITS))("unit", unit)
    poses = motion.points if frames is None else motion.resample(frames)
    times = np.linspace(0, seconds or 1.0, len(poses))
    if Path(path).suffix.lower() == ".wcon":
        text = _wcon(poses @ plane.axes(plane.unit(motion.up))[:2].T, times, unit or "mm")
    else:
        text = _csv(poses, times, unit)
    write_whole(Path(path), text.encode())


def _csv(poses: Floats, times: Floats, unit: str | None) -> str:
    rows = (
        f"{frame},{time!r},{point},{x!r},{y!r},{z!r}\n"
        for frame, (time, pose) in enumerate(zip(times.tolist(), poses, strict=True))
        for point, (x, y, z) in enumerate(pose.tolist())
    )
    axes = ",".join(f"{axis}_{unit}" if unit else axis for axis in "xyz")
    return f"frame,time,point,{axes}\n" + "".join(rows)


def _wcon(poses: Floats, times: Floats, unit: str) -> str:
    record = {"id": "1", "head": "L", "t": times.tolist(), "x": poses[..., 0].tolist(), "y": poses[..., 1].tolist()}
    return json.dumps({"units": {"t": "s", "x": unit, "y": unit}, "data": [record]}, allow_nan=False) + "\n"
