# SPDX-License-Identifier: GPL-3.0-or-later
"""What can go wrong, in words meant for the animator."""

import bpy

import undula


class SceneError(ValueError):
    """The scene or the settings do not describe a problem. `object` is the one at fault, if any."""

    def __init__(self, cause: str, obj: bpy.types.Object | None = None) -> None:
        super().__init__(cause if obj is None else f'"{obj.name}" {cause}')
        self.object = obj


class NotSolvedError(RuntimeError):
    """The problem is valid but the solver did not converge. `motion` is where it stopped."""

    def __init__(self, motion: undula.Motion, cause: str | None = None) -> None:
        super().__init__(f"Nothing was baked. {cause or motion.message}")
        self.motion = motion
