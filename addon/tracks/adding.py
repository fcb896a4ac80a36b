# SPDX-License-Identifier: GPL-3.0-or-later
"""A track becomes a curve with ordinary keyframes, or one of its frames a pose."""

from typing import Any

import bpy
import numpy as np
from numpy.typing import NDArray

import undula
from undula.checking import checks
from undula.geometry import plane, polyline

from ..baking import keyed_curves
from ..blender import keyframes
from ..blender.units import fps_of
from ..errors import SceneError
from ..settings import FRAME_LIMIT

LENGTH = 2.0  # as the examples have
KEYS_PER_FRAME = 32  # Blender takes keys that are much nearer for one
NOTES = "undula_notes"


def add_track(
    track: undula.Track,
    name: str = "Track",
    *,
    frame: int | None = None,
    scale: float | None = None,
    scene: bpy.types.Scene | None = None,
) -> bpy.types.Object:
    """Add a curve that plays the track from the scene's first frame, or that holds the track's `frame`, from 0.

    `scale` is scene units per unit of the track, whose origin is then at the 3D cursor. Without it the body is 2 units
    long, and begins at the cursor.
    """
    target: Any = scene or bpy.context.scene
    try:
        checks.instance_of(undula.Track)("track", track)
        scale = checks.optional(checks.between(1e-12, 1e12))("scale", scale)
        pose = None if frame is None else track.pose(frame)
    except undula.InputError as error:
        raise SceneError(f'"{name}": {error}') from None
    first = track.points[0] if pose is None else pose
    if not (track.length > 0 and polyline.length(first) > 0 and polyline.length(track.points[0]) > 0):
        raise SceneError(f'"{name}" has its points in one place, so it has no midline to draw')

    if pose is None:
        frames, rows = _keyed_frames(track, name, target)
        poses, breaks = track.points[rows], np.flatnonzero(np.diff(np.searchsorted(track.breaks, rows, "right")))
    else:
        frames, poses, breaks = np.zeros(1), pose[None], np.zeros(0, int)
    origin, size = (0, scale) if scale else (polyline.centre(track.points[0]), LENGTH / track.length)
    poses = (poses - origin) * size + np.array(target.cursor.location)

    matrix, local = keyed_curves.placed(poses, plane.Z)
    radii = undula.presets.NEMATODE.radii(polyline.places(local[0])) * polyline.length(local[0])
    curve: Any = keyed_curves.keyed_curve(name, frames, local, radii, holds=breaks)
    curve.materials.append(keyed_curves.default_material())
    obj = bpy.data.objects.new(name, curve)
    # The library's note on the scale would contradict ours.
    notes = [note for note in track.notes if not note.startswith("No scale")]
    notes.append(f"The body is {size * track.length:.4g} units long, at a scale of {size:.4g}.")
    obj.matrix_world, obj[NOTES] = matrix, "\n".join([*notes, *track.repairs])
    if len(breaks):
        _hide_in_gaps(obj, frames, breaks)
    target.collection.objects.link(obj)
    return obj


def _keyed_frames(track: undula.Track, name: str, scene: Any) -> tuple[NDArray[np.float64], NDArray[np.intp]]:
    """Return the scene's frames that get a key, which need not be whole, and the track's frame for each."""
    frames = scene.frame_start + (track.times - track.times[0]) * fps_of(scene)
    if frames[-1] > FRAME_LIMIT:
        raise SceneError(f'"{name}" would end after Blender\'s last frame. Import a part of it, from Start to End')
    rows = np.unique(np.floor(frames * KEYS_PER_FRAME + 0.5), return_index=True)[1]
    if len(rows) > (most := keyframes.MOST_KEYED // track.points.shape[1]):
        cause = f"has {len(rows)} frames, and a curve of its points holds at most {most}"
        raise SceneError(f'"{name}" {cause}. Import a part of it, from Start to End')
    # Rounded times must not put a key just beside its frame.
    return np.where(np.abs(frames - frames.round()) < 0.002, frames.round(), frames)[rows], rows


def _hide_in_gaps(obj: Any, frames: NDArray[np.float64], breaks: NDArray[np.intp]) -> None:
    """A body that only froze there would look as if the animal had rested."""
    ends, begins = frames[breaks], frames[breaks + 1]
    switches = np.r_[frames[0], np.c_[ends + np.minimum(0.5, (begins - ends) / 2), begins].ravel()]
    hidden = (np.arange(len(switches)) % 2)[:, None].astype(float)
    keyframes.write(obj, switches, {"hide_viewport": hidden, "hide_render": hidden}, holds=np.arange(len(switches)))
