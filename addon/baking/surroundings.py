# SPDX-License-Identifier: GPL-3.0-or-later
"""The frames and bones beyond its own that a sheet must key, so that what plays there goes on playing."""

import dataclasses
import math
from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..armature import coverage, shot
from ..armature.coverage import Coverage
from ..blender import fcurves, keyframes
from ..reading import timeline
from . import bone_matrices
from .bodies import Body


def frames(creature: Any, cover: Coverage, bones: int) -> NDArray[np.int_]:
    """Return the frames to key: from the first to the last in which the chain does not rest."""
    scene = creature.id_data
    ends: list[float] = [frame for each in cover.neighbours for frame in (each.first, each.last)]
    ends += [cover.start, cover.end] if cover.start < math.inf else []
    if cover.joins[0]:
        shown = timeline.shot_frames(creature, bones)
        strips = fcurves.strips(creature.rig.armature.animation_data)
        ends += shown[0], shown[-1], *(each.frame_start for each in strips)
        ends += [each.frame_end for each in strips if cover.joins[1]]
    if cover.own:
        # Animation that has no end, or a stray key far away, is kept as far as the scene goes.
        most = min(keyframes.MOST_FRAMES, keyframes.MOST_KEYED // bones)
        is_short = max(*ends, cover.own[1]) - min(*ends, cover.own[0]) < most
        ends += cover.own if is_short else np.clip([scene.frame_start, scene.frame_end], *cover.own).tolist()
    whole = np.arange(math.floor(min(ends)), math.ceil(max(ends)) + 1)
    keyframes.check_size(f'The shot of "{creature.rig.armature.name}"', len(whole) - 1, bones)
    return whole


def held(cover: Coverage, whole: NDArray[np.int_]) -> NDArray[np.int_]:
    """Return the row that each frame shows. At rest that is the last one that moved, or else the first."""
    moving = np.flatnonzero([not cover.rests(frame) for frame in whole.tolist()])
    return moving[(np.searchsorted(moving, np.arange(len(whole)), "right") - 1).clip(0)]


def rewritten(obj: Any, cover: Coverage, paths: Collection[str]) -> tuple[set[str], list[str]]:
    """Return the bones and the influences to key: of these paths, of kept frames, and of older bakes in the NLA."""
    claimed = {path for each in cover.neighbours for path in each.paths} & cover.paths
    found = [path for path in sorted({*paths, *claimed, *cover.pushed}) if shot.exists(obj, path)]
    influences = [path for path in found if path.endswith(".influence")]
    return {obj.path_resolve(path.rpartition(".")[0]).name for path in found if path not in influences}, influences


def not_ours(creature: Any, body: Body, cover: Coverage) -> list[str]:
    """Return the root and the riders that are to be left alone: another creature's, or the animator's in a shot."""
    found = []
    others = [each for each in cover.book.claims if not coverage.is_mine(creature, each, cover.paths)]
    taken = {path for each in others if each.first < cover.end and each.last > cover.start for path in each.paths}
    baked = {path for each in cover.neighbours for path in each.paths} | cover.pushed
    for name in filter(None, (body.root, *body.riders)):
        path = body.obj.pose.bones[name].path_from_id("location")
        if path in taken or (name == body.root and cover.joins[0] and path not in baked):
            found.append(name)
    return found


def with_constraints(creature: Any, cover: Coverage, bones: Collection[str]) -> Coverage:
    """Count as the user's animation what the constraints that a bake turns off do to the bones outside its range."""
    scene, obj = creature.id_data, creature.rig.armature
    if not bone_matrices.constraints(obj, list(bones)):
        return cover
    ends = list(cover.own or ())
    for edge, far in ((cover.start, min(scene.frame_start, cover.start)), (cover.end, max(scene.frame_end, cover.end))):
        if far != edge:
            probes = np.unique(np.linspace(edge, far, 25).round()).tolist()
            samples = shot.beneath(creature, dataclasses.replace(cover, neighbours=[]), probes)
            if max(np.ptp(samples.pose[name], axis=0).max() for name in bones) > 1e-4:
                ends += edge, far
    return dataclasses.replace(cover, own=(min(ends), max(ends))) if ends else cover


def in_strips(obj: Any) -> set[str]:
    """Return the paths that the NLA animates."""
    return {path for strip in fcurves.strips(obj.animation_data) for path in fcurves.by_path(fcurves.played_by(strip))}
