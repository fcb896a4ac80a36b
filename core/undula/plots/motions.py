"""A motion as one figure.

Curvature is positive where the body turns anticlockwise from head to tail. A motion in space is projected onto the
plane that fits it best, and only its larger bend is shown. A skeleton is drawn as sticks, seen from above.
"""

from typing import Any

import numpy as np
from matplotlib.collections import LineCollection

from ..checking import checks
from ..errors import InputError
from ..geometry import edge_frames, plane, polyline
from ..geometry.arrays import Floats
from ..skeleton import Skeleton, kinematics
from .pages import TIME, Page, direction

POSES, SKELETON_POSES = 9, 5
STRAIGHT = 1e-6  # radians: the least that an axis spans, so that rounding does not look like a wave


def figure(motion: Any, title: str = "") -> Page:
    if not all((np.abs(each) <= checks.LARGEST).all() for each in (motion.points, motion._normals())):
        raise InputError("points", "are not all numbers, since the motion failed")
    page = Page(figsize=(11, 7.5), layout="constrained")
    summary = f"{motion.status}, energy {motion.energy:.4g} in {motion.steps} steps"
    page.suptitle(f"{checks.printable(title)}: {summary}" if title else summary.capitalize(), parse_math=False)
    if motion.warp is None:
        poses, kymograph, dissipation, loop = page.subplots(2, 2).flat
    else:
        poses, kymograph, dissipation, loop, pace = page.subplot_mosaic("ab;cd;ee", height_ratios=(5, 5, 2)).values()
        _pace(pace, motion.warp)
    _dissipation(dissipation, motion)
    if motion.skeleton:
        _skeleton(motion, motion.skeleton, poses, kymograph, loop)
    else:
        _chain(motion, poses, kymograph, loop)
    return page


def _skeleton(motion: Any, skeleton: Skeleton, poses: Any, kymograph: Any, loop: Any) -> None:
    layout, positions, rotations = motion._bones()
    angles = np.degrees(kinematics.joints(layout, rotations))
    bones = np.union1d(layout.moving, np.flatnonzero(np.abs(angles).max(axis=(0, 2)) > np.degrees(STRAIGHT)))
    heads, axes = kinematics.heads(layout, positions, rotations), plane.axes(plane.unit(motion.up))[:2]
    sticks = np.stack([heads[:, layout.parents], heads, motion.points[:, 1:]], axis=2)[:, bones]
    _poses(poses, motion.points[:, 0] @ axes.T, sticks @ axes.T, axes, SKELETON_POSES)
    poses.set_title("Poses, from above")
    kymograph.set_title("Joints, each about the axis that it turns most about")
    loop.set_title("Joint space")
    angles, names = angles[:, bones[1:]], [checks.printable(skeleton.bones[bone].name)[:20] for bone in bones[1:]]
    if not names:
        return
    busiest = angles[:, np.arange(len(names)), angles.var(axis=0).argmax(axis=1)]
    _cells(kymograph, np.arange(len(names) + 1) - 0.5, busiest, "degrees")
    kymograph.set_yticks(range(len(names)), names, fontsize=min(9, 200 / len(names)), parse_math=False)
    _loop(loop, angles.reshape(len(angles), -1))


def _chain(motion: Any, poses: Any, kymograph: Any, loop: Any) -> None:
    if not polyline.length(motion.points[0]) > 0:
        raise InputError("points", "the first pose has zero length")
    kept = polyline.distinct(motion.points[0])
    points, up = motion.points[:, kept], plane.unit(motion.up)
    if motion.normals is None:
        edges = np.diff(points, axis=1) @ plane.axes(up)[:2].T @ [1, 1j]
        angles, bend = np.unwrap(np.angle(edges[:, 1:] * edges[:, :-1].conj()), axis=0), ""
    else:
        up = plane.fit_up((points - points[0, 0]).reshape(-1, 3) / polyline.length(points[0]))
        angles, bend = _busier_bend(points, motion.normals[:, kept[1:]])
    axes = plane.axes(up)[:2]
    _poses(poses, points[:, 0] @ axes.T, points[:, None] @ axes.T, axes, POSES)
    poses.set_title("Poses" if motion.normals is None else "Poses, projected")
    kymograph.set_title(f"Curvature{bend}")
    loop.set_title(f"Joint space{bend}")
    if angles.size:
        _kymograph(kymograph, points, angles)
        _loop(loop, np.degrees(angles))
    else:
        for panel in (kymograph, loop):
            panel.text(0.5, 0.5, "One edge has no joints", ha="center", transform=panel.transAxes)
            panel.set(xticks=[], yticks=[])


def _busier_bend(points: Floats, normals: Floats) -> tuple[Floats, str]:
    """The joints' angles about the body's own axis that it bends more about, and the words for that."""
    if points.shape[1] < 3:
        return np.zeros((len(points), 0)), ""
    _, vertical, sideways = np.moveaxis(edge_frames.joint_angles(points, normals), -1, 0)
    if vertical.var(axis=0).sum() > sideways.var(axis=0).sum() + STRAIGHT**2:
        return vertical, ", up and down only"
    return sideways, ", sideways only"


def _poses(panel: Any, heads: Floats, bodies: Floats, axes: Floats, count: int) -> None:
    """`bodies` has any number of polylines for each pose."""
    steps = len(heads) - 1
    shown = np.unique(np.linspace(0, steps, count).round().astype(int))
    panel.plot(*heads.T, color="0.6", linewidth=0.7, zorder=1, label="the head's track")
    times = np.repeat(shown / steps, bodies.shape[1])
    lines = panel.add_collection(
        LineCollection(list(np.concatenate(bodies[shown])), array=times, cmap=TIME, linewidths=2)
    )
    panel.scatter(*heads[shown].T, color=TIME(shown / steps), s=24, zorder=3)
    panel.set_aspect("equal", adjustable="datalim")
    panel.set(xlabel=direction(axes[0]), ylabel=direction(axes[1]))
    panel.legend(frameon=False, loc="best")
    panel.figure.colorbar(lines, ax=panel, label="time")


def _kymograph(panel: Any, points: Floats, angles: Floats) -> None:
    lengths = polyline.edge_lengths(points) / polyline.length(points[0])
    curvature = angles / np.maximum((lengths[:, 1:] + lengths[:, :-1]) / 2, polyline.DOUBLED)
    # A joint's cell reaches to the middles of its edges.
    _cells(panel, polyline.middles(polyline.places(points[0])), curvature, "radians per body length")
    panel.set(ylabel="place on the body, from the head", ylim=(1, 0))


def _cells(panel: Any, borders: Floats, values: Floats, unit: str) -> None:
    """A column for each pose, and a row between each two borders, from the top down."""
    times = ((np.arange(len(values) + 1) - 0.5) / (len(values) - 1)).clip(0, 1)
    most = max(np.abs(values).max(), STRAIGHT)
    cells = panel.pcolormesh(times, borders, values.T, cmap="RdBu_r", vmin=-most, vmax=most, rasterized=True)
    panel.set(xlabel="time", ylim=(borders[-1], borders[0]))
    panel.figure.colorbar(cells, ax=panel, label=unit)


def _dissipation(panel: Any, motion: Any) -> None:
    times = np.linspace(0, 1, motion.steps + 1)
    for name, label, colour, width in (
        ("total", "total", "black", 2.5),
        ("outer", "outer (medium)", "tab:blue", 1.3),
        ("inner", "inner (body)", "tab:orange", 1.3),
    ):
        rates = getattr(motion.dissipation, name)
        panel.stairs(rates, times, baseline=None, label=label, color=colour, linewidth=width)
    panel.set(title="Dissipation", xlabel="time", ylabel="rate", xlim=(0, 1))
    panel.set_ylim(0, 1.2 * np.nan_to_num(motion.dissipation.total, posinf=0).max() or 1)
    panel.legend(frameon=False, ncols=3, loc="upper center", handlelength=1, columnspacing=1)


def _pace(panel: Any, warp: Floats) -> None:
    rates = np.diff(warp[:, 1]) / np.diff(warp[:, 0])
    panel.axhline(1, color="0.6", linewidth=0.7)
    panel.stairs(rates, warp[:, 0], baseline=None, color="black", linewidth=1.5)
    panel.set(title="Waiting and hurrying", xlabel="time in the scene", ylabel="pace", xlim=(0, 1))
    panel.set_ylim(0, 1.2 * rates.max())


def _loop(panel: Any, angles: Floats) -> None:
    times = np.linspace(0, 1, len(angles))
    if angles.shape[1] == 1:
        path, labels = np.c_[times, angles], ["time", "the only joint (°)"]
    elif angles.shape[1] == 2:
        path, labels = angles, ["front joint (°)", "rear joint (°)"]
    else:
        path, labels = _modes(angles)
    panel.add_collection(LineCollection(list(np.stack([path[:-1], path[1:]], 1)), array=times[:-1], cmap=TIME, lw=2))
    panel.plot(*path[0], "o", color=TIME(0.0), label="first shape")
    panel.set(xlabel=labels[0], ylabel=labels[1])
    if angles.shape[1] > 1:
        panel.set_aspect("equal", adjustable="datalim")
    panel.legend(frameon=False, loc="upper right")


def _modes(angles: Floats) -> tuple[Floats, list[str]]:
    """The two principal components of the joint angles, and what to call them."""
    changes = angles - angles.mean(axis=0)
    changes *= np.abs(changes).max() > np.degrees(STRAIGHT)
    _, sizes, modes = np.linalg.svd(changes, full_matrices=False)
    shares = sizes[:2] ** 2 / ((sizes**2).sum() or 1)
    labels = [f"mode {place} (°), {share:.0%} of the variance" for place, share in enumerate(shares, 1)]
    return changes @ modes[:2].T, labels
