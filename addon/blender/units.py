# SPDX-License-Identifier: GPL-3.0-or-later
"""A scene's measures of time and length."""

from typing import Any

import numpy as np

UNITS = {
    "KILOMETERS": (1000, "km"),
    "METERS": (1, "m"),
    "CENTIMETERS": (0.01, "cm"),
    "MILLIMETERS": (1e-3, "mm"),
    "MICROMETERS": (1e-6, "µm"),
    "MILES": (1609.344, "mi"),
    "FEET": (0.3048, "ft"),
    "INCHES": (0.0254, "in"),
    "THOU": (2.54e-5, "thou"),
}
ADAPTIVE = {"METRIC": ("km", "m", "cm", "mm", "µm"), "IMPERIAL": ("mi", "ft", "in", "thou")}


def fps_of(scene: Any) -> float:
    return float(scene.render.fps / scene.render.fps_base)


def metres_of(scene: Any) -> float:
    return 1.0 if scene.unit_settings.system == "NONE" else float(scene.unit_settings.scale_length)


def figure(value: float) -> str:
    return np.format_float_positional(value, 3 if value >= 10 else 2, fractional=False, trim="-")


def in_units(scene: Any, distance: float) -> str:
    units, metres = scene.unit_settings, distance * metres_of(scene)
    if units.system == "NONE":
        return f"{figure(distance)} units"
    sizes = [each for each in UNITS.values() if each[1] in ADAPTIVE[units.system]]
    size, symbol = UNITS.get(units.length_unit) or next((each for each in sizes if each[0] <= metres), sizes[-1])
    return f"{figure(metres / size)} {symbol}"
