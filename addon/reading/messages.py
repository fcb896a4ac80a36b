# SPDX-License-Identifier: GPL-3.0-or-later
"""Error messages for the animator: the library's, about a key, restated to name the object or the setting."""

import re
from typing import Any

import undula

from ..errors import SceneError
from ..settings import Creature
from . import kept, thickness

SETTINGS = {"model.anisotropy": "Grip", "limits.obstacles": "Obstacles", "width": "Leeway"}


def reworded(cause: str) -> str:
    cause = cause.replace("raise the limit", "raise Curvature under Advanced > Limits")
    return cause.replace("max_curvature", "the limit").replace('set space to "3d"', 'set Space to "In Space"')


def source(creature: Creature, key: str) -> Any:
    """Return the object that a problem's key was read from, if there is one."""
    route = {"FOLLOW": creature.path, "CHASE": creature.prey}.get(creature.kind)
    return {
        "start": creature.start or creature.rig.armature or route,
        "target": creature.target or creature.rig.armature,
        "head": creature.target,
        "move": creature.goal,
        "axis": creature.goal,
        "turn": creature.goal,
        "path": route,
        "ground": creature.ground,
        "skeleton": creature.rig.armature,
    }.get(key.removesuffix("_normals"))


def _called(creature: Creature, place: int) -> str:
    obj = place <= len(creature.marks) and creature.marks[place - 1].target
    return f'the mark at "{obj.name}"' if obj else f"mark {place}"


def _in_frames(creature: Creature, cause: str, time: float) -> str:
    first = creature.frame_start if (last_kept := kept.last_frame(creature)) is None else last_kept
    frame = f"in frame {round(first + time * (creature.frame_end - first))}"
    cause, count = re.subn(r"at (the )?time [\d.]*\d", frame, cause)
    return cause if count else f"{cause}, {frame}"


def scene_error(creature: Creature, error: undula.InputError, problem: undula.Problem | None = None) -> SceneError:
    """Return the library's error as one that names the object or the setting at fault."""
    key, index, cause = error.key, error.index, reworded(error.cause)
    if error.time is not None:
        cause = _in_frames(creature, cause, error.time)
    if "overlaps" in cause and (measured := thickness.last_measured(creature)):
        cause += f". {measured} To use Thickness in its place, untick From Skin"
    # In a window the complaint comes late, when the obstacles or the key pose may have been taken away.
    if key == "limits.obstacles" and index is not None and problem and problem.limits:
        name = problem.limits.obstacles[index].name
        obj = creature.obstacles and creature.obstacles.all_objects.get(name)
        return SceneError(cause.removeprefix(f"{name!r} "), obj) if obj else SceneError(cause)
    if key == "via" and index is not None:
        obj = index < len(creature.key_poses) and creature.key_poses[index].pose
        return SceneError(cause.removeprefix(f"pose {index + 1} "), obj) if obj else SceneError(f"Key {cause}")
    if key == "timing.marks":
        cause = re.sub(r"mark (\d+)", lambda found: _called(creature, int(found[1])), cause)
        return SceneError(cause[0].upper() + cause[1:])
    if key == "model.anisotropy":
        return SceneError("Grip is 1, so the body cannot push itself along. Raise it, or make the body stretchy")

    route = source(creature, "path")
    if key == "width":
        return SceneError(f"has a Leeway that {cause}", route)
    if key == "path" and creature.kind == "CHASE":
        return SceneError(f"has a track that {cause}", route)
    if creature.rig.armature and key in ("start", "target") and getattr(creature, key) is None:
        return SceneError(f"has a {'first' if key == 'start' else 'last'} pose that {cause}", creature.rig.armature)
    if key == "start" and creature.start is None:
        return SceneError(f"gives a first pose that {cause}", route)
    if obj := source(creature, key):
        return SceneError(cause, obj)
    return SceneError(f"{SETTINGS.get(key, key.rpartition('.')[2].capitalize())}: {cause}")
