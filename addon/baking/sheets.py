# SPDX-License-Identifier: GPL-3.0-or-later
"""A sheet: the values of a rig's channels in each frame, before they are keys.

With Match Shot, the spine is keyed in every frame of the shot, so the whole shot counts towards the limit on frames.
"""

import dataclasses
import math
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from undula.animation import joining
from undula.animation.bodies import is_loop
from undula.animation.bones import channels, key_reduction, root_motion
from undula.geometry.arrays import smooth_step

from ..armature import coverage, shot
from ..armature.coverage import Coverage
from ..armature.skeleton import Floats
from ..blender import fcurves, keyframes, stage
from ..blender.keyframes import check_size
from ..reading import kept
from . import bone_matrices, reduction, surroundings
from .bodies import Body

FADE = 6  # frames between what plays around the range and our keys


@dataclass(frozen=True)
class Sheet:
    frames: NDArray[np.int_]
    keyed: dict[str, Floats]  # by data path, with a row for each of `frames`
    fixed: dict[str, Floats]  # values that need no keys
    slopes: dict[str, Floats] | None = None  # given if keys were dropped
    repeats: bool = False
    # What should play, by bone, with a row for each frame from the first of `frames` to the last.
    bases: dict[str, Floats] = field(default_factory=dict)
    wanted: dict[str, Floats] = field(default_factory=dict)  # in the world, which holds in the frames of `solved`
    solved: range = range(0)

    @property
    def paths(self) -> list[str]:
        return [*self.keyed, *self.fixed]


def make(creature: Any, body: Body, span: NDArray[np.int_]) -> tuple[Sheet, Coverage, list[str]]:
    """Spread a motion over the frames of `span`, amid what else the rig plays. Return the motion's own paths too."""
    rig, obj, motion = creature.rig, body.obj, body.motion
    wanted, repeats = _targets(creature, body, span, is_clip=False)
    joins = (False, False) if motion.periodic else None
    for name in surroundings.not_ours(creature, body, coverage.read(creature, _paths(obj, wanted), joins=joins)):
        wanted.pop(name, None)
    laid = body.laid(len(span))
    paths = _paths(obj, wanted) + [path for name in laid for path in shot.channel_paths(obj.pose.bones[name])]
    cover = dataclasses.replace(coverage.read(creature, paths, joins=joins), end=int(span[-1]))
    repeats = repeats and not cover.neighbours
    cover = dataclasses.replace(cover, own=None) if repeats else surroundings.with_constraints(creature, cover, wanted)
    whole = surroundings.frames(creature, cover, len(wanted) + len(laid))

    bones, influences = surroundings.rewritten(obj, cover, paths)
    is_still = len(whole) == len(span) and not cover.joins[0] and stage.is_alone(obj, cover.paths)
    if is_still and bones == {*wanted, *laid} and not (cover.book.own or influences):
        around = body.samples
    else:
        around = shot.beneath(creature, cover, whole.tolist(), influences)
    rows = (whole - span[0]).clip(0, len(span) - 1)
    wanted, laid = ({name: matrices[rows] for name, matrices in part.items()} for part in (wanted, laid))
    if body.riders and not motion.periodic:
        bare = dataclasses.replace(cover, neighbours=[])  # kept frames would only hold a mouth as it last was
        own = shot.beneath(creature, bare, whole.tolist()) if cover.neighbours else around
        wanted = body.with_own_moves(wanted, own)
    bases, share = bone_matrices.bases(obj, wanted, around) | laid, _share(cover, whole, 1 if motion._air else FADE)
    if (share < 1).any():
        under = {name: _carried_on(around.basis[name], cover, whole) for name in bases}
        bases = {name: channels.mix(under[name], basis, share) for name, basis in bases.items()}
    bases |= {name: around.basis[name] for name in sorted(bones - set(bases))}
    values = {path: each * (1 - share * (path in paths)) for path, each in around.values.items()}
    sheet = _keyed(obj, cover, whole, bases, values)
    solved = whole[share == 1]
    sheet = dataclasses.replace(
        sheet,
        repeats=repeats,
        wanted=wanted,
        solved=range(solved.min(initial=span[-1] + 1), solved.max(initial=span[0]) + 1),
    )
    if (frame := kept.last_frame(creature)) is not None and (old := _holdable(creature, body, cover, paths, frame)):
        sheet, span = _held(obj, sheet, old, frame), span[span >= frame]
    return (_reduced(sheet, body, span, rig.tolerance, loop=motion.periodic) if rig.tolerance else sheet), cover, paths


def make_clip(creature: Any, body: Body, span: NDArray[np.int_]) -> Sheet:
    """Spread a cycle over the frames of `span`, whatever else the rig plays."""
    obj, tolerance = body.obj, creature.rig.tolerance
    wanted, repeats = _targets(creature, body, span, is_clip=True)
    off = {each.path_from_id("influence"): np.zeros(len(span)) for each in bone_matrices.constraints(obj, list(wanted))}
    sheet = _keyed(obj, None, span, bone_matrices.bases(obj, wanted, body.home) | body.laid(len(span)), off)
    sheet = dataclasses.replace(sheet, repeats=repeats, wanted=wanted, solved=range(span[0], span[-1] + 1))
    return _reduced(sheet, body, span, tolerance, loop=True) if tolerance else sheet


def remainder(creature: Any, cover: Coverage) -> Sheet:
    """Return what the other creatures keep of the channels of a bake that is cleared."""
    obj = creature.rig.armature
    bones, influences = surroundings.rewritten(obj, cover, ())
    whole = surroundings.frames(creature, cover, len(bones) or 1)
    around = shot.beneath(creature, cover, whole.tolist(), influences)
    return _keyed(obj, cover, whole, {name: around.basis[name] for name in sorted(bones)}, around.values)


def _targets(creature: Any, body: Body, span: NDArray[np.int_], *, is_clip: bool) -> tuple[dict[str, Floats], bool]:
    """Return the bones' world matrices, and whether they can repeat."""
    motion = body.motion
    check_size("A clip" if is_clip else "The range", len(span) - motion.periodic, body.count)
    is_cycle = motion.periodic and not is_loop(motion)
    in_place = is_cycle and creature.rig.travel == "IN_PLACE"
    wanted = body.targets(len(span), is_cycle=is_cycle, in_place=in_place, is_clip=is_clip)
    # Blender's Cycles modifier can add up a cycle's travel, but not its turn.
    return wanted, motion.periodic and (not is_cycle or in_place or abs(root_motion.screw(motion)[1]) < 1e-5)


def _paths(obj: Any, bones: Collection[str]) -> list[str]:
    own = [path for name in bones for path in shot.channel_paths(obj.pose.bones[name])]
    return own + [each.path_from_id("influence") for each in bone_matrices.constraints(obj, list(bones))]


def _share(cover: Coverage, whole: NDArray[np.int_], fade: int) -> Floats:
    """Return how much of each frame is the motion's. A flight has no fade, which would bend its arc."""
    share = np.ones(len(whole))
    for joins, inside in zip(cover.joins, (whole - cover.start, cover.end - whole), strict=True):
        share = np.minimum(
            share, smooth_step(inside / min(fade, (cover.end - cover.start) / 2)) if joins else inside >= 0
        )
    return share


def _carried_on(basis: Floats, cover: Coverage, whole: NDArray[np.int_]) -> Floats:
    """Kept frames end at the range. Let them run on into it at their last speed, so that the join has no jolt."""
    steps = np.arange(1, min(FADE, math.floor((cover.end - cover.start) / 2)) + 1)
    for joins, frame, way in zip(cover.joins, (cover.start, cover.end), (1, -1), strict=True):
        row = int(frame - whole[0])
        if joins and len(steps) and cover.source(frame) is not None and 0 <= row - way < len(whole):
            before, last = (np.tile(basis[each], (len(steps), 1, 1)) for each in (row - way, row))
            basis = basis.copy()
            basis[row + way * steps] = channels.mix(before, last, 1.0 + steps)
    return basis


def _holdable(creature: Any, body: Body, cover: Coverage, paths: list[str], frame: int) -> dict[str, list[Any]]:
    """Return the curves that play these channels in the kept frames, if their values still give the old poses.

    They do not if other bones carry the body now, but the motion still does. A fin that joins or leaves carries none.
    """
    mine = [each for each in cover.book.claims if each.owner == creature.uid]
    last = min(mine, key=lambda each: max(each.first - frame, frame - each.last), default=None)
    if last is None or cover.book.action != creature.rig.action:
        return {}
    changed, bones = set(paths) ^ set(last.paths), body.obj.pose.bones
    shared = (bone for bone in bones if bone.path_from_id("location") in set(paths) - changed)
    carriers = {each.name for bone in shared for each in bone.parent_recursive}.union(filter(None, [body.root]))
    if changed and not (body.motion.skeleton and changed.isdisjoint(_paths(body.obj, carriers))):
        return {}
    curves = cover.book.curves()
    return {path: curves[path] for path in paths if path in curves and (path in cover.book.written or path in changed)}


def _held(obj: Any, sheet: Sheet, old: dict[str, list[Any]], frame: int) -> Sheet:
    """Give the sheet the values of these curves up to a frame, with whatever was acted or edited in them."""
    tables = sheet.keyed | {path: np.tile(each, (len(sheet.frames), 1)) for path, each in sheet.fixed.items()}
    held = keyframes.held(old, sheet.frames, tables, frame)
    tables, bases = tables | held, dict(sheet.bases)
    for name in bases:
        bone = obj.pose.bones[name]
        if not held.keys().isdisjoint(own := shot.channel_paths(bone)):
            location, rotation, scale = (tables[path] for path in own)
            bases[name] = channels.join((location, rotation, scale), bone.rotation_mode)
    fixed = {path: each for path, each in sheet.fixed.items() if path not in held}
    solved = range(max(sheet.solved.start, frame + joining.EASE), sheet.solved.stop)
    return dataclasses.replace(sheet, keyed=sheet.keyed | held, fixed=fixed, bases=bases, solved=solved)


def _keyed(
    obj: Any, cover: Coverage | None, whole: NDArray[np.int_], bases: dict[str, Floats], values: dict[str, Floats]
) -> Sheet:
    rows = surroundings.held(cover, whole) if cover else np.arange(len(whole))
    bases = {name: basis[rows] for name, basis in bases.items()}
    keyed: dict[str, Floats] = {}
    fixed: dict[str, Floats] = {}
    for name, basis in bases.items():
        bone = obj.pose.bones[name]
        paths, split = shot.channel_paths(bone), channels.split(basis, bone.rotation_mode)
        keyed |= dict(zip(paths, split, strict=True))
        if np.ptp(scale := split[2], axis=0).max() < 1e-4:
            fixed[paths[2]] = scale[0].round(4 if np.allclose(scale[0], 1, atol=1e-4) else 9)
        if bone.bone.use_connect:
            fixed[paths[0]] = np.zeros(3)
    keyed |= {path: each[rows, None] for path, each in values.items()}
    # A strip would override a mere value, and a clip would keep what the last action left.
    for path in surroundings.in_strips(obj) if cover else fcurves.animated(obj.animation_data):
        fixed.pop(path, None)
    return Sheet(whole, {path: each for path, each in keyed.items() if path not in fixed}, fixed, bases=bases)


def _reduced(sheet: Sheet, body: Body, span: NDArray[np.int_], percent: float, *, loop: bool) -> Sheet:
    """Drop the keys that the range can do without. Those around it all stay."""
    inside = np.isin(sheet.frames, span)
    tables = sheet.keyed | {path: np.tile(each, (len(inside), 1)) for path, each in sheet.fixed.items()}
    rates = {path: key_reduction.slopes(each, loop=False) for path, each in tables.items()}
    for path, each in tables.items():
        rates[path][inside] = key_reduction.slopes(each[inside], loop=loop)
    bases = {name: sheet.bases[name] for name in sheet.wanted}
    parts = ({name: each[inside] for name, each in part.items()} for part in (sheet.wanted, bases, tables, rates))
    wanted, bases, keyed, slopes = parts
    needed = reduction.needed(body, wanted, bases, keyed, slopes, percent / 100 * body.length)
    kept = ~inside | np.isin(sheet.frames, span[needed])
    keyed, slopes = ({path: part[path][kept] for path in sheet.keyed} for part in (tables, rates))
    return dataclasses.replace(sheet, frames=sheet.frames[kept], keyed=keyed, slopes=slopes)
