# SPDX-License-Identifier: GPL-3.0-or-later
"""A recording as a puppet: one tree of joints, and parts that are bound to it and that nothing else moves.

A part that follows no bone gets one, and a bone that its parent would shear is reparented.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from undula.animation.bones.transforms import inverse, size
from undula.animation.puppets import joints, matrices
from undula.animation.puppets.joints import Joint, Tree

from ..blender import wiring
from .geometry.surfaces import Surface
from .geometry.weights import STILL, armature_of
from .recording import Floats, Recording


@dataclass(frozen=True)
class Part:
    source: Any
    rest: Floats  # from its own space to the world, while the joints rest
    weights: list[dict[str, float]]  # of each vertex by joint. A part that is not skinned has one, as a whole


@dataclass(frozen=True)
class Puppet:
    tree: Tree
    parts: list[Part]
    holder: Floats  # the armature's transform in each sample
    home: Floats  # and while the joints rest
    carriers: list[tuple[Any, Floats]]  # the empties above it, outermost first, and where they stand
    placement: Floats  # from the scene to the file, in each sample
    has_one_root: bool = False  # which all other joints must stay under

    def needed(self) -> set[str]:
        return {name for part in self.parts for weights in part.weights for name in weights}


def make(rig: Any, recording: Recording, surfaces: dict[Any, Surface]) -> Puppet:
    """Keep the rig's bones, and add a joint for whatever moves in another way."""
    world = recording.worlds[rig]
    start = matrices.fullest(world)
    tree = _bones(rig, recording)
    carriers: list[tuple[Any, Floats]] = []
    above = rig.parent
    while above in recording.worlds and above.type == "EMPTY":
        carriers.insert(0, (above, matrices.rigid(recording.worlds[above][start])))
        above = above.parent
    others = [obj for obj in recording.worlds if obj not in dict(carriers) and obj.type != "ARMATURE"]
    cached = {*recording.meshes, *(obj for obj in recording.hair if obj.type == "CURVES")}
    parts = [_bind(obj, rig, recording, surfaces.get(obj), tree) for obj in others if obj not in cached]
    holder = matrices.holder(world)
    return _folded(rig, Puppet(tree, parts, holder, holder[start], carriers, np.tile(np.eye(4), (len(world), 1, 1))))


def _folded(rig: Any, puppet: Puppet) -> Puppet:
    """Put a generated rig's skin on one plain chain: its spine plays what the doubles do, and they hold nothing."""
    if not (doubles := wiring.doubles(rig)):
        return puppet
    tree, needed = dict(puppet.tree), puppet.needed()
    stead: dict[str, str] = {}
    for double, bone in doubles.items():
        is_same = np.allclose(tree[double].poses, tree[bone].poses, atol=1e-5)
        is_free = bone not in needed and bone not in stead.values()  # or else something follows it without the offsets
        if np.allclose(tree[double].rest, tree[bone].rest, atol=1e-5) and (is_free or is_same):
            tree[bone], stead[double] = replace(tree[bone], poses=tree[double].poses), bone
    tree = {name: replace(joint, parent=stead.get(joint.parent or "", joint.parent)) for name, joint in tree.items()}

    def renamed(weights: dict[str, float]) -> dict[str, float]:
        found: dict[str, float] = {}
        for name, share in weights.items():
            found[stead.get(name, name)] = found.get(stead.get(name, name), 0) + share
        return found

    parts = [replace(part, weights=[*map(renamed, part.weights)]) for part in puppet.parts]
    return replace(puppet, tree=tree, parts=parts)


def moved(puppet: Puppet, at_rest: Floats, in_play: Floats) -> Puppet:
    """Return the puppet with its joints and parts moved, by one transform at rest and by one in each sample."""
    tree = {
        name: replace(joint, rest=at_rest @ joint.rest, poses=in_play @ joint.poses)
        for name, joint in puppet.tree.items()
    }
    parts = [replace(part, rest=at_rest @ part.rest) for part in puppet.parts]
    return replace(puppet, tree=tree, parts=parts, placement=in_play @ puppet.placement)


def bound_alike(puppets: list[Puppet]) -> list[Puppet]:
    """Return the puppets with the first one's armature transform, so that those of one model rest in the same mesh.

    Their joints then carry their places and sizes.
    """
    home, found = puppets[0].home, []
    rests: dict[Any, Floats] = {}
    for puppet in puppets:
        puppet = moved(puppet, home @ inverse(puppet.home), np.eye(4))
        parts, slack = [], matrices.NOISE * joints.extent(puppet.tree)
        for part in puppet.parts:
            rest = rests.setdefault(part.source.data, part.rest)
            is_same = np.allclose(rest[:3, :3], part.rest[:3, :3], 0, matrices.NOISE * size(rest))
            parts.append(
                replace(part, rest=rest) if is_same and np.allclose(rest[:, 3], part.rest[:, 3], 0, slack) else part
            )
        found.append(
            replace(puppet, parts=parts, holder=np.tile(home, (len(puppet.holder), 1, 1)), home=home, carriers=[])
        )
    return found


def in_unit(puppet: Puppet, factor: float) -> Puppet:
    """Return the puppet with its lengths multiplied, and with no more scale on any object than before."""
    scaling = np.diag([factor, factor, factor, 1])
    return replace(
        moved(puppet, scaling, scaling),
        holder=matrices.in_unit(puppet.holder, factor),
        home=matrices.in_unit(puppet.home, factor),
        carriers=[(obj, matrices.in_unit(place, factor)) for obj, place in puppet.carriers],
    )


def _bones(armature: Any, recording: Recording) -> Tree:
    world, columns = recording.worlds[armature], {name: n for n, name in enumerate(armature.pose.bones.keys())}
    home = world[matrices.fullest(world)]
    return {
        bone.name: Joint(
            bone.parent and bone.parent.name,
            home @ np.array(bone.matrix_local),
            world @ recording.poses[armature][:, columns[bone.name]],
            bone.length,
        )
        for bone in armature.data.bones  # in which parents come first
    }


def _bind(obj: Any, rig: Any, recording: Recording, surface: Surface | None, tree: Tree) -> Part:
    """Return the object as a part, and add the joints that it needs to the tree."""
    world, extent, anchor = recording.worlds[obj], joints.extent(tree), _bone_above(obj, rig)
    weights = surface.weights if surface else [{STILL: 1.0}]
    names: dict[str, str] = {}
    if used := {name for each in weights for name in each} - {STILL}:
        armature = armature_of(obj, rig)
        own = recording.worlds[armature]
        home = own[matrices.fullest(own)]
        rest = home @ matrices.offset(own, world)
        if armature != rig:
            for name, joint in _bones(armature, recording).items():
                names[name] = joints.free_name(tree, name)
                tree[names[name]] = replace(joint, parent=names.get(joint.parent or "", anchor))
        names = {name: names.get(name, name) for name in sorted(used)}
        if not matrices.follows(own, world, extent):  # the skin slides through its armature, so each bone gets a slide
            slide = home @ inverse(own) @ world @ inverse(rest)
            for name, bone in names.items():
                joint, names[name] = tree[bone], joints.free_name(tree, bone)
                poses = joint.poses @ inverse(joint.rest) @ slide @ joint.rest
                tree[names[name]] = replace(joint, parent=bone, poses=poses)
    elif anchor:
        rest = tree[anchor].rest @ matrices.offset(tree[anchor].poses, world)
        if matrices.follows(tree[anchor].poses, world, extent):
            return Part(obj, rest, [{anchor: 1.0}] * len(weights))
    else:
        rest = recording.worlds[rig][matrices.fullest(recording.worlds[rig])]
        rest = rest @ matrices.offset(recording.worlds[rig], world)
    if any(STILL in each for each in weights):
        names[STILL] = joints.free_name(tree, f"{obj.name} Joint")
        tree[names[STILL]] = Joint(anchor, rest, world, extent / 20 / size(rest))
    return Part(obj, rest, [{names[name]: share for name, share in each.items()} for each in weights])


def _bone_above(obj: Any, rig: Any) -> str | None:
    while obj.parent and obj.parent != rig:
        obj = obj.parent
    return obj.parent_bone if obj.parent and obj.parent_type == "BONE" and obj.parent_bone in rig.data.bones else None
