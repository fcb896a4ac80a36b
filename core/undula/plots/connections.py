"""A connection and its curvature as one figure, with a column for each way that the body can move."""

from typing import Any

import numpy as np

from ..geometry.arrays import Floats
from .pages import Page

WAYS = ("Forward", "Left", "Turn")
MOST_ARROWS = 15  # along each coordinate
ROUNDING = 1e-6  # of the connection: less than this is not drawn as if it were a pattern


def figure(connection: Any, labels: tuple[str, str], stroke: Floats | None) -> Page:
    page = Page(figsize=(13, 7.8), layout="constrained")
    first, second = connection.coordinates
    few = np.s_[:: -(-len(first) // MOST_ARROWS)]
    least = ROUNDING * np.abs(connection.local).max() or 1
    panels = page.subplots(2, 3, sharex=True, sharey=True)
    for way, (name, (field, height)) in enumerate(zip(WAYS, panels.T, strict=True)):
        arrows, curvature = connection.local[few, few, way], connection.curvature[..., way]
        scale = 0.9 * len(arrows) * max(np.linalg.norm(arrows, axis=-1).max(), least)
        field.quiver(first[few], second[few], *arrows.T, angles="xy", pivot="middle", scale=scale, color="0.3")
        field.set_title(f"{name}: connection")
        most = max(np.abs(curvature).max(), least / (first[-1] - first[0]))
        levels = np.linspace(-most, most, 22)
        filled = height.contourf(first, second, curvature.T, levels, cmap="RdBu_r")
        if curvature.min() < levels[10] and curvature.max() > levels[11]:
            height.contour(first, second, curvature.T, [0], colors="0.4", linewidths=0.7)
        unit = "radians" if name == "Turn" else "length"
        page.colorbar(filled, ax=height, label=f"{unit} per unit of area", ticks=[-most, 0, most], format="%.3g")
        height.set(title=f"{name}: curvature", xlabel=labels[0])
    for panel in panels.flat:
        panel.set_box_aspect(1)
        if stroke is not None:
            _stroke(panel, stroke)
    for panel in panels[:, 0]:
        panel.set_ylabel(labels[1])
    return page


def _stroke(panel: Any, path: Floats) -> None:
    panel.plot(*path.T, color="black", linewidth=2, label="stroke")
    panel.plot(*path[0], "o", color="black")
    for step in {int(share * (len(path) - 1)) for share in (0.2, 0.45, 0.7, 0.9)}:
        tip = (path[step] + path[step + 1]) / 2
        look = {"arrowstyle": "-|>", "color": "black", "mutation_scale": 20, "shrinkA": 0, "shrinkB": 0}
        panel.annotate("", tip, path[step], arrowprops=look)
