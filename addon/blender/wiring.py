# SPDX-License-Identifier: GPL-3.0-or-later
"""What moves what in an armature, through parents and constraints. Bones go by their names."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import bpy

COPYING = ("COPY_TRANSFORMS", "COPY_ROTATION")
PARENTING = ("ARMATURE", "CHILD_OF")
SPACES = ("WORLD", "POSE")  # in which a copy is of the place itself
POINTERS = ("parent", "target", "pole_target", "object")
TIMED = ("FOLLOW_TRACK", "CAMERA_SOLVER", "OBJECT_SOLVER", "TRANSFORM_CACHE")  # these read the frame
# On a generated rig:
MADE = "undula_bone"  # a custom property of its controls and doubles, which holds the name that they were given
DOUBLE = "DEF-"  # begins the name of a bone that holds the skin in its parent's stead
OFFSET = "Undula Offset"  # begins the name of a constraint by which a control moves a double


class Wiring:
    def __init__(self, obj: Any) -> None:
        self.obj = obj
        self.bones = dict(obj.pose.bones.items())
        self._own = {name: user_constraints(bone) for name, bone in self.bones.items()}
        self.constraints: dict[str, list[Any]] = {name: [] for name in self.bones}  # IK counts for its whole chain
        for name, bone in self.bones.items():
            for each in self._own[name]:
                length = getattr(each, "chain_count", 1) or None
                line = [bone] if length == 1 else [bone, *bone.parent_recursive][:length]
                for moved in line if each.enabled else ():
                    self.constraints[moved.name].append(each)
        self._targets: dict[str, list[str]] = {}
        self._carriers: dict[str, str] = {}

    def _carrier(self, name: str) -> str:
        if name not in self._carriers:
            self._carriers[name] = self.copied(name) or getattr(self.bones[name].parent, "name", "")
        return self._carriers[name]

    def targets(self, name: str) -> list[str]:
        """Return the bones that a bone's constraints follow, perhaps by way of a hooked curve or an empty."""
        if name not in self._targets:
            links = [link for each in self.constraints[name] for link in _links(each)]
            links += [link for helper in _beyond(self.obj, links) for link in _object_links(helper)]
            self._targets[name] = [
                bone for obj, bone in links if obj == self.obj and bone in self.bones and bone != name
            ]
        return self._targets[name]

    def upstream(self, names: Iterable[str], stops: Collection[str] = ()) -> list[str]:
        """Return these bones and all that move them, but nothing beyond the `stops`."""
        found, waiting = {}, list(names)
        while waiting:
            if (name := waiting.pop()) not in found:
                parent = found[name] = self.bones[name].parent
                if name not in stops:
                    waiting += [*self.targets(name), *([parent.name] if parent else [])]
        return list(found)

    def carriers(self, name: str) -> list[str]:
        """Return a bone's ancestors, nearest first, where a constraint that acts as a parent takes that one's place."""
        line = {name: None}
        while (name := self._carrier(name)) and name not in line:  # constraints may form a loop
            line[name] = None
        return list(line)[1:]

    def common_carriers(self, names: Iterable[str]) -> list[str]:
        """Return the bones that are, or carry, each of these, nearest first."""
        lines = [dict.fromkeys([name, *self.carriers(name)]) for name in names]
        return [name for first in lines[:1] for name in first if all(name in line for line in lines)]

    def copied(self, name: str) -> str | None:
        """Return the bone that a constraint ties this one to, for the most part."""
        bone = self.bones[name]
        if not (own := self._own[name]):
            return None
        whole = [each for each in own if each.type == "COPY_TRANSFORMS" and each.owner_space in SPACES]
        ties = [each for each in own if (each in whole or each.type in PARENTING) and each.influence > 0.5]
        # A bake may have keyed a deform bone's tie off, and the rig must read the same under it.
        for each in reversed(ties or (whole if bone.bone.use_deform else [])):
            for obj, other in _links(each) if each.enabled else ():
                if obj == self.obj and other in self.bones:
                    return other
        return None

    def is_steered(self, names: Iterable[str]) -> bool:
        """Whether constraints make any of these bones follow another."""
        return any(map(self.targets, names))

    def adds_to_keys(self, name: str) -> bool:
        """Whether a bone's constraints only add the movement of other bones to its own channels."""
        return all(_adds(each) and all(obj == self.obj for obj, _ in _links(each)) for each in self.constraints[name])

    def keeps_constraints(self, name: str) -> bool:
        """Whether a bone can be keyed with its constraints on, since they are part of how it is meant to be posed."""
        return self.adds_to_keys(name) or (self.is_handle(name) and self.is_steered([name]))

    def is_hinge(self, constraint: Any) -> bool:
        """Whether a constraint turns its bone towards the way that another one faces."""
        return self._copies(constraint, SPACES) and constraint.mix_mode == "REPLACE"

    def is_curl(self, constraint: Any) -> bool:
        """Whether a constraint makes its bone bend as another one does, on top of its own bend."""
        return constraint.type == "COPY_ROTATION" and self._copies(constraint, ("LOCAL",)) and _adds(constraint)

    def _copies(self, each: Any, spaces: tuple[str, ...]) -> bool:
        is_own = each.type in COPYING and each.target == self.obj and each.subtarget in self.bones
        return bool(is_own and each.influence and each.owner_space in spaces and each.target_space in spaces)

    def is_handle(self, name: str) -> bool:
        """Whether a bone is drawn as one for the animator to hold."""
        return bool(self.bones[name].custom_shape and not self.bones[name].bone.use_deform)

    def deforming(self) -> list[str]:
        """Return the bones that are meant for the skin. New bones have Deform ticked, even if they are controls."""
        ticked = [name for name, bone in self.bones.items() if bone.bone.use_deform]
        followed = {
            target
            for name in ticked
            for target in ([] if self.adds_to_keys(name) else self.targets(name))
            if not self.constraints[target] or self.adds_to_keys(target) or self.copied(name) == target
        }
        # So is the parent of a control, if a bone that follows controls starts on its very spot.
        parents = {self._carrier(name) for name in followed}
        for bone in (self.bones[name].bone for name in ticked if self.targets(name)):
            if bone.parent and bone.parent.name in parents and bone.parent.head_local == bone.head_local:
                followed.add(bone.parent.name)
        stead = doubles(self.obj)
        return list(dict.fromkeys(stead.get(name, name) for name in ticked if name not in followed))


def doubles(obj: Any) -> dict[str, str]:
    """Return the bones of a generated rig that hold the skin, each with the bone of the spine that it stands for."""
    bones = obj.data.bones
    return {bone.name: bone.parent.name for bone in bones if bone.parent and bone.get(MADE, "").startswith(DOUBLE)}


def user_constraints(bone: Any) -> list[Any]:
    """Return a pose bone's constraints, but for a generated rig's offsets, which act after the bake."""
    return [each for each in bone.constraints if not each.name.startswith(OFFSET)]


def is_closed(obj: Any) -> bool:
    """Whether an armature's constraints and drivers read nothing but its own bones: no other object, nor the time."""
    for each in (each for bone in obj.pose.bones for each in bone.constraints):
        others = {*(other for other, _ in _links(each)), each.space_object} - {obj, None}
        if others or each.type in TIMED:
            return False
    if obj.data.animation_data and (obj.data.animation_data.action or obj.data.animation_data.nla_tracks):
        return False
    for driver in (each.driver for each in obj.animation_data.drivers) if obj.animation_data else ():
        if driver.type == "SCRIPTED" and ("frame" in driver.expression or not driver.is_simple_expression):
            return False
        if any(each.type == "CONTEXT_PROP" or any(t.id != obj for t in each.targets) for each in driver.variables):
            return False
    return True


def helpers(obj: Any) -> list[Any]:
    """Return the other objects that an armature's bones follow, directly or not."""
    return _beyond(obj, [link for bone in obj.pose.bones for each in bone.constraints for link in _links(each)])


def go_betweens(obj: Any, skins: Iterable[Any] = ()) -> list[Any]:
    """Return the objects that an armature moves, and that in turn move its bones or these skins."""
    shapers = _beyond(obj, [link for each in skins for link in _object_links(each)])
    return [
        helper
        for helper in dict.fromkeys(helpers(obj) + shapers)
        if any(other == obj for each in _beyond(obj, [(helper, "")]) for other, _ in _object_links(each))
    ]


@contextmanager
def helpers_following(obj: Any, copy: Any) -> Iterator[None]:
    """Give an armature's copy its own copies of the objects between its bones, such as the curve of a Spline IK."""
    copies = {helper: helper.copy() for helper in go_betweens(obj)}  # Blender evaluates them, since the copy needs them
    try:
        holders = [each for bone in copy.pose.bones for each in bone.constraints]
        holders += [each for helper in copies.values() for each in (helper, *helper.constraints, *helper.modifiers)]
        for holder in holders if copies else ():
            repoint(holder, copies | {obj: copy})
        yield
    finally:
        for each in copies.values():
            bpy.data.objects.remove(each)


def repoint(holder: Any, copies: dict[Any, Any]) -> None:
    # Blender resets these when a parent or a hook is set.
    kept = {
        key: getattr(holder, key).copy() for key in ("matrix_parent_inverse", "matrix_inverse") if hasattr(holder, key)
    }
    for key in POINTERS:
        if (other := getattr(holder, key, None)) in copies:
            setattr(holder, key, copies[other])
    for key, matrix in kept.items():
        setattr(holder, key, matrix)


def _adds(constraint: Any) -> bool:
    mix = getattr(constraint, "mix_mode", "REPLACE") if constraint.type in COPYING else "REPLACE"
    return bool(constraint.type in PARENTING or mix != "REPLACE" or getattr(constraint, "use_offset", False))


def _links(holder: Any) -> list[tuple[Any, str]]:
    """Return the objects that a constraint or a modifier follows, each with a bone's name or none."""
    if holder.type in COPYING:  # the commonest, and a rig has hundreds
        return [(holder.target, holder.subtarget)] if holder.target else []
    if holder.type == "ARMATURE" and hasattr(holder, "targets"):
        return [(each.target, each.subtarget) for each in holder.targets if each.target and each.weight]
    if holder.type == "ARMATURE":  # a modifier, which follows bones by their weights or envelopes
        return [(holder.object, name) for name in holder.id_data.vertex_groups.keys() if holder.object]  # noqa: SIM118
    pairs = (("target", "subtarget"), ("pole_target", "pole_subtarget"), ("object", "subtarget"))
    found = [(getattr(holder, key, None), getattr(holder, bone, "")) for key, bone in pairs]
    return [(obj, bone) for obj, bone in found if isinstance(obj, bpy.types.Object)]


def _object_links(obj: Any) -> list[tuple[Any, str]]:
    parents = [(obj.parent, obj.parent_bone if obj.parent_type == "BONE" else "")] if obj.parent else []
    return parents + [link for each in (*obj.constraints, *obj.modifiers) for link in _links(each)]


def _beyond(armature: Any, links: list[tuple[Any, str]]) -> list[Any]:
    """Return the other objects that these links lead to, directly or not."""
    found, waiting = [], [obj for obj, _ in links]
    while waiting:
        if (obj := waiting.pop()) != armature and obj not in found:
            found.append(obj)
            waiting += [other for other, _ in _object_links(obj)]
    return found


def ties(obj: Any) -> list[str]:
    """Name what the animator has tied to an object, and would lose with it."""
    users = bpy.data.user_map(subset=[obj], value_types={"OBJECT", "KEY", "CAMERA"})[obj] - {obj}
    drivers = obj.animation_data.drivers if obj.animation_data else ()
    found = [
        *(f'the constraint "{each.name}"' for each in obj.constraints),
        *(f"the driver of {each.data_path}" for each in drivers),
        *sorted(f'its use by "{each.name}"' for each in users),
    ]
    return list(dict.fromkeys(found))
