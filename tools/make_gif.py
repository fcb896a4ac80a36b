# SPDX-License-Identifier: GPL-3.0-or-later
"""Render the demo's .blend as the README's clip: python tools/make_gif.py BLEND GIF"""

import sys
import tempfile
from pathlib import Path
from typing import Any

import bpy
from PIL import Image


def main(blend: str, gif: str) -> None:
    bpy.ops.wm.open_mainfile(filepath=str(Path(blend).resolve()))
    scene: Any = bpy.context.scene
    with tempfile.TemporaryDirectory() as folder:
        # Not from the video, whose noise would make every pixel of every frame differ.
        scene.render.image_settings.file_format, scene.render.filepath = "PNG", f"{folder}/"
        bpy.ops.render.render(animation=True)
        frames = [Image.open(path).convert("RGB") for path in sorted(Path(folder).iterdir())]
    # One palette for all. Unlike the median cut, this method spends colours on the snake, small as it is.
    palette = frames[0].quantize(255, Image.Quantize.MAXCOVERAGE, kmeans=3)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    first.save(gif, save_all=True, append_images=rest, duration=40, loop=0, optimize=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
