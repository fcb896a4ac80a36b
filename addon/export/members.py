# SPDX-License-Identifier: GPL-3.0-or-later
"""Which objects make up a creature."""

from typing import Any

from .geometry.surfaces import KINDS
from .geometry.weights import armature_of

CARRYING = {"CHILD_OF", "COPY_TRANSFORMS", "ARMATURE"}  # constraints
DEFORMING = {"ARMATURE": "object", "HOOK": "object", "MESH_DEFORM": "object", "SURFACE_DEFORM": "target"}


def of(rig: Any, scene: Any) -> list[Any]:
    """Return the rig, what it deforms or carries, and then the empties and armatures that move those."""
    shapes = {bone.custom_shape for bone in rig.pose.bones}
    tied = {obj: leaders for obj in scene.objects if (leaders := _leaders(obj)) and _shows(obj)}
    found = {rig: None}
    while True:
        more = [obj for obj, leaders in tied.items() if obj not in found and leaders & found.keys()]
        more += [obj for obj in scene.objects if obj.parent in found and obj not in found]
        if not (more := [obj for obj in more if obj not in shapes]):
            break
        found |= dict.fromkeys(more)
    for obj in list(found):
        while (obj := obj.parent) and obj.type == "EMPTY":
            found[obj] = None
    return list(found | dict.fromkeys(filter(None, (armature_of(obj, rig) for obj in found))))


def of_each(rigs: list[Any], scene: Any) -> list[list[Any]]:
    """Return the objects of each rig. A surface that several of them move goes with the first."""
    found: list[list[Any]] = []
    taken: set[Any] = set()
    for rig in rigs:
        found.append([obj for obj in of(rig, scene) if obj not in taken])
        taken |= {obj for obj in found[-1] if obj.type in KINDS}
    return found


def _leaders(obj: Any) -> set[Any]:
    """Return what carries or deforms an object, besides its parent."""
    ties = [each for each in obj.constraints if each.type in CARRYING and each.enabled]
    found = {link.target for each in ties for link in getattr(each, "targets", [each])}
    return found | {getattr(each, DEFORMING[each.type]) for each in obj.modifiers if each.type in DEFORMING}


def _shows(obj: Any) -> bool:
    """Tell a prop from a camera, a control or another creature that rides along."""
    if obj.type != "EMPTY":
        return obj.type in KINDS
    return bool(obj.instance_collection) or any(map(_shows, obj.children))
