# SPDX-License-Identifier: GPL-3.0-or-later
"""A creature's settings become a `School`."""

import dataclasses
import math
from functools import partial
from typing import Any

import bpy
import numpy as np
from numpy.typing import NDArray

import undula
from undula.animation.bones import transforms
from undula.animation.skins import girth, reach
from undula.schools import MOST_MEMBERS

from ..armature import rig_pose
from ..blender import evaluation
from ..errors import SceneError
from ..reading import messages, obstacles, poses, problems, thickness, timeline
from ..reading.kept import StandIn
from ..settings import is_in_air, is_whole, sidewinds
from ..traffic import bodies
from . import members

MOST_KEYS = 30_000_000
KEYS_PER_BONE = 3  # in a frame
KEY_BYTES = 2 * 72  # Blender plays a copy of each action


def check(creature: Any) -> None:
    """Raise SceneError for the faults that show without reading an object. Cheap enough for every redraw."""
    school = creature.school
    if is_in_air(creature):
        raise SceneError("A school swims or crawls. Set the Medium to In Water")
    if sidewinds(creature):
        raise SceneError("A school goes head first, so it cannot sidewind. Choose another Preset, or untick Sidewind")
    check_count(creature, school.count)
    for name in ("spacing", "variety", "distance"):
        if math.isnan(getattr(school, name)):
            raise SceneError(f'{name.title()} of the school "{creature.name}" is not a number. Type one')
    if school.volume:
        evaluation.require_in_scene(school.volume, creature.id_data)
    elif creature.kind in ("GAIT", "MANEUVER"):
        raise SceneError("A school needs somewhere to go. Set Motion to Follow, Chase or Reach, or pick a Volume")
    problems.check(_leader(creature, **({"kind": "FOLLOW", "path": school.volume} if school.volume else {})))


def check_count(creature: Any, count: int) -> None:
    """Raise SceneError for more members than can be solved, or than the memory could hold the keys of."""
    rig = creature.rig.armature
    is_rigged = rig and rig.type == "ARMATURE"
    bones = sum(bone.use_deform for bone in rig.data.bones) if is_rigged else poses.fewest_points(creature) - 1
    frames = creature.frame_end - creature.frame_start + 1
    each = KEYS_PER_BONE * max(bones, 1) * max(frames, 1)
    if count > (most := min(MOST_MEMBERS, MOST_KEYS // each)):
        raise SceneError(
            f"{count:,} members of {bones} bones over {frames:,} frames would need up to {count * each:,} keys and "
            f"{count * each * KEY_BYTES / 1e9:,.1f} GB of memory. Lower Count to {most:,}"
            + (", or shorten the range" if most < MOST_MEMBERS else ", which is the most for a school")
        )


def read(creature: Any, others: problems.Others | None = None) -> tuple[undula.School, list[str]]:
    """Return the school, and notes on what was assumed or left out. It keeps clear of the `others` too."""
    check(creature)
    if creature.rig.armature is None:
        raise SceneError("The members are copies of the creature's rig. Pick an Armature, or press Add Body")
    members.check(creature)
    school, scene = creature.school, creature.id_data
    own = set(members.of(creature))
    for name, collection in (("Obstacles", creature.obstacles), ("Predators", school.predators)):
        if collection and any(obj in own or obj.parent in own for obj in collection.all_objects):
            raise SceneError(f"{name} holds the school's own members, which keep apart anyway. Take them out of it")
    unlisted = others and partial(_unlisted, creature, others)
    trip, notes = _roaming(creature, unlisted) if school.volume else problems.read(_leader(creature), others=unlisted)
    hunters = list(school.predators.all_objects) if school.predators else []
    predators = obstacles.read_moving(hunters, scene, frames(creature, trip)) if hunters else []
    if school.predators and not predators:
        notes.append(f'"{school.predators.name}" holds nothing that moves, so there is no predator.')
    if timeline.will_come_round(creature, trip):
        notes.append("The school goes round its path once. The members end in other places, so that does not loop.")
    options = {name: getattr(school, name) for name in ("variety", "seed")}
    options["spacing"] = max(school.spacing, 0.2)  # single precision rounds the least either way
    if school.volume:
        options |= {"volume": _volume(creature), "distance": school.distance}
    try:
        found = undula.School(_with_fins(creature, trip), school.count, predators=predators, **options)
    except undula.InputError as error:
        raise scene_error(creature, error, trip) from None
    return found, notes + _left_out(creature)


def frames(creature: Any, trip: undula.Problem) -> NDArray[np.int_]:
    """Return the frames that the school's time spans: those in which its obstacles were read."""
    return timeline.frames(creature, loop=timeline.will_come_round(creature, trip))


def scene_error(creature: Any, error: undula.InputError, trip: undula.Problem | None) -> SceneError:
    """Return the library's error as one that names the object or the setting at fault."""
    if error.key == "volume" and creature.school.volume:
        return SceneError(error.cause, creature.school.volume)
    if error.key == "trip":
        return SceneError(f"The school's way {messages.reworded(error.cause)}")
    return messages.scene_error(creature, error, trip)


def _leader(creature: Any, **values: Any) -> Any:
    """Return the creature as the one whose trip the school makes."""
    if creature.belly_down and not creature.ground and rig_pose.may_leave_plane(creature):
        values["space"] = "SPACE"  # a swimmer's school is a cloud, even along a level path
    return StandIn(creature, keep=False, key_poses=(), **values)


def _unlisted(creature: Any, others: problems.Others, frames: list[int]) -> list[undula.Moving]:
    """Return the creatures that are neither obstacles nor predators already."""
    owners, lists = bodies.by_object(creature.id_data), filter(None, (creature.obstacles, creature.school.predators))
    listed = {owners[obj].name for each in lists for obj in each.all_objects if obj in owners}
    return [each for each in others(frames) if each.name not in listed]


def _roaming(creature: Any, others: problems.Others | None) -> tuple[undula.Problem, list[str]]:
    """Read the body as that of a small move, since the creature need have no route."""
    goal: Any = bpy.data.objects.new("Goal", None)
    try:
        creature.id_data.collection.objects.link(goal)
        goal.location = evaluation.read_matrix(creature.rig.armature, creature.id_data).translation
        goal.location.x += creature.length / 10
        return problems.read(_leader(creature, kind="MANEUVER", goal=goal), others=others)
    finally:
        bpy.data.objects.remove(goal)


def _volume(creature: Any) -> undula.Mesh:
    return obstacles.read_whole(creature.school.volume, creature.id_data, "Volume")


def _with_fins(creature: Any, trip: undula.Problem) -> undula.Problem:
    """Members pass close by each other, so the whole skin counts. A skeleton's balls hold it already."""
    if is_whole(creature) or trip.limits is None:
        return trip
    pose = rig_pose.start(creature)
    points = transforms.apply(pose.rest_to_world, thickness.own_points(creature, pose))
    fins = reach.towards(pose.rest, pose.up, points, math.pi / 2 * (trip.space == "3d"))
    limits = dataclasses.replace(trip.limits, fins=fins.clip(trip.model.radii(girth.PLACES)))
    return dataclasses.replace(trip, limits=limits)


def _left_out(creature: Any) -> list[str]:
    asked = {
        "Look At": creature.look_at,
        "glides": creature.glides,
        "key poses": creature.key_poses,
        "Keep up to Frame": creature.keep,
    }
    names = [name for name, value in asked.items() if value]
    return [f"A school leaves out {', '.join(names)}. Take a member out to direct it."] if names else []
