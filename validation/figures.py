"""Drawing that the experiments share."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

import undula

from .shapes import Floats, joint_angles

WIDTH = 10  # inches, at 100 pixels each
COLOURS = 128


def panels(rows: int, columns: int, height: float, **options: Any) -> tuple[Figure, list[Axes]]:
    figure = Figure((WIDTH, height), dpi=100, layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False, **options).flat)


def draw_pose(axes: Axes, pose: Floats, colour: Any, width: float = 2) -> None:
    """With a dot on the head."""
    axes.plot(*pose.T[:2], color=colour, lw=width, marker="o", markevery=[0], ms=2.5 * width, solid_capstyle="round")
    axes.set_aspect("equal")


def shades(count: int) -> Floats:
    return colormaps["viridis"](np.linspace(0, 0.85, count))


def draw_poses(axes: Axes, poses: Floats, title: str = "", drop: float = 0) -> None:
    """From dark to light. Each lies `drop` below the one before, since a body on its own track hides itself."""
    for place, (pose, colour) in enumerate(zip(poses, shades(len(poses)), strict=True)):
        draw_pose(axes, pose[:, :2] - [0, place * drop], colour)
    axes.set_title(title, fontsize=11)
    if drop:
        axes.set_yticks([])


def draw_rates(axes: Axes, motion: undula.Motion, title: str = "") -> None:
    times = (np.arange(motion.steps) + 0.5) / motion.steps
    for name in ("inner", "outer", "total"):
        axes.plot(times, getattr(motion.dissipation, name), label=name)
    axes.set_title(title, fontsize=11)
    axes.set(xlabel="time", xlim=(0, 1))


def draw_loop(axes: Axes, motion: undula.Motion, label: str, **style: Any) -> None:
    """A three-link stroke in the plane of its two joint angles."""
    axes.plot(*joint_angles(motion.points).T, label=label, **style)
    axes.set(xlabel="front joint (rad)", ylabel="rear joint (rad)", aspect="equal")


def save(figure: Figure, path: Path) -> None:
    """With a palette, which takes a third of the bytes."""
    canvas = FigureCanvasAgg(figure)
    canvas.draw()  # type: ignore[no-untyped-call]
    image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")  # type: ignore[no-untyped-call]
    path.parent.mkdir(parents=True, exist_ok=True)
    image.quantize(COLOURS, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(path, optimize=True)
