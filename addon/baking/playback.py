# SPDX-License-Identifier: GPL-3.0-or-later
"""Play some frames of a bake, and compare them with the motion. Only if they differ is a cause looked for.

Solo, blending and influence in the NLA are reset until the bake is cleared, unless that changes the user's other
channels.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from typing import Any

import bpy
import numpy as np
from numpy.typing import NDArray

from undula.animation.bones import transforms
from undula.geometry import polyline

from ..armature import shot
from ..armature.skeleton import Floats
from ..blender import fcurves, revisions, stage
from ..blender.fcurves import PLAIN
from ..blender.ledger import Ledger
from . import surroundings
from .bodies import Body
from .sheets import Sheet

INSIDE = 9  # frames
OFF = 0.005  # body lengths
ROUNDING = 1e-6  # of the distance from the origin, in single precision


@dataclass(frozen=True)
class Miss:
    frame: int
    share: float  # of the body's length
    subject: str
    paths: Collection[str]  # the channels that play other values than they hold, if that is the trouble
    movers: list[Any]  # or else the bones or objects whose constraints and drivers may be


def probes(scene: Any, first: int, last: int, inside: range) -> NDArray[np.int_]:
    """Return frames spread over the range, and some on each side of it and of all that is keyed."""
    spread = np.linspace(inside[0], inside[-1], INSIDE).round() if inside else []
    around = [first - 1, first, last, last + 1, scene.frame_start, scene.frame_end]
    around += [(first + inside[0]) // 2, (last + inside[-1]) // 2] if inside else []
    return np.unique(np.r_[spread, around].astype(int))


def verify(block: Any, book: Ledger, measure: Callable[[], Miss | None]) -> list[str]:
    """Make a sealed bake play, if that changes nothing else that plays. Otherwise return a note with the cause."""
    miss = measure()
    if miss and miss.paths and (settings := _harmless(block, book)):
        revisions.remember(block, book, settings)
        for path, value in settings.items():
            revisions.assign(block, path, value)
        revisions.seal(book)
        miss = measure()
    return tell("The bake", block, miss)


def tell(what: str, block: Any, miss: Miss | None) -> list[str]:
    if not miss:
        return []
    how = f"in frame {miss.frame}, {miss.subject} is off by {miss.share:.1%} of the body's length"
    return [f"{what} does not play as it was solved: {how}. {_cause(block, miss)}."]


def of_rig(creature: Any, body: Body, sheet: Sheet, clip: Any = None) -> Miss | None:
    """Compare the bones in the world within the range, and in their own channels around it too.

    A `clip` is played by itself, with the rig where it was solved.
    """
    obj, (begin, end) = body.obj, sheet.frames[[0, -1]].tolist()
    frames = probes(creature.id_data, begin, end, sheet.solved)
    laps, rows = (
        np.divmod(frames - begin, end - begin) if sheet.repeats else (0 * frames, frames.clip(begin, end) - begin)
    )
    if clip:
        played = replace(shot.of_clip(creature, clip, frames.tolist()), world=body.home.world)
    else:
        played = shot.over(creature, frames.tolist(), as_played=True)
    bones = sorted((obj.pose.bones[name] for name in sheet.bases), key=lambda bone: len(bone.parent_recursive))
    shown = played.world @ np.array([played.pose[bone.name] for bone in bones])

    bases = np.array([sheet.bases[bone.name][np.r_[rows, 0, -1]] for bone in bones])
    bases[:, :-2, :, 3] += laps[:, None] * (bases[:, -1:, :, 3] - bases[:, -2:-1, :, 3])
    with np.errstate(all="ignore"):  # where each bone would be, if its channels played what they hold
        keyed = shown @ transforms.inverse(np.array([played.basis[bone.name] for bone in bones])) @ bases[:, :-2]
    solved, inside = shown.copy(), np.isin(frames, sheet.solved)
    for index, bone in enumerate(bones):
        if bone.name in sheet.wanted and bone.name not in body.aimed:
            solved[index, inside] = sheet.wanted[bone.name][frames[inside] - begin]

    corners = np.array([transforms.corners(bone.bone.length) for bone in bones])[:, None]
    seen, *expected = (transforms.apply(each[:, :, None], corners) for each in (shown, keyed, solved))
    errors = _errors(seen, np.array(expected), body.length).swapaxes(0, 1)
    for bone, (own, placed) in zip(bones, errors, strict=True):
        for shares, paths in ((own, shot.channel_paths(bone)), (placed, [])):
            if shares.max() > OFF + 2 * creature.rig.tolerance / 100:
                movers = [bone, *bone.parent_recursive, obj]
                return Miss(frames[shares.argmax()], shares.max(), f'the bone "{bone.name}"', paths, movers)
    return None


def of_curve(obj: Any, scene: Any, span: NDArray[np.int_], local: Floats, points: Floats, *, loop: bool) -> Miss | None:
    """Compare the points in the world within the range, and in the object's space around it."""
    frames = probes(scene, span[0], span[-1], range(span[0], span[-1] + 1))
    rows = (frames - span[0]) % (len(span) - 1) if loop else frames.clip(span[0], span[-1]) - span[0]
    played, worlds = np.empty((len(frames), local.shape[1] * 3), np.float32), np.empty((len(frames), 1, 4, 4))
    with stage.double(obj) as copy:
        copy.modifiers.clear()  # they are the user's dressing, and may be slow
        with stage.playing(copy, scene, frames.tolist()) as graphs:
            for row, graph in enumerate(graphs):
                obj.data.evaluated_get(graph).splines[0].bezier_points.foreach_get("co", played[row])
                worlds[row] = copy.evaluated_get(graph).matrix_world
    shown = transforms.apply(worlds, played.reshape(len(frames), -1, 3).astype(np.float64))
    solved = np.where(np.isin(frames, span)[:, None, None], points[rows], shown)
    paths = [point.path_from_id("co") for point in obj.data.splines[0].bezier_points]
    for expected, own in ((transforms.apply(worlds, local[rows]), paths), (solved, [])):
        if (shares := _errors(shown, expected, polyline.length(points[0]))).max() > OFF:
            return Miss(frames[shares.argmax()], shares.max(), f'"{obj.name}"', own, [obj])
    return None


def of_object(obj: Any, scene: Any, span: NDArray[np.int_], places: Floats, length: float) -> Miss | None:
    """Compare an object with its places on its parent, in whose units the body's `length` is."""
    frames = probes(scene, span[0], span[-1], range(span[0], span[-1] + 1))
    ground = stage.worlds(obj.parent, scene, frames.tolist()) if obj.parent else np.eye(4)
    shown = transforms.inverse(ground) @ stage.worlds(obj, scene, frames.tolist())
    corners = transforms.corners(length / 2)
    expected = places[frames.clip(span[0], span[-1]) - span[0]]
    shares = _errors(transforms.apply(shown[:, None], corners), transforms.apply(expected[:, None], corners), length)
    paths = [] if obj.constraints else ["location", "rotation_quaternion"]
    return Miss(frames[shares.argmax()], shares.max(), f'"{obj.name}"', paths, [obj]) if shares.max() > OFF else None


def _errors(shown: Floats, expected: Floats, length: float) -> Floats:
    """Return the worst distance in each row of points, in body lengths, less what single precision explains."""
    gaps = np.linalg.norm(shown - expected, axis=-1) - ROUNDING * np.abs(expected).max(axis=-1)
    shares: Floats = np.nan_to_num(gaps.max(axis=-1) / length)  # a bone that is scaled to nothing has no place
    return shares


def _harmless(block: Any, book: Ledger) -> dict[str, Any]:
    """Return the NLA's settings that keep the action from playing, if they bear on no channel but ours."""
    animation, touched = block.animation_data, set(book.curves())
    found = {f"animation_data.{name}": value for name, value in PLAIN.items() if getattr(animation, name) != value}
    for track in animation.nla_tracks:
        if track.is_solo:
            found[f'animation_data.nla_tracks["{bpy.utils.escape_identifier(track.name)}"].is_solo'] = False
            touched |= surroundings.in_strips(block)
    return found if touched <= book.written.keys() else {}


def _cause(block: Any, miss: Miss) -> str:
    animation = block.animation_data
    if miss.paths:
        if solo := next((track for track in animation.nla_tracks if track.is_solo), None):
            return f'The NLA track "{solo.name}" is soloed. Turn its star off'
        if driven := [each.data_path for each in animation.drivers if each.data_path in miss.paths and not each.mute]:
            return f"A driver overrides {driven[0]}"
        for name, value in PLAIN.items():
            if getattr(animation, name) != value:
                label = animation.bl_rna.properties[name].name
                return f"In the NLA, set {label} to {str(value).title()}. It was left, since it bears on your keys too"
        curves = fcurves.by_path(fcurves.played_by(animation))
        for group in (each.group for path in miss.paths for each in curves.get(path, ()) if each.group):
            if group.mute:
                return f'The channel group "{group.name}" is muted'
        return "Other keys or a script must be moving it"
    for mover in miss.movers:
        if names := [each.name for each in mover.constraints if each.enabled and each.influence]:
            return f'The constraint "{names[0]}" of "{mover.name}" may move it'
    return "What carries it is scaled unevenly, or itself follows the bake"
