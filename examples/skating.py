"""Draw the manual's figure: our snake beside sine waves that are pushed along the same path.

python examples/skating.py [IMAGE]     defaults to docs/images/skating.png; needs Matplotlib
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

import undula

Floats = NDArray[np.float64]
Points = NDArray[np.complex128]  # x + iy

SNAKE, WIDTH = undula.presets.SNAKE, 0.2
IMAGE = Path(__file__).resolve().parents[1] / "docs" / "images" / "skating.png"


def path() -> Points:
    """Straight, round a bend of 90°, and straight again."""
    return np.r_[0, 2 + 0.7j - 0.7j * np.exp(1j * np.linspace(0, np.pi / 2, 40)), 2.7 + 1.9j]


def beats_of(poses: Points) -> float:
    """The strongest frequency of a bend in the body."""
    bend = np.angle(np.diff(poses)[:, 10] / np.diff(poses)[:, 14])
    return float(np.abs(np.fft.rfft(bend - bend.mean(), 64 * len(bend))).argmax() / 64)


def pushed_sine(ours: Points, beats: float) -> Points:
    """A sine with the waves and the width of our motion, carried along the path at an even speed."""
    line, times, behind = path(), np.linspace(0, 1, len(ours))[:, None], np.linspace(0, 1, ours.shape[1])
    along = np.r_[0, np.abs(np.diff(line)).cumsum()]
    span = np.abs(ours[:, 0] - ours[:, -1])[len(ours) // 4]
    size = np.sqrt(2) * ours[len(ours) // 8 : len(ours) // 4].imag.std()  # on the first straight

    places = 1 + (along[-1] - 1) * times - span * behind
    fine = np.linspace(0, along[-1], 400)
    normals = 1j * np.exp(1j * np.interp(places, fine, np.angle(np.gradient(np.interp(fine, along, line)))))
    wave = size * np.sin(2 * np.pi * ((SNAKE.waves or 1) * behind - beats * times))
    return np.interp(places, along, line) + wave * normals


def measure(poses: Points) -> tuple[Floats, Floats]:
    """For each step: the share of the body's movement that is sideways, and the net force over the sum of all drag."""
    edges, moves = np.diff(poses), np.diff(poses[:, 1:] + poses[:, :-1], axis=0) / 2
    radii = SNAKE.radii((np.arange(edges.shape[1]) + 0.5) / edges.shape[1])
    forces, sideways = np.zeros_like(moves), np.zeros(len(moves))
    for each in (edges[:-1], edges[1:]):  # the mean of the drag before and after the step
        own = moves * np.abs(each) / each  # along the edge, and across it
        forces += np.sqrt(radii) * each * (np.asarray(SNAKE.anisotropy) * own.real + 1j * own.imag)
        sideways += np.abs(own.imag).sum(axis=1) / np.abs(own).sum(axis=1) / 2
    return sideways, np.abs(forces.sum(axis=1)) / np.abs(forces).sum(axis=1)


def draw(scene: Axes, chart: Axes, name: str, poses: Points, colour: str) -> None:
    scene.plot(path().real, path().imag, "--", color="0.5", linewidth=1, label="path")
    middle = poses[:, poses.shape[1] // 2]
    scene.plot(middle.real, middle.imag, color=colour, alpha=0.4, linewidth=1, label="track of the body's middle")
    radii = SNAKE.radii(np.linspace(0, 1, poses.shape[1]))
    for pose in poses[np.round(np.array([0.12, 0.53, 0.95]) * (len(poses) - 1)).astype(int)]:
        across = 1j * radii * np.exp(1j * np.angle(np.gradient(pose)))
        outline = np.r_[pose + across, (pose - across)[::-1]]
        scene.fill(outline.real, outline.imag, color=colour, zorder=3)
    scene.set(title=name, aspect="equal", xlim=(-0.1, 3), ylim=(-0.2, 2))
    scene.axis("off")
    scene.legend(loc="center left", frameon=False)

    for label, shares, style in zip(("sideways slip", "net force"), measure(poses), ("-", ":"), strict=True):
        times = np.linspace(0, 1, len(shares))
        chart.plot(times, 100 * shares, style, color=colour, label=f"{label}: {100 * shares.mean():.0f} %")
        print(f"{name}: {label} {100 * shares.mean():.3g} %")
    chart.set(xlabel="time", ylabel="%", xlim=(0, 1), ylim=(-3, 103))
    chart.spines[["top", "right"]].set_visible(False)
    chart.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False)


def main() -> None:
    motion = undula.solve(undula.Follow(np.c_[path().real, path().imag], WIDTH, model=SNAKE))
    if not motion.solved:
        raise SystemExit(motion.message)
    ours = motion.points @ np.array([1, 1j, 0])
    figure, axes = plt.subplots(2, 3, figsize=(13, 5.2), height_ratios=(5, 2), layout="constrained")
    draw(axes[0, 0], axes[1, 0], "Undula", ours, "#1b7a3d")
    draw(axes[0, 1], axes[1, 1], "A fixed sine, pushed", pushed_sine(ours, 0), "#b4441c")
    draw(axes[0, 2], axes[1, 2], "A sine that beats at our rate, pushed", pushed_sine(ours, beats_of(ours)), "#28569c")
    figure.savefig(sys.argv[1] if len(sys.argv) > 1 else IMAGE, dpi=110)


if __name__ == "__main__":
    main()
