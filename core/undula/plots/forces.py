"""A motion's forces as one figure."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.collections import LineCollection

from ..geometry import plane
from ..geometry.arrays import Floats
from .pages import Page, direction

PREFIXES = dict(zip(range(-21, 10, 3), [*"zafpnµm", "", *"kMG"], strict=True))
ARROW = 0.25  # of the body's length: the longest
ROUNDING = 1e-9  # of the forces: less than this is not drawn as if it were a pattern


class Unit(NamedTuple):
    size: float
    name: str


class Units:
    """In SI, each has the prefix that suits its values."""

    def __init__(self, forces: Any) -> None:
        def unit(name: str, value: float) -> Unit:
            if forces.units["times"] != "s" or not value > 0:
                return Unit(1.0, forces.units[name])
            power = int(np.clip(3 * np.floor(np.log10(value) / 3), min(PREFIXES), max(PREFIXES)))
            return Unit(10.0**power, PREFIXES[power] + forces.units[name])

        self.time, self.length = unit("times", forces.period), unit("length", forces.length)
        self.force = unit("force", np.abs(forces.force).max())
        self.power = unit("power", forces.power.sum(axis=1).max())
        self.torque = Unit(1.0, forces.units["torque"])
        if forces.units["times"] == "s":
            self.torque = Unit(self.force.size * self.length.size, f"{self.force.name}·{self.length.name}")


def figure(forces: Any) -> Page:
    page, units = Page(figsize=(13, 7.5), layout="constrained"), Units(forces)
    page.suptitle(
        f"Mean power {forces.mean_power / units.power.size:.4g} {units.power.name}, "
        f"Lighthill's efficiency {100 * forces.efficiency:.4g} %"
    )
    arrows, torque, tension, total, power, along = page.subplots(2, 3).flat
    _arrows(arrows, forces, units)
    _total(total, forces, units)

    is_skeleton = not forces.tension.size
    if is_skeleton:
        joints = edges = parts = np.arange(len(forces.places) + 1) - 0.5
        place, widths, density = "bone", np.ones(len(forces.places)), units.power.name
    else:
        points = np.array([0, *forces.joint_places, forces.length]) / units.length.size
        edges, joints = points, (points[1:] + points[:-1]) / 2
        place = f"from the head ({units.length.name})"
        if len(forces.places) == len(points):
            parts, widths = np.array([0, *joints, points[-1]]), np.ones(len(points))
            density = f"{units.power.name} per sphere"
        else:
            parts, widths, density = edges, np.diff(edges), f"{units.power.name} per {units.length.name}"

    def cells(panel: Any, title: str, borders: Floats, values: Floats, unit: str, least: float = 0) -> None:
        panel.set(title=title, xlabel=f"time ({units.time.name})", ylabel=place)
        if not values.size:
            panel.set_axis_off()
            panel.set_title("")
            return
        times, values = _in_time(forces, values)
        most = max(np.abs(values).max(), least) or 1
        colours = {"cmap": "RdBu_r", "vmin": -most} if values.min() < 0 or least else {"cmap": "Reds", "vmin": 0}
        mesh = panel.pcolormesh(times / units.time.size, borders, values.T, vmax=most, rasterized=True, **colours)
        panel.set_ylim(parts[-1], parts[0])
        page.colorbar(mesh, ax=panel, label=unit)

    least, turning, about = ROUNDING * np.abs(forces.force).max(), forces.torque, ""
    if turning.ndim == 3:
        turning, about = np.linalg.norm(turning, axis=-1), ", in size"
    rounding = 0 if about else least * forces.length / units.torque.size
    cells(torque, f"Torque{about}", joints, turning / units.torque.size, units.torque.name, rounding)
    if is_skeleton:
        sizes = np.linalg.norm(forces.force, axis=-1)
        cells(tension, "Force, in size", parts, sizes / units.force.size, units.force.name)
    else:
        cells(tension, "Tension", edges, forces.tension / units.force.size, units.force.name, least / units.force.size)
    cells(power, "Power along the body", parts, forces.power / units.power.size / widths, density)

    for name, colour in (("outer", "tab:blue"), ("inner", "tab:orange")):
        means = forces.durations @ getattr(forces, f"{name}_power") / forces.period
        along.stairs(means / units.power.size / widths, parts, baseline=None, color=colour, linewidth=1.5, label=name)
    along.axhline(0, color="0.6", linewidth=0.7)
    along.set(title="Mean power along the body", xlabel=place, ylabel=density, xlim=parts[[0, -1]])
    along.legend(frameon=False)
    return page


def _in_time(forces: Any, values: Floats) -> tuple[Floats, Floats]:
    """Borders in time, and the rows between them. While the body waits, they are zero."""
    borders = np.array([0, *(forces.times[:, None] + np.outer(forces.durations, [-0.5, 0.5])).flat, forces.period])
    rows = np.zeros((len(borders) - 1, *values.shape[1:]))
    rows[1::2] = values
    lasts = np.diff(borders) > 1e-9 * forces.period
    return np.append(0, borders[1:][lasts]), rows[lasts]


def _total(panel: Any, forces: Any, units: Units) -> None:
    for values, label, colour, width in (
        (forces.power, "total", "black", 2.5),
        (forces.outer_power, "outer", "tab:blue", 1.3),
        (forces.inner_power, "inner", "tab:orange", 1.3),
    ):
        times, rates = _in_time(forces, values.sum(axis=1) / units.power.size)
        panel.stairs(rates, times / units.time.size, baseline=None, label=label, color=colour, linewidth=width)
    panel.set(title="Power", xlabel=f"time ({units.time.name})", ylabel=units.power.name)
    panel.set_xlim(0, forces.period / units.time.size)
    panel.set_ylim(0, 1.2 * forces.power.sum(axis=1).max() / units.power.size or 1)
    panel.legend(frameon=False, ncols=3, loc="upper center", handlelength=1, columnspacing=1)


def _arrows(panel: Any, forces: Any, units: Units) -> None:
    step, axes = len(forces.times) // 2, plane.axes(forces.up)[:2]
    points, centres = (each[step] @ axes.T / units.length.size for each in (forces.points, forces.centres))
    if len(centres) == len(points):
        panel.plot(*points.T, "o-", color="black")
    else:
        sticks = np.stack([2 * centres - points[1:], points[1:]], axis=1)
        panel.add_collection(LineCollection(list(sticks), colors="black", linewidths=2))
    panel.plot(*points[0], "s", color="black", label="head")
    sizes = forces.force[step] @ axes.T / units.force.size
    most = np.linalg.norm(sizes, axis=1).max()
    arrows = sizes * ARROW * forces.length / units.length.size / (most or 1)
    label = f"the longest is {most:.3g} {units.force.name}"
    panel.quiver(*centres.T, *arrows.T, angles="xy", scale_units="xy", scale=1, color="tab:red", label=label, zorder=3)
    panel.update_datalim(centres + arrows)
    panel.autoscale_view()
    panel.set_aspect("equal", adjustable="datalim")
    panel.set_title(f"The medium's forces at {forces.times[step] / units.time.size:.3g} {units.time.name}")
    panel.set(xlabel=f"{direction(axes[0])} ({units.length.name})")
    panel.set(ylabel=f"{direction(axes[1])} ({units.length.name})")
    panel.legend(frameon=False, loc="best")
