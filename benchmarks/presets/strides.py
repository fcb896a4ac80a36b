"""How far each preset goes in a beat on a straight path, how its ends sway, and how much it slips."""

import numpy as np

import undula

from ..judge import lines
from ..report import table

LINE = [(-1, 0, 0), (4, 0, 0)]


def stroke_of(motion: undula.Motion, axis: int) -> tuple[float, float, float]:
    """The stride of a trip along x, and how far the head and the tail move along the axis in a beat."""
    frames = motion.resample(1800)[300:1620]
    flick = frames[:, -1, axis] - frames[:, -4, axis]
    beats = np.flatnonzero((flick[:-1] < 0) & (flick[1:] >= 0))
    head, tail = np.median([np.ptp(beat[:, [0, -1], axis], axis=0) for beat in np.split(frames, beats)[1:-1]], axis=0)
    return float(np.diff(frames[beats, :, 0].mean(axis=1)).mean()), head, tail


def slip_of(motion: undula.Motion) -> float:
    """The share of the edges' movement that is across them."""
    moves = np.diff(motion.points[:, 1:] + motion.points[:, :-1], axis=0)
    along = lines.unit(np.diff(motion.points[1:] + motion.points[:-1], axis=1))
    return float(lines.norm(np.cross(moves, along)).sum() / lines.norm(moves).sum())


def run() -> str:
    rows = []
    for name, preset in undula.presets.ALL.items():
        if preset.waves and not preset.medium:  # these measures are of a body that goes head first
            motion = undula.solve(undula.Follow(LINE, 0.2, model=preset))
            figures = stroke_of(motion, 1 if motion.normals is None else 2)
            rows.append([name, *(f"{each:.2f}" for each in figures), f"{100 * slip_of(motion):.0f} %"])
    return table(["Preset", "Stride", "Head's sway", "Tail's sway", "Slip"], rows)
