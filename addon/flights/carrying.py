# SPDX-License-Identifier: GPL-3.0-or-later
"""The fewest controls that take a body along: its hips, and whatever would stay behind, such as IK feet and poles."""

from typing import Any

import numpy as np

from undula.animation.bones import channels, transforms
from undula.animation.flights.fixes import Fix

from ..armature import controls, posing, shot
from ..armature.posing import Matrices
from ..armature.skeleton import Floats
from ..blender.wiring import Wiring
from ..errors import SceneError
from ..skeletons.rigged import Rigged

ASTRAY = 1e-3  # body lengths


def keyed(creature: Any, rigged: Rigged, fix: Fix, around: shot.Samples) -> dict[str, Floats]:
    """Return by data path the channels that the fix changes, with a row for each frame."""
    obj, wiring = rigged.obj, Wiring(rigged.obj)
    body = [name for name, share in zip(rigged.deform, fix.keyed.shares, strict=True) if share]
    candidates, line = _controls(creature, wiring, body, rigged.deform[fix.keyed.hips])
    seats = {name: fix.keyed.hips if name in line else _seat(rigged, fix, name) for name in (*candidates, *body)}
    changes = {name: fix.changes[:, seat] for name, seat in seats.items()}
    names = _needed(creature, wiring, candidates, body, changes, around, rigged.skeleton.length)
    wanted = {name: changes[name] @ around.world @ around.pose[name] for name in names}
    found = {}
    for name, basis in posing.bases(obj, wanted, around).items() if wanted else ():
        bone = obj.pose.bones[name]
        moved, turned = channels.changed(around.basis[name], basis, around.pose[name])
        location, rotation, _ = channels.split(basis, bone.rotation_mode)
        paths = shot.channel_paths(bone)
        if moved and not bone.bone.use_connect:
            found[paths[0]] = location
        if turned:
            found[paths[1]] = rotation
    return found


def _controls(creature: Any, wiring: Wiring, body: list[str], hips: str) -> tuple[list[str], list[str]]:
    """Return those that may be keyed, and the bones that carry the hips. A root stays on the floor if it can."""
    above = wiring.upstream(body)
    free = controls.keyable(wiring, above)
    free = {
        name
        for name in set(filter(wiring.is_handle, free)) or free
        if wiring.keeps_constraints(name) or not any(getattr(each, "target", None) for each in wiring.constraints[name])
    }
    line = [hips, *wiring.carriers(hips)]
    movable = [name for name in line if name in free and not wiring.bones[name].bone.use_connect]
    if not movable:
        cause = f'has no control that moves its body: a constraint or a driver holds "{hips}"'
        raise SceneError(f"{cause}. Bake that to keys", wiring.obj)
    floor = wiring.bones[line[-1]].bone.head_local
    free -= {n for n in movable[1:] if wiring.bones[n].bone.head_local == floor or n == creature.rig.root_bone}
    return [name for name in above if name in free], line


def _seat(rigged: Rigged, fix: Fix, name: str) -> int:
    """Return the bone of the skeleton with which a pose bone goes."""
    for names in (rigged.deform, rigged.keyed):
        if name in names:
            return names.index(name)
    return fix.seat(rigged.neutral, rigged.world_of(name))


def _needed(
    creature: Any,
    wiring: Wiring,
    candidates: list[str],
    body: list[str],
    changes: Matrices,
    around: shot.Samples,
    length: float,
) -> list[str]:
    """Pose a copy in a few frames, and add the topmost controls that are astray, until no bone of the body is."""
    rows = np.unique(np.linspace(0, len(around.world) - 1, 5)[1:-1].round().astype(int))
    few = shot.Samples(
        around.world[rows], *({n: m[rows] for n, m in each.items()} for each in (around.pose, around.basis))
    )
    names: list[str] = []
    above = {name: set(wiring.upstream([name])) for name in candidates}
    corners = {name: transforms.corners(wiring.bones[name].bone.length) for name in changes}
    near = ASTRAY * length / transforms.size(around.world[0])
    with shot.copy_of(creature) as copy:
        shown = posing.posed(copy, few.basis)
        few = shot.Samples(few.world, shown, few.basis)
        wanted = {name: transforms.within(few.world, changes[name][rows]) @ shown[name] for name in changes}
        while True:
            # The first controls are keyed for any change, however slight.
            astray = {name for name in wanted if transforms.gaps(shown[name], wanted[name], corners[name]).max() > near}
            astray = astray if names else set(wanted)
            waiting = astray.intersection(candidates, wiring.upstream(astray.intersection(body))).difference(names)
            if not waiting:
                return names
            names += [
                name
                for name in candidates
                if name in waiting and all(name in above[other] for other in above[name] & waiting)
            ]
            shown = posing.settle(copy, {name: wanted[name] for name in names}, few, posing.ROUGH)[1]
