# SPDX-License-Identifier: GPL-3.0-or-later
"""A snake crosses dunes, along a path that is drawn above them.

python examples/dunes.py [FOLDER] [--no-film]
"""

from typing import Any

import bpy
import numpy as np
import studio
from studio import addon

LENGTH, FRAMES = 3.0, 240
PATH = [(-3.6, -0.3, 1), (-1.2, 0.2, 1), (1.2, -0.3, 1), (3.4, 0.1, 1)]


def add_dunes() -> Any:
    """Winding ridges, each steeper on its lee side."""
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=320, y_subdivisions=120, size=1)
    dunes: Any = bpy.context.object
    dunes.name = "Dunes"
    x, y, _ = (np.array([vertex.co for vertex in dunes.data.vertices]) * (16, 9, 0) + (0, 1.5, 0)).T
    phase = 2.5 * x + 0.9 * y + 0.6 * np.sin(1.1 * y + 0.4 * x)
    heights = 0.16 * (1 + 0.25 * np.sin(0.7 * x - 0.8 * y)) * np.sin(phase - 0.35 * np.sin(phase + np.pi / 2))
    dunes.data.vertices.foreach_set("co", np.column_stack([x, y, heights]).ravel())
    dunes.data.update()
    studio.paint(dunes, (0.85, 0.56, 0.28))
    return dunes


def build(scene: Any) -> Any:
    scene.frame_end = FRAMES
    snake = addon.add_creature("Snake")
    snake.kind, snake.length, snake.thickness = "FOLLOW", LENGTH, 4.4
    snake.path, snake.ground = studio.add_path(PATH), add_dunes()
    motion = addon.solve(snake)
    print(f"The slip is {motion.residuals['slip']:.1%}.")
    addon.skin.add_body(snake)
    studio.film(scene, (0.5, -5.4, 4.6), (0, 0, 0), 33, (0.3, 0.4, 0.5))
    scene.frame_set(140)
    return snake


if __name__ == "__main__":
    studio.main("dunes", build)
