# SPDX-License-Identifier: GPL-3.0-or-later
"""A rig's spine, and the bones that must get keys for it to move as one body.

- A spine may be two chains that leave a root in opposite directions, or sibling bones that lie end to end.
- Imported bones often have arbitrary tails, so the joints are their heads, and the body ends where its skin does.
- A mouth or an IK foot that hangs from the root rides on the nearest spine bone. Except in cycles, it keeps its
  animation.
- Short bones that form a kink at rest keep it, and move as one.
- A level head on a sharply crooked neck of loose bones stays level, so that its skin is not pinched.
- On a stretchy creature, loose bones slide apart and connected bones get scale keys.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from undula.animation.bones import chains
from undula.geometry import polyline

from ..blender.evaluation import require_in_scene
from ..blender.skinning import Skin
from ..blender.wiring import Wiring
from ..errors import SceneError
from ..settings import is_whole
from . import controls, shot, spine

Floats = NDArray[np.float64]
MOST_MISS = 0.02  # body lengths: controls that leave a joint farther off cannot bend the body


@dataclass(frozen=True)
class Skeleton:
    obj: Any
    spine: list[str]  # from head to tail
    joints: Floats  # at rest, in the armature's space: bone i of the spine lies between joints i and i + 1
    riders: dict[str, int]  # the bones that move with a bone of the spine, though they are not its children
    root: str | None
    holder: str | None  # the nearest bone that carries the whole spine
    controls: dict[str, int] = field(default_factory=dict)  # those that the spine follows, each with its segment
    is_steered: bool = False  # whether they alone move it, so that it needs no keys

    @property
    def segments(self) -> dict[str, int]:
        """The bones that get keys to move with a segment of the body, and its number."""
        own = {} if self.is_steered else {name: index for index, name in enumerate(self.spine)}
        return own | self.controls | self.riders

    @property
    def driven(self) -> list[str]:
        return [*self.segments, *filter(None, [self.root])]


def check(creature: Any) -> None:
    """Raise SceneError for the faults that show without reading a bone's place."""
    rig = creature.rig
    obj = rig.armature
    require_in_scene(obj, creature.id_data)
    if obj.type != "ARMATURE":
        raise SceneError("is not an armature", obj)
    if obj.library or (obj.override_library and obj.override_library.is_system_override):
        raise SceneError("is linked, so it cannot be keyed. Make an editable library override of it", obj)
    if obj.mode == "EDIT":
        raise SceneError("is in Edit Mode. Leave it, so that the bones can be posed", obj)
    if obj.animation_data and obj.animation_data.use_tweak_mode:
        raise SceneError("has a strip that is being tweaked. Press Tab in the NLA editor", obj)
    if obj.data.pose_position == "REST":
        raise SceneError("is held in its Rest Position. Switch it to Pose Position", obj)
    ends = () if is_whole(creature) else (rig.head_bone, rig.tail_bone)
    if not all(ends):
        raise SceneError("Pick the rig's Head and Tail bones")
    for name in filter(None, (*ends, rig.root_bone)):
        if name not in obj.data.bones:
            raise SceneError(f'has no bone "{name}". Pick another', obj)


def read(creature: Any, now: Callable[[], shot.Samples] | None = None) -> Skeleton:
    """`now` gives the present pose, which is slow to read and which only a rig with controls needs."""
    check(creature)
    rig = creature.rig
    obj, skin, wiring = rig.armature, Skin(rig.armature), Wiring(rig.armature)
    head, tail, root = (obj.data.bones.get(name) for name in (rig.head_bone, rig.tail_bone, rig.root_bone))
    whole = spine.steered(wiring, head, tail) or spine.by_parents(head, tail, root, skin)
    if len(whole.bones) < 2:
        raise SceneError("needs two or more bones from Head to Tail, so that the body can bend", obj)
    along = [bone.name for bone in whole.bones]
    copied = [*along, *map(wiring.copied, along)]  # the spine, and the controls that are its doubles
    bones, joints, riders = spine.unkinked(whole)
    shared = wiring.common_carriers(along)
    trunk = [name for name in shared if name not in copied and name not in riders]
    is_free = root and root.name not in copied and root.name not in riders
    names, holder = [bone.name for bone in bones], next(iter(trunk), None)
    found = Skeleton(obj, names, joints, riders, root.name if is_free else None, holder)
    if wiring.is_steered(name for name in along if not wiring.adds_to_keys(name) or wiring.copied(name)):
        found = _with_controls(creature, found, along, trunk, wiring, skin, now() if now else shot.now(creature))
    roots = {*along, *shared, *wiring.common_carriers(set(found.controls) - set(along))}
    if root and root.name not in roots and not all(root in bone.parent_recursive for bone in bones):
        raise SceneError(f'has a Root, "{root.name}", that is not a parent of the whole spine', obj)
    return replace(found, riders=found.riders | _loose_handles(found, wiring, shared))


def _loose_handles(bones: Skeleton, wiring: Wiring, trunk: list[str]) -> dict[str, int]:
    """Return the handles of the spine's bendy bones that would stay behind, and so wring the skin."""
    moved, found = {*bones.spine, *bones.segments}, {}
    for end in ("end", "start"):
        for index, name in enumerate(bones.spine):
            bone = wiring.bones[name].bone
            handle = getattr(bone, f"bbone_custom_handle_{end}")
            is_used = handle and bone.bbone_segments > 1 and getattr(bone, f"bbone_handle_type_{end}") != "AUTO"
            if is_used and handle.name not in trunk and moved.isdisjoint(wiring.upstream([handle.name])):
                found[handle.name] = index
    return found


def _with_controls(
    creature: Any, plain: Skeleton, along: list[str], trunk: list[str], wiring: Wiring, skin: Skin, around: shot.Samples
) -> Skeleton:
    """Key the controls in place of the spine. If a trial shows them too few for a wave, key both."""
    own = {name: plain.segments[name] for name in along}
    above = controls.shared(wiring, along, trunk).union(
        [plain.root, *wiring.carriers(plain.root)] if plain.root else []
    )
    found = {name: index for name, index in controls.of_spine(wiring, own, plain.joints).items() if name not in above}
    riders = controls.strays(wiring, skin, {*found, *along}, trunk, plain.root, plain.joints)
    riders |= {name: index for name, index in plain.riders.items() if name not in along and name not in found}
    steered = replace(plain, controls=found, riders=riders, is_steered=True)
    moves = chains.trial_moves(plain.joints, creature.waves or 1)[None]
    if found and miss(creature, steered, moves, around) < MOST_MISS:
        return steered
    return replace(steered, riders=plain.riders | riders, is_steered=False)


def miss(creature: Any, bones: Skeleton, moves: Floats, around: shot.Samples) -> float:
    """Return by how many body lengths the rig's spine misses these moves of its segments, in the armature's space."""
    rests = bones.obj.data.bones
    keyed = {name: moves[:, index] @ np.array(rests[name].matrix_local) for name, index in bones.segments.items()}
    return controls.miss(creature, bones.spine, bones.joints, keyed, moves, around) / polyline.length(bones.joints)


def require(creature: Any) -> None:
    """Raise SceneError unless the creature has an armature that passes `check`."""
    if creature.rig.armature is None:
        raise SceneError("Pick an Armature")
    check(creature)
