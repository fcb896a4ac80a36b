# SPDX-License-Identifier: GPL-3.0-or-later
"""A creature in the air: its medium, and the problem of a fall from one pose to another."""

from typing import Any

import numpy as np

import undula
from undula.animation.skeletons import falls

from ..blender.units import fps_of
from ..errors import SceneError
from ..settings import Creature, is_in_air, is_jump
from . import poses
from .rigged import Rigged

EARTH = (0, 0, -9.81)
THROWN = 0.25  # body lengths that a fall may rise without a note


def air_of(creature: Creature, spin: Any = None) -> undula.Air:
    """Return the flight from the start frame to the end frame, under the scene's gravity or none."""
    scene: Any = creature.id_data
    gravity = np.array(scene.gravity, np.float64) if creature.use_gravity and scene.use_gravity else np.zeros(3)
    if np.allclose(gravity, EARTH) and scene.unit_settings.system != "NONE":  # Blender leaves it so at any Unit Scale
        gravity /= scene.unit_settings.scale_length
    if not np.isfinite(gravity).all():
        raise SceneError("The scene's Gravity is not a number. Type one, or untick Gravity")
    seconds = (creature.frame_end - creature.frame_start) / fps_of(scene)
    return undula.Air(gravity=gravity if gravity.any() else None, seconds=seconds, spin=spin)


def check(creature: Creature) -> None:
    """Raise SceneError for what is set and has no meaning in the air."""
    if creature.kind != "REACH":
        raise SceneError("In the air a body goes from one pose to another. Set Motion to Reach")
    if not creature.rig.match_shot:
        raise SceneError("A flight begins and ends on the shot. Tick Match Shot")
    if creature.ground:
        raise SceneError("is the Ground, but nothing touches a body in the air. Clear it", creature.ground)
    if creature.obstacles:
        raise SceneError("A body in the air cannot steer round Obstacles. Clear them")
    if creature.target and creature.target.type == "EMPTY" and not is_jump(creature):
        raise SceneError("shows no pose to land in. Clear it, and key the rig or add a posed copy", creature.target)


def check_motion(creature: Creature, motion: undula.Motion) -> None:
    """Raise SceneError unless a motion was solved for the creature's medium, and a flight for its frames."""
    if bool(motion._air) != is_in_air(creature):
        kinds = ("a flight", "In Water") if motion._air else ("not a flight", "In the Air")
        raise SceneError("This motion is {}, but the creature is {}. Solve again".format(*kinds))
    if motion._air and motion._air._clock and not np.isclose(motion._air.seconds, air_of(creature).seconds):
        frames = motion._air.seconds * fps_of(creature.id_data)
        raise SceneError(f"This flight lands {frames:.4g} frames after it takes off. For other frames, solve again")


def fall(creature: Creature, rigged: Rigged, **options: Any) -> tuple[undula.Problem, list[str]]:
    """Return the problem with these further options, and notes."""
    skeleton, start, via, target, notes = poses.read(creature, rigged, has_start=True)
    assert start is not None and target is not None
    if not via and falls.is_same_pose(skeleton, start, target):
        first, last = creature.frame_start, creature.frame_end
        cause = f"has the same place and pose in frames {first} and {last}, so there is no flight"
        raise SceneError(f"{cause}. Key it as it takes off and as it lands", rigged.obj)
    problem = undula.Reach(start, target, via=via, skeleton=skeleton, medium=air_of(creature), **options)
    return problem, notes + _thrown(creature, problem)


def _thrown(creature: Creature, problem: undula.Reach) -> list[str]:
    assert problem.skeleton is not None
    arc = falls.arc_of(problem)
    if arc.rise < THROWN * problem.skeleton.length:
        return []
    note = f"To stay in the air for so long, the body is thrown up by {arc.rise / problem.skeleton.length:.1f} lengths."
    frames = round(arc.drop_seconds * fps_of(creature.id_data))
    return [f"{note} A plain drop would land in frame {creature.frame_start + frames}." if frames > 1 else note]


def why_unsolved(creature: Creature, problem: undula.Problem) -> str | None:
    """Return in an animator's words why a fall was not solved."""
    if not (isinstance(problem, undula.Reach) and problem._air) or is_jump(creature):
        return None
    ways = ["let more bones move or widen their ranges, under Bones", "ask for a smaller turn"]
    ways += ["untick No Self-Contact"] * creature.solid
    cause = f"The joints cannot turn the body by {falls.turn_of(problem):.0f}° with no spin"
    return f"{cause}. Either {', or '.join(ways)}. For a turn that comes from the take-off, use Fix a Jump"
