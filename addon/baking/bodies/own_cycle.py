# SPDX-License-Identifier: GPL-3.0-or-later
"""The user's own cycle, played once for each stroke on the bones that a skeleton's motion leaves alone."""

from typing import Any

import numpy as np

from ...armature import shot
from ...armature.shot import Samples
from ...armature.skeleton import Floats
from ...blender import fcurves
from ...blender.wiring import Wiring
from ...errors import SceneError

SMALLEST = 1e-5  # a scale: at 0, which hides a part, no rotation can be read


def bones(action: Any, wiring: Wiring, taken: list[str]) -> list[str]:
    """Return the bones that an action moves, but for these and all that would move them."""
    curves, barred = fcurves.by_path(fcurves.bag(action, None)), set(wiring.upstream(taken))
    keyed = {path for path, each in curves.items() if not all(fcurve.mute or fcurve.is_empty for fcurve in each)}
    return [
        name
        for name, bone in wiring.bones.items()
        if keyed and name not in barred and keyed.intersection(shot.channel_paths(bone))
    ]


def played(creature: Any, strokes: Floats, neutral: Samples) -> Samples:
    """Return the rig after so many strokes. What the cycle does not key is neutral."""
    action = creature.rig.cycle
    first, last = action.frame_range
    return shot.of_clip(creature, action, (first + strokes.round(6) % 1 * (last - first)).tolist(), neutral)


def basis(action: Any, samples: Samples, name: str) -> Floats:
    found = samples.basis[name].copy()
    is_hidden = np.linalg.norm(found[:, :3, :3], axis=1).min(axis=1) < SMALLEST
    found[is_hidden, :3, :3] = SMALLEST * np.eye(3)
    if not (np.isfinite(found).all() and np.linalg.det(found).min() > 0):
        raise SceneError(f'The cycle "{action.name}" gives "{name}" a negative scale, or a key that is not a number')
    return found
