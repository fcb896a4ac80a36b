"""A gait whose drag is in proportion to the body's thickness."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure

import undula

from .figures import panels, shades
from .report import Claim, rises, table
from .runs import search
from .shapes import Floats, places, straight

HEADS = (1, 2, 4, 8)  # thickness, over the tail's
HEAD_LENGTH = 1 / 8
STRIDE = 0.12
MODEL = undula.Model(anisotropy=0.5, rigid=True)

Result = dict[float, undula.Motion]


def thickness(head: float, points: int) -> Floats:
    return np.where(places(points) < HEAD_LENGTH, head, 1.0)


def measure(heads: Sequence[float] = HEADS, points: int = 33, steps: int = 64) -> Result:
    models = {head: replace(MODEL, drag=thickness(head, points)) for head in heads}
    return {
        head: search(undula.Gait(straight(points), (STRIDE, 0), model=model, steps=steps))
        for head, model in models.items()
    }


def amplitudes(motion: undula.Motion) -> Floats:
    """Half of each point's range across the direction of travel."""
    return np.ptp(motion.points[..., 1], axis=0) / 2


def describe(result: Result) -> list[str]:
    ends = {head: amplitudes(motion)[[0, -1]] for head, motion in result.items()}
    rows = [
        [head, f"{result[head].energy:.4f}", f"{front:.4f}", f"{rear:.4f}", f"{rear / front:.2f}"]
        for head, (front, rear) in ends.items()
    ]
    return [
        f"""The paper makes the drag proportional to the thickness, and finds that head and tail swing by different
        amounts. Here a rigid body swims {STRIDE} lengths in a cycle at anisotropy {MODEL.anisotropy}, with a head of
        {HEAD_LENGTH} lengths. Bull sperm near a wall have a drag ratio of 1.81 ± 0.07‡ (Friedrich et al.
        2010), against {1 / np.mean(MODEL.anisotropy):g} here. No style is set. An amplitude is half the range of
        the tip across the direction of travel.""",
        table(
            ["Head's thickness, over the tail's", "Energy", "Head's amplitude", "Tail's amplitude", "Tail over head"],
            rows,
        ),
    ]


def judge(result: Result) -> list[Claim]:
    ratios = [rear / front for front, rear in (amplitudes(each)[[0, -1]] for _, each in sorted(result.items()))]
    return [Claim("the thicker the head, the less it swings beside the tail", rises(ratios))]


def draw(result: Result) -> Figure:
    figure, (tracks, profile) = panels(1, 2, 3.2, width_ratios=(2, 1))
    for row, head in enumerate((min(result), max(result))):
        poses = result[head].repeat(3).points[..., :2] - [0, 0.3 * row]
        neck = round(HEAD_LENGTH * (poses.shape[1] - 1)) + 1
        tracks.plot(*poses[-1].T, "k", lw=1.5)
        tracks.plot(*poses[-1, :neck].T, "k", lw=1.5 * head, solid_capstyle="round")
        tracks.plot(*poses[:, 0].T, "C3", *poses[:, -1].T, "C2", lw=1.2)
    tracks.set(aspect="equal", title="tracks of the head (red) and the tail (green)")
    for (head, motion), colour in zip(result.items(), shades(len(result)), strict=True):
        swing = amplitudes(motion)
        profile.plot(np.linspace(0, 1, len(swing)), swing, color=colour, label=f"head × {head}")
    profile.set(xlabel="from head to tail", ylabel="amplitude", ylim=(0, None))
    profile.legend(fontsize=9, ncols=2)
    return figure
