# SPDX-License-Identifier: GPL-3.0-or-later
"""Why a rig cannot swim with its whole skeleton. All that reads no skin is cheap enough for every redraw."""

from typing import Any

import undula
from undula.skeleton.bones import MOST_BONES, MOST_MOVING_BONES

from ..armature import skeleton as armature
from ..blender import surfaces
from ..errors import SceneError
from ..settings import is_in_air, is_jump
from . import neutral
from .bodies import NO_SKIN
from .rows import MOVING

ONE_JOINT = "One joint can only flap to and fro, which gets nowhere"


def check_rig(creature: Any) -> None:
    """Raise SceneError for an armature that cannot be scanned."""
    obj = creature.rig.armature
    armature.require(creature)
    if not all(obj.scale):
        raise SceneError(neutral.NO_SIZE, obj)
    if len(obj.data.bones) > MOST_BONES and (count := sum(bone.use_deform for bone in obj.data.bones)) > MOST_BONES:
        raise SceneError(f"has {count} bones that deform, and the most is {MOST_BONES}. Use a simpler rig", obj)
    if len(obj.data.bones) < 3 and not is_in_air(creature):
        raise SceneError(f"has too few bones to swim: it takes three or more. {ONE_JOINT}", obj)
    if not (is_in_air(creature) or surfaces.meshes(obj, creature.id_data)):
        raise SceneError(NO_SKIN, obj)
    count = 1 + sum(row.role in MOVING and row.is_edited("role") for row in creature.bones[1:])
    if count > MOST_MOVING_BONES:
        cause = f"has {count} bones that are set to move, and the most is {MOST_MOVING_BONES}"
        advice = "Untick the small ones" if is_in_air(creature) else "Set the small ones to Trails or Own Keys"
        raise SceneError(f"{cause}. {advice}", obj)


def check_bones(creature: Any) -> None:
    """Raise SceneError for that, and for a bone that is gone: its skin would stay behind."""
    check_rig(creature)
    obj = creature.rig.armature
    missing = [row.name for row in creature.bones if row.name not in obj.data.bones]
    new = neutral.renamed(creature) if missing else {}
    if gone := [name for name in missing if name not in new]:
        raise SceneError(f'no longer has the bone "{gone[0]}". If that is meant, press Scan Again under Bones', obj)


def check(creature: Any) -> None:
    """Raise SceneError for those, and if the user has left no grip, or too few bones to swim with."""
    check_bones(creature)
    if creature.grip == 1 and not is_in_air(creature):
        raise SceneError("Grip is 1, so the body cannot push itself along. Raise it")
    rows = creature.bones[1:]
    if any(row.is_edited("role") for row in rows) and not is_in_air(creature):
        _check_count(creature, [row.name for row in rows if row.role == "SWIMS"])


def check_joints(creature: Any, skeleton: undula.Skeleton) -> None:
    if not is_in_air(creature):
        _check_count(creature, [bone.name for bone in skeleton.bones[1:] if bone.joint != "fixed" and not bone.steers])
    elif not is_jump(creature) and all(bone.joint == "fixed" for bone in skeleton.bones[1:]):
        raise SceneError(
            "has no joint that moves, so it cannot turn itself. Under Bones, tick some and give them range",
            creature.rig.armature,
        )


def reworded(creature: Any, error: undula.InputError) -> SceneError:
    """Return a refusal of `Skeleton.from_skin` as one that names the armature or the setting."""
    if error.key in ("forward", "back"):
        return SceneError("Forward and Back lie along one line. Change one, or set it to Automatic")
    if error.key == "masses":
        return SceneError(f"has a Mass that cannot be: it {error.cause}. Change it under Bones", creature.rig.armature)
    verb = "fly" if is_in_air(creature) else "swim"
    if error.key in ("vertices", "triangles", "weights"):
        return SceneError(f"has a skin that cannot {verb}. Its {error.key} {error.cause}", creature.rig.armature)
    return SceneError(f"cannot {verb}: it {error.cause}", creature.rig.armature)


def _check_count(creature: Any, swimming: list[str]) -> None:
    advice = "Under Bones, set two or more to Swims, and give them some range"
    if not swimming:
        raise SceneError(f"has no bone that is free to swim. {advice}", creature.rig.armature)
    if len(swimming) == 1:
        raise SceneError(f'swims only with "{swimming[0]}". {ONE_JOINT}. {advice}', creature.rig.armature)
