# SPDX-License-Identifier: GPL-3.0-or-later
"""From a creature's armature, skin and rows to a `Rigged`. What is slow to measure is kept until it changes."""

import json
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

import numpy as np

import undula
from undula.animation.bones import transforms
from undula.animation.rigging import poses

from ..armature import controls, coverage, shot
from ..blender import surfaces
from ..blender.wiring import Wiring
from ..errors import SceneError
from ..settings import is_in_air, is_jump
from . import bodies, neutral, ranges, refusals, rows
from .bodies import Body
from .rigged import Rigged

AXES = {"X": (1, 0, 0), "Y": (0, 1, 0), "Z": (0, 0, 1), "NEG_X": (-1, 0, 0), "NEG_Y": (0, -1, 0), "NEG_Z": (0, 0, -1)}

Kept = TypeVar("Kept")
_kept: dict[Any, tuple[Any, Any]] = {}


def read_skeleton(creature: Any) -> Rigged:
    """Return the creature's rig as a skeleton that can swim or fly, and update its rows. Raises SceneError."""
    refusals.check_bones(creature)
    rigged = scan(creature)
    refusals.check_joints(creature, rigged.skeleton)
    return rigged


def refresh(creature: Any) -> None:
    """Bring the rows up to date if that can be done. Solve says why not."""
    with suppress(SceneError):
        scan(creature)


def read_body(creature: Any) -> tuple[Body, shot.Samples]:
    """Return the bones and the skin in the neutral pose, whatever their roles, and that pose."""
    refusals.check_rig(creature)
    obj, samples = creature.rig.armature, neutral.read(creature)
    parts = bodies.parts_of(obj, creature.id_data)
    build = [
        (b.name, b.parent and b.parent.name, b.bone.use_deform, b.bone.length, len(b.constraints))
        for b in obj.pose.bones
    ]
    swims = not is_in_air(creature)
    state = creature.neutral_pose, samples.world.tolist(), parts, build, swims
    return _remembered(
        creature, "body", state, lambda: bodies.read(Wiring(obj), parts, samples, needs_skin=swims)
    ), samples


def scan(creature: Any) -> Rigged:
    """Read the rig as it is now, and fill the rows."""
    body, samples = read_body(creature)
    obj, names, wiring = creature.rig.armature, body.names, Wiring(creature.rig.armature)
    keyed = _remembered(creature, "controls", body, lambda: controls.turning(wiring, names))
    clips = [] if is_jump(creature) else ranges.clips_of(creature)  # a jump shows its own ranges
    state: Any = body, ranges.fingerprint(clips)
    played = _remembered(creature, "clips", state, lambda: ranges.played(creature, clips, samples, names))
    unbaked = coverage.ledger_of(creature).values
    limits = {
        name: limit
        for name, control in zip(names[1:], keyed[1:], strict=True)
        if (limit := ranges.limit_of(obj, [name, wiring.copied(name) or name, control], unbaked))
    }
    # Such as the second half of Rigify's thigh, which is no joint.
    unturned = [
        name for name, own in zip(names, keyed, strict=True) if keyed != names and own == name and wiring.copied(name)
    ]
    edited = rows.edits(creature, names)
    state = state, limits, edited, creature.grip, creature.stiffness, creature.forward, creature.back
    skeleton = _remembered(
        creature, "skeleton", state, lambda: _measure(creature, body, samples, played, limits, edited, unturned)
    )

    locked = {name for name, limit in limits.items() if not np.ptp(limit.pairs, axis=1).any()}
    root = creature.rig.root_bone
    root = root if root in obj.data.bones and root not in (*names, *keyed) else None
    roles = rows.roles(skeleton, edited, locked, in_air=is_in_air(creature))
    rigged = Rigged(obj, skeleton, names, keyed, roles, root, samples)
    other = "GUESS" if played is None else "CLIPS"
    rows.fill(creature, rigged, [limits[name].source if name in limits else other for name in names])
    _note_line(creature, rigged)
    return rigged


def _note_line(creature: Any, rigged: Rigged) -> None:
    """Leave the body's place and size for the sidebar, which cannot read a skin while it draws."""
    skeleton = rigged.skeleton
    ends = skeleton._layout.nose - np.outer([0, skeleton.length], skeleton.forward)
    line = json.dumps(transforms.apply(transforms.inverse(rigged.samples.world[0]), ends).round(6).tolist())
    if creature.body_line != line:
        creature.body_line = line


def _measure(
    creature: Any,
    body: Body,
    samples: shot.Samples,
    played: Any,
    limits: dict[str, ranges.Limit],
    edited: dict[str, rows.Edit],
    unturned: list[str],
) -> undula.Skeleton:
    joints = body.names[1:]
    spans = {name: ranges.from_neutral(limit, samples) for name, limit in limits.items()}
    for name, edit in edited.items():
        if edit.ranges and name in joints:
            own = poses.axes_of(samples.world[0] @ samples.pose[name][0])
            spans[name] = np.reshape(edit.axes, (3, 3)) @ own, np.degrees(edit.ranges)
    options: dict[str, Any] = {
        "forward": AXES.get(creature.forward),
        "back": AXES.get(creature.back),
        "moving": dict.fromkeys(body.props.intersection(joints), False)
        | {name: rows.MOVING.get(e.role, False) for name, e in edited.items() if e.role and name in joints},
        "mirrors": rows.mirrors(edited, joints),
        "ranges": spans,
        "clips": played,
        "stiffness": {name: creature.stiffness * getattr(edited.get(name), "stiffness", 1) for name in joints},
    }
    if is_in_air(creature):
        options["medium"] = undula.Air()
        roles = {name: False for name in unturned if name in joints} | options["moving"]
        options["moving"] = {name: bool(role) for name, role in roles.items()}  # nothing only steers
        options["masses"] = {name: edit.mass for name, edit in edited.items() if edit.mass is not None}
    else:
        options["anisotropy"] = 1 / creature.grip
    try:
        if not len(body.vertices):
            return undula.Skeleton.from_bones(body.bones, **options)
        skeleton = undula.Skeleton.from_skin(body.bones, body.vertices, body.triangles, body.weights, **options)
        return rows.with_drag(skeleton, edited) if edited else skeleton
    except undula.InputError as error:
        raise refusals.reworded(creature, error) from None


def _remembered(creature: Any, what: str, state: Any, make: Callable[[], Kept]) -> Kept:
    """Return `make()`, which is called again only once the state differs. Neither may hold Blender's data."""
    key = creature.rig.armature.session_uid, creature.path_from_id(), what
    if key not in _kept or _kept[key][0] != state:
        surfaces.forget_gone(_kept)
        _kept[key] = state, make()
    return _kept[key][1]
