# SPDX-License-Identifier: GPL-3.0-or-later
"""Read a keyed jump, key its fix, and say what changed."""

import dataclasses
from typing import Any, NamedTuple

import numpy as np

import undula
from undula.animation.bones import transforms
from undula.animation.flights.fixes import Fix
from undula.animation.flights.keyed import Keyed

from ..armature import shot, skeleton
from ..baking import playback
from ..blender import layers, revisions
from ..blender.units import in_units
from ..errors import NotSolvedError, SceneError
from ..settings.creature import warn
from ..skeletons import neutral
from ..skeletons.flights import air_of
from ..skeletons.reading import read_skeleton
from ..skeletons.rigged import Rigged
from . import carrying, keys

FEWEST, MOST = 2, 1000  # frames from take-off to landing
NOTICED = np.radians(0.5)  # the change of a joint
OFF, SLIGHT = 0.01, 1e-4  # body lengths
COVERED = "A swim or a fall was baked over the fixed jump. Go back to that task, and press Clear Bake first"
COVERS = "A fixed jump lies over the bake. Remove it first, under Fix a Jump"
BAKED = "These frames play a swim or a fall, so the fix is of that. For your own keys, clear that bake first."
BURIED = (
    "The bake from before the jump was fixed still plays outside these frames. "
    "To be rid of it, press Clear Bake, remove the fix, and solve again."
)


class Jump(NamedTuple):
    rigged: Rigged
    samples: shot.Samples
    keyed: Keyed


def check(creature: Any) -> None:
    """Raise SceneError for the faults that show without reading a frame."""
    skeleton.require(creature)
    first, last = creature.frame_start, creature.frame_end
    if last < first:
        raise SceneError(f"The landing, in frame {last}, comes before the take-off, in frame {first}. Swap them")
    if last - first < FEWEST:
        raise SceneError(f"No frame lies between the take-off in {first} and the landing in {last}. Move them apart")
    if last - first > MOST:
        raise SceneError(f"The flight has {last - first} frames, and the most is {MOST}. Mark just one jump")


def read(creature: Any) -> Jump:
    """Return what the user has keyed from take-off to landing, beneath any fix. Raises SceneError."""
    check(creature)
    rigged, first, last = read_skeleton(creature), creature.frame_start, creature.frame_end
    with keys.unfixed(rigged.obj, first, last) as copy:
        samples = shot.played(copy, creature.id_data, range(first, last + 1))
    placed = samples.world[:, None] @ np.stack([samples.pose[name] for name in rigged.deform], axis=1)
    for frame, world, row in zip(range(first, last + 1), samples.world, placed, strict=True):
        neutral.check_scale(rigged.obj, world)
        if not (is_good := np.abs(np.linalg.det(np.nan_to_num(row))) > 0).all() or not np.isfinite(row).all():
            cause = f'has a bone, "{rigged.deform[is_good.argmin()]}", that is scaled to zero or not a number'
            raise SceneError(f"{cause} in frame {frame}", rigged.obj)
    air = air_of(creature, spin="free" if creature.spin == "FREE" else None)
    keyed = Keyed(rigged.skeleton, placed @ transforms.inverse(rigged.neutral), air)
    try:
        keyed.check()
    except undula.InputError as error:
        advice = "Key the jump, and mark its last frame on the ground and its first one back"
        raise SceneError(f"{error.cause} from frame {first} to {last}. {advice}", rigged.obj) from None
    return Jump(rigged, samples, keyed)


def require_solved(creature: Any, fix: Fix) -> None:
    if not fix.motion.solved:
        cause = "The joints cannot give this turn by themselves. Set Spin to Free, or widen their ranges under Bones."
        if creature.spin == "FREE":
            cause = "No spin lands the body as it is keyed. Look for a bone that flips from one frame to the next."
        raise NotSolvedError(dataclasses.replace(fix.motion, message=cause))


def bake(creature: Any, fix: Fix) -> undula.Motion:
    """Key a fix in place of those that it overlaps, and return its motion."""
    require_solved(creature, fix)
    rigged, samples, keyed = read(creature)
    if keyed.moves.shape != fix.keyed.moves.shape or not np.allclose(keyed.moves, fix.keyed.moves, atol=1e-5):
        raise SceneError("was changed while its jump was being fixed. Fix it again", rigged.obj)
    frames, channels = (
        np.arange(creature.frame_start, creature.frame_end + 1),
        carrying.keyed(creature, rigged, fix, samples),
    )
    with layers.lifted(lambda: rigged.obj):
        warnings = keys.lay(rigged.obj, creature.id_data, (frames, channels))
    names = list(dict.fromkeys(rigged.obj.path_resolve(path.rpartition(".")[0]).name for path in channels))
    shown = ", ".join(f'"{name}"' for name in names[:3]) + f" and {len(names) - 3} more" * (len(names) > 3)
    report(creature, fix)
    creature.notes += f"\nThe keys are on {shown}." if names else "\nIt needed no keys."
    warn(creature, warnings + playback.tell("The jump", rigged.obj, _miss(creature, rigged, fix, list(channels))))
    return dataclasses.replace(fix.motion, notes=tuple(creature.notes.splitlines()))


def clear_jump(creature: Any) -> None:
    """Take every fixed jump off the creature's armature, and give it the user's own curves back."""
    if obj := creature.rig.armature:
        revisions.check(obj)
        if keys.is_covered(obj) and not keys.ranges(obj):
            raise SceneError(COVERED)
        with layers.lifted(lambda: obj):
            warnings = keys.clear(obj, creature.id_data)
        if left := keys.ranges(obj):
            warnings.append(f"The fix from frame {left[0][0]} stays, since you edited it. Remove again to drop it too.")
        creature.notes = creature.warnings = ""
        warn(creature, warnings)


def warn_if_buried(creature: Any) -> None:
    """Call this after a bake."""
    if keys.covers_bake(creature):
        warn(creature, [BURIED])


def report(creature: Any, fix: Fix) -> None:
    """Put in the creature's notes how great the change is, and warn of a height that gravity does not give."""
    scene, bends, count = creature.id_data, fix.bends, creature.frame_end - creature.frame_start
    shift = _distance(scene, fix, fix.shift)
    notes = [f"The fix moves the body by up to {shift}, and turns it by {np.degrees(fix.turn):.0f}°."]
    if bends.max() > NOTICED:
        name = fix.keyed.skeleton.bones[bends.argmax()].name
        notes.append(f'It bends the joints by up to {np.degrees(bends.max()):.0f}°, the most at "{name}".')
    else:
        notes.append("The limbs stay as you posed them.")
    creature.notes, creature.warnings = "\n".join(notes), ""
    if keys.is_baked(creature.rig.armature, creature.frame_start, creature.frame_end):
        warn(creature, [BAKED])
    if (heights := fix.heights) and heights.differ:
        keyed, flown = (_distance(scene, fix, each) for each in heights[:2])
        fitting = round(heights.seconds / fix.keyed.air.seconds * count)
        advice = f"Your height fits a flight of {fitting} frames" if fitting >= FEWEST else "No flight is that low"
        warn(creature, [f"You keyed a height of {keyed}, but in {count} frames gravity gives {flown}. {advice}."])


def _distance(scene: Any, fix: Fix, distance: float) -> str:
    return in_units(scene, distance if distance > SLIGHT * fix.keyed.skeleton.length else 0)


def _miss(creature: Any, rigged: Rigged, fix: Fix, paths: list[str]) -> playback.Miss | None:
    """Play the rig, and return the first bone with mass that is not where it should be."""
    rows = np.unique(np.linspace(0, len(fix.changes) - 1, 9).round().astype(int))
    played = shot.over(creature, (creature.frame_start + rows).tolist(), as_played=True)
    wanted = fix.fixed.moves[rows] @ rigged.neutral
    for index in np.flatnonzero(fix.keyed.shares):
        bone = rigged.obj.pose.bones[rigged.deform[index]]
        shown, corners = played.world @ played.pose[bone.name], transforms.corners(bone.bone.length)
        shares = transforms.gaps(shown, wanted[:, index], corners) / rigged.skeleton.length
        if shares.max() > OFF:
            own = paths if index == fix.keyed.hips else []
            movers = [bone, *bone.children_recursive, *bone.parent_recursive, rigged.obj]
            return playback.Miss(
                creature.frame_start + rows[shares.argmax()], shares.max(), f'the bone "{bone.name}"', own, movers
            )
    return None
