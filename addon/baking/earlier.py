# SPDX-License-Identifier: GPL-3.0-or-later
"""A bake from before there were ledgers may hold edits. A channel is ours only if the stored motion gives its keys."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

import undula
from undula.animation.variation import out_of_step

from ..armature import rig_pose
from ..armature.skeleton import Floats
from ..blender import fcurves
from ..blender.ledger import UNKNOWN, Ledger
from ..errors import SceneError
from ..reading import timeline
from ..settings import packing
from . import bodies, sheets

SAME = 2e-6  # a few roundings in single precision


def last_motion(creature: Any, book: Ledger) -> undula.Motion | None:
    """Return the motion that the creature baked, if the ledger has channels that need it."""
    if UNKNOWN in book.written.values():
        with suppress(SceneError):
            return out_of_step(packing.unpack(creature.solution)[0], 0 if creature.kind == "CHASE" else creature.phase)
    return None


def recognise_rig(creature: Any, book: Ledger) -> None:
    if (motion := last_motion(creature, book)) and not motion.skeleton:
        with suppress(SceneError):
            span = timeline.frames(creature, loop=motion.periodic)
            sheet = sheets.make(creature, bodies.Chain(creature, rig_pose.start(creature), motion), span)[0]
            recognise(book, sheet.frames, sheet.keyed, loop=sheet.repeats)


def recognise(book: Ledger, frames: NDArray[np.int_], channels: Mapping[str, Floats], *, loop: bool) -> None:
    """Record as ours the channels that hold just these values."""
    for path, curves in book.curves().items():
        values = channels.get(path)
        if book.written.get(path) != UNKNOWN or values is None or len(curves) != values.shape[1]:
            continue
        if all(_holds(each, frames, values[:, each.array_index], loop) for each in curves):
            book.written[path] = fcurves.fingerprint(curves)


def _holds(fcurve: Any, frames: NDArray[np.int_], column: Floats, loop: bool) -> bool:
    keys = np.array([key.co[:] for key in fcurve.keyframe_points])
    rows = [0, -1] if len(keys) == 2 and np.ptp(column) < SAME else slice(None)
    return (
        len(keys) == len(frames[rows])
        and np.array_equal(keys[:, 0], frames[rows])
        and np.allclose(keys[:, 1], column[rows], rtol=SAME, atol=SAME)
        and all(key.interpolation == "LINEAR" for key in fcurve.keyframe_points)
        and [each.type for each in fcurve.modifiers] == ["CYCLES"] * loop
        and (fcurve.extrapolation, fcurve.mute) == ("CONSTANT", False)
    )
