# SPDX-License-Identifier: GPL-3.0-or-later
"""The bones that lie along a body from its head to its tail, and the line of their joints at rest."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from undula.animation.bones import chains, lines, transforms
from undula.geometry import polyline

from ..blender.skinning import Skin
from ..blender.wiring import Wiring

Floats = NDArray[np.float64]
STUB = 0.25  # of a usual bone's length
LIMB = 0.12  # of the body's length: how far from the spine a joint must be to count as one of a limb


class Spine(NamedTuple):
    bones: list[Any]
    joints: Floats
    riders: dict[str, int]


def steered(wiring: Wiring, head: Any, tail: Any) -> Spine | None:
    """Return the deform bones that the picks stand for, if constraints move them. Their parents tell nothing."""
    bones = [wiring.bones[name].bone for name in wiring.deforming()]
    follows = np.array([wiring.is_steered([bone.name]) for bone in bones])
    if not follows.any():
        return None
    chain = [bones[index] for index in chains.between(_ends(bones), _ends([head])[0], _ends([tail])[0], follows)]
    names = [bone.name for bone in chain]
    if head == tail or not wiring.is_steered(names):
        return None
    # The picks may be another chain altogether, such as a second creature's.
    related = set(wiring.upstream(names)) - (set(wiring.common_carriers(names)[-1:]) - set(names))
    if not all(related.intersection([pick.name, *wiring.carriers(pick.name)]) for pick in (head, tail)):
        return None
    if head.head_local == tail.head_local and wiring.is_handle(head.name) and wiring.is_handle(tail.name):
        chain = chain[:1]  # two handles on one spot mark no stretch of the body
        return Spine(chain, _ends(chain)[0], {})
    return Spine(chain, chains.joints(_ends(chain)), {})


def by_parents(head: Any, tail: Any, root: Any, skin: Skin) -> Spine:
    front, hub, rear = _branches(head, tail)
    off_spine = _drop_folds(front, rear)
    spine, joints = _line(front, hub, rear, skin)
    # A bone on the very spot of the next one has no stretch of the body to itself.
    keep = polyline.distinct(joints)
    off_spine += [bone for bone, kept in zip(spine, keep[1:], strict=True) if not kept]
    spine, joints = [bone for bone in spine if bone not in off_spine], joints[keep]
    if len(spine) < 2:
        return Spine(spine, joints, {})

    strays = [child for each in filter(None, (hub, root, *off_spine)) for child in each.children]
    above = {parent.name for bone in spine for parent in bone.parent_recursive}
    strays = [bone for bone in strays if bone not in spine and bone.name not in above and skin.hangs_on(bone)]
    if hub and hub != root and hub not in spine:
        strays.append(hub)
    riders = {bone.name: lines.nearest_segment(joints, _head(bone)) for bone in (*off_spine, *strays)}
    for index, bone in enumerate(spine):  # a connected bone moves only if its parent does
        while bone.use_connect and bone.parent and bone.parent not in spine:
            bone = bone.parent
            riders[bone.name] = index
    lengths = polyline.edge_lengths(joints)
    if front and not _has_tails(front, rear):
        skull = [head, *(head.id_data.bones[name] for name, index in riders.items() if index == 0)]
        joints[0] = lines.snout(skin.below(skull), _head(head), joints[0])
    elif lengths[0] < STUB * np.median(lengths):
        # So short a bone tells neither where the head ends nor which way it looks.
        ahead = -transforms.tangents(joints)[np.argmax(lengths > np.median(lengths) / 2)]
        if reach := ((skin.below([head], without=spine[1:]) - joints[1]) @ ahead).max(initial=0):
            joints[0] = joints[1] + reach * ahead
    return Spine(spine, joints, riders)


def has_limbs(obj: Any, head: str, tail: str) -> bool:
    """Whether the rig plainly is more than the chain between two bones. Cheap enough for every redraw."""
    if obj.type != "ARMATURE" or head == tail or not all(name in obj.data.bones for name in (head, tail)):
        return False
    ends = obj.data.bones[head], obj.data.bones[tail]
    along = {bone for end in ends for bone in (end, *end.parent_recursive)}
    along.update(*(end.children_recursive for end in ends if along.isdisjoint(end.children)))
    limbs = [
        _head(bone)
        for bone in obj.data.bones
        if bone.use_deform and bone.parent and bone.parent.use_deform and bone.parent not in along
    ]
    line, joints = np.array([_head(end) for end in ends]), np.array([_head(bone) for bone in along])
    if len(limbs) < 2 or not (length := polyline.length(line)):
        return False
    gaps = np.minimum(
        polyline.distances(np.array(limbs), line), np.linalg.norm(joints[:, None] - limbs, axis=2).min(axis=0)
    )
    return bool((gaps > LIMB * length).sum() > 1)


def unkinked(spine: Spine) -> Spine:
    """Join the bones of a kink into one stiff segment. The longest stands for it, and the others ride on that."""
    kept, lengths = chains.unkinked(spine.joints), polyline.edge_lengths(spine.joints)
    bones = [spine.bones[first + lengths[first:last].argmax()] for first, last in pairwise(kept)]
    others = spine.riders | {bone.name: index for index, bone in enumerate(spine.bones) if bone not in bones}
    riders = {name: int(np.searchsorted(kept, index, side="right")) - 1 for name, index in others.items()}
    return Spine(bones, spine.joints[kept], riders)


def _branches(head: Any, tail: Any) -> tuple[list[Any], Any, list[Any]]:
    """Return the bones that lead out to the head, the parent that both lots share, and those out to the tail."""
    if head.parent == tail.parent:
        if row := _row(head, tail):
            return [], None, row
        if row := _row(tail, head):
            return row, None, []
    front, rear = ([*bone.parent_recursive[::-1], bone] for bone in (head, tail))
    if head in rear:
        return [], None, rear[rear.index(head) :]
    if tail in front:
        return front[front.index(tail) :], None, []
    shared = sum(first == second for first, second in zip(front, rear, strict=False))
    return front[shared:], front[shared - 1] if shared else None, rear[shared:]


def _row(first: Any, last: Any) -> list[Any] | None:
    """Return siblings that lie end to end, as rigs for games have them."""
    row, others = [first], [bone for bone in first.id_data.bones if bone.parent == first.parent and bone != first]
    while row[-1] != last:
        following = next((bone for bone in others if _touches(row[-1], bone)), None)
        if following is None:
            return None
        others.remove(following)
        row.append(following)
    return row


def _drop_folds(front: list[Any], rear: list[Any]) -> list[Any]:
    """Take out the controls that are parents of the spine but stand beside it, and return them."""
    dropped = []
    while len(bones := [*front[::-1], *rear]) > 2:
        index = lines.fold(np.array([_head(bone) for bone in bones]))
        if index is None or bones[index].use_connect:
            break
        (front if bones[index] in front else rear).remove(bones[index])
        dropped.append(bones[index])
    return dropped


def _line(front: list[Any], hub: Any, rear: list[Any], skin: Skin) -> tuple[list[Any], Floats]:
    """Return the spine and its joints. These are the bones' heads, since imported rigs have arbitrary tails."""
    pairs = [pair for branch in (front, rear) for pair in pairwise(branch)]
    ahead, behind = ([_head(bone) for bone in branch] for branch in (front, rear))
    for branch, points in ((front, ahead), (rear, behind)):
        if branch:
            points.append(np.array(branch[-1].tail_local) if _has_tails(front, rear) else _tip(branch[-1], pairs, skin))
    if not (front and rear):
        return [*front[::-1], *rear], np.array([*ahead[::-1], *behind])
    gap = np.array([ahead[0], behind[0]])
    if hub and polyline.distances(_head(hub)[None], gap)[0] < 0.1 * polyline.length(gap) < hub.length:
        return [*front[::-1], hub, *rear], np.array([*ahead[::-1], *behind])
    return [*front[::-1], *rear], np.array([*ahead[:0:-1], *behind])  # the front's first bone spans the gap


def _has_tails(front: list[Any], rear: list[Any]) -> bool:
    """Whether the bones' tails mean anything: glTF and FBX do not store them."""
    pairs = [*pairwise(front), *pairwise(rear)]
    return not pairs or any(_touches(*pair) for pair in pairs)


def _tip(bone: Any, pairs: list[tuple[Any, Any]], skin: Skin) -> Floats:
    """Return where the body ends: with the skin of its last bone, or else a usual bone's length on."""
    along = np.array((bone.tail_local - bone.head_local).normalized())
    reach = ((skin.below([bone]) - _head(bone)) @ along).max(initial=0)
    usual = np.median([(second.head_local - first.head_local).length for first, second in pairs])
    return _head(bone) + (reach or usual) * along


def _head(bone: Any) -> Floats:
    return np.array(bone.head_local, np.float64)


def _touches(bone: Any, following: Any) -> bool:
    return bool((bone.tail_local - following.head_local).length < chains.TOUCH * bone.length)


def _ends(bones: list[Any]) -> Floats:
    return np.array([(bone.head_local, bone.tail_local) for bone in bones], np.float64)
