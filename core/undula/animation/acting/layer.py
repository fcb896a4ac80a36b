"""From a timed motion and what the animator asks of it, to the poses that are baked."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ...geometry import plane, quaternions
from ...geometry.arrays import Floats, Ints
from ...media import load_of, loops
from ...meshes import Mesh
from ...motion import Dissipation, Motion
from ..skeletons.poses import BonePoses
from . import banks, clearance, glides, lifts, looks, passage, settling
from .clearance import Balls, Hull
from .poses import STILL, AnyPoses, Poses, closed, smoothed

GRAZE = 0.015  # body lengths, by which skin may stand out from the thickness that was solved for
SHARES = (1, 0.75, 0.5, 0.25, 0)  # of its bank, that a body is tried with beside an obstacle
WARY = 0.25  # seconds over which it levels off for one


class KeyedLift(NamedTuple):
    lift: lifts.Lift
    step: int  # of the motion, at which it holds the lowest pose
    frames: Sequence[int | None]  # of each pose, where it has one


@dataclass(frozen=True, kw_only=True)
class Acting:
    """Frames are counted from 0 here, and from `first_frame` in notes."""

    frames: int
    fps: float
    first_frame: int = 0
    glides: Sequence[tuple[int, int]] = ()
    is_end_free: bool = False  # whether the last pose is the solver's choice, so that a glide may last to the end
    loop_height: float = 0.0  # in body lengths, under a load
    lies: tuple[bool, bool] = (False, False)  # whether the loops are down in the first frame, and in the last
    bank: float = 0.0
    tilt: banks.Tilt | None = None
    look: looks.Look | None = None
    lifts: Sequence[KeyedLift] = ()
    ground: Mesh | None = None
    thickest: float = 0.0  # a radius, in body lengths
    obstacles: Sequence[Mesh] = ()
    hull: Hull | Balls | None = None  # the second for a skeleton


@dataclass(frozen=True, eq=False, kw_only=True)
class Acted(Motion):
    """A motion with a step for each frame. It is for baking only: it is not physical, and is never stored."""

    lying: Motion = field(repr=False)  # the same without its loops, looks and lifts


def act(motion: Motion, acting: Acting) -> tuple[Motion, list[str], list[str]]:
    """Return an `Acted`, or the motion itself if the acting comes to nothing; and notes, and warnings."""
    times = motion.frame_times(acting.frames)
    if motion.skeleton:  # which has no neck to look or lift with
        bones = BonePoses.of(motion, times)
        swum, notes = _swum(motion, acting, times, bones)
        return _acted(motion, acting, bones, swum, swum, notes)
    solved = Poses.of(motion, times)
    lying, notes = _swum(motion, acting, times, solved)
    poses, looks_away = _with_loops(motion, acting, lying), np.ones(acting.frames)
    if acting.look and acting.look.strengths.any():
        up = motion.up if acting.ground or load_of(motion.medium) else None
        poses = looks.looking(poses, acting.look, up, acting.fps, is_cycle=motion.periodic)
        looks_away -= acting.look.strengths
    for lift, step, given in acting.lifts:
        there = _frames_at(solved, times, step / motion.steps)
        if there[1] - there[0] < 2:
            notes.append("The body does not stop while it lifts. Give those key poses frames, or add a stop.")
        poses = lifts.lifted(poses, lift, lifts.schedule(given, there, acting.fps), acting.fps, looks_away)
    if acting.ground:
        poses = clearance.above(acting.ground, motion.up, poses, lying, acting.thickest)
    return _acted(motion, acting, solved, lying, poses, notes)


def _acted(
    motion: Motion, acting: Acting, solved: AnyPoses, lying: AnyPoses, poses: AnyPoses, notes: list[str]
) -> tuple[Motion, list[str], list[str]]:
    if poses is solved:
        return motion, notes, []
    shown = Acted(**_fields(motion, poses), lying=Motion(**_fields(motion, lying)))
    return shown, notes, _touches(poses, solved, acting) if acting.hull else []


def _fields(motion: Motion, poses: Poses | BonePoses) -> dict[str, Any]:
    """Of a motion through these poses, which is planar still if none of them is rolled or pitched."""
    kept = {name: getattr(motion, name) for name in ("status", "energy", "periodic", "up", "medium")}
    kept["dissipation"] = Dissipation(*np.zeros((2, len(poses.points) - 1)))
    if isinstance(poses, BonePoses):
        return kept | {"skeleton": motion.skeleton, "positions": poses.positions, "rotations": poses.rotations}
    is_flat = motion.normals is None and np.abs(poses.normals - plane.unit(motion.up)).max() < STILL
    return kept | {"points": poses.points, "normals": None if is_flat else poses.normals}


def _with_loops(motion: Motion, acting: Acting, lying: Poses) -> Poses:
    if not (acting.loop_height and (load := load_of(motion.medium))):
        return lying
    shares = settling.shares(
        lying.points, lying.length, _still(lying), acting.fps, acting.lies, is_cycle=motion.periodic
    )
    return Poses(*loops.raised(load, *lying, acting.loop_height * shares))


def _swum(motion: Motion, acting: Acting, times: Floats, solved: AnyPoses) -> tuple[AnyPoses, list[str]]:
    """The poses with their glides and their roll."""
    if not ((acting.glides or acting.bank or acting.tilt) and passage.travel(motion) > passage.SHORTEST):
        return solved, []
    way, poses, notes = passage.Passage(motion), solved, []
    keys, distances = np.array(motion.keys) / motion.steps, way.distances(times)
    if acting.glides:
        fixed = np.r_[np.abs(times[:, None] - keys).argmin(axis=0), _still(solved)]
        is_end_free = acting.is_end_free and not motion.periodic
        weights, clock = glides.plan(acting.glides, fixed, acting.frames, acting.fps, is_end_free=is_end_free)
        times, steady = (np.interp(clock, np.arange(acting.frames), each) for each in (times, way.steady(distances)))
        distances = (1 - weights) * way.distances(times) + weights * steady
        poses = glides.held(solved.of(motion, times), way, steady, weights)
    ahead = -quaternions.axis(way.frames(distances)[:, : len(poses.places)], 0)
    tilts = banks.as_tilted(acting.tilt, poses, is_closed=motion.periodic) if acting.tilt else np.zeros(ahead.shape[:2])
    level_at = way.distances(keys if motion.periodic else np.r_[0, keys, 1])
    angles = acting.bank * banks.into_turns(way, distances, poses.places, level_at, acting.fps)
    if motion.periodic:
        whole_turns = np.round((tilts[-1] - tilts[0]) / (2 * np.pi)) * np.linspace(0, 2 * np.pi, len(tilts))[:, None]
        angles, tilts = closed(angles), closed(tilts - whole_turns) + whole_turns
    if acting.bank and acting.hull and acting.obstacles:
        shares = _room_to_bank(poses, ahead, tilts, angles, acting)
        angles = angles * (np.minimum(shares, closed(shares)) if motion.periodic else shares)[:, None]
        if len(eased := np.flatnonzero(shares < 0.9)):
            notes.append(f"The body banks less {_when(eased, acting)}, to keep clear of an obstacle.")
    if np.abs(angles + tilts).max() > STILL:
        poses = banks.rolled(poses, ahead, angles + tilts)
    return poses, notes


def _room_to_bank(poses: AnyPoses, ahead: Floats, tilts: Floats, angles: Floats, acting: Acting) -> Floats:
    """For each frame, the share of its bank that takes the body no deeper into an obstacle than none does."""
    hull: Any = acting.hull
    barrier, shares = clearance.barrier_of(acting.obstacles), np.zeros(len(angles))
    allowed = hull.depths(banks.rolled(poses, ahead, tilts), barrier) + clearance.TOUCH / 2
    rows = np.arange(len(angles))
    for share in SHARES[:-1]:
        tried = banks.rolled(poses.rows(rows), ahead[rows], (tilts + share * angles)[rows])
        fits = hull.depths(tried, barrier) <= allowed[rows]
        shares[rows[fits]], rows = share, rows[~fits]
        if not len(rows):
            break
    reach = int(np.ceil(2.5 * WARY * acting.fps))
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(shares, reach, "edge"), 2 * reach + 1)
    return smoothed(windows.min(axis=1), WARY * acting.fps)


def _touches(poses: AnyPoses, solved: AnyPoses, acting: Acting) -> list[str]:
    """Name the obstacles that the acted body goes into, and tell whether the solved one does so too."""
    hull: Any = acting.hull
    found = []
    for mesh in (each for each in acting.obstacles if clearance.is_near(each, poses)):
        barrier = clearance.barrier_of([mesh])
        depths = hull.depths(poses, barrier)
        unacted = hull.depths(solved, barrier).max() if depths.any() else 0
        if len(rows := np.flatnonzero(depths > unacted + clearance.TOUCH)):
            found.append(f'Acting makes the body touch "{mesh.name}" {_when(rows, acting)}. Act less, or give it room.')
        elif len(rows := np.flatnonzero(depths > GRAZE)):
            advice = "Give it room, or tick Clear Fins" if isinstance(hull, Hull) else "Give it room"
            found.append(f'The body touches "{mesh.name}" {_when(rows, acting)}. {advice}.')
    return found


def _when(rows: Ints, acting: Acting) -> str:
    first, last = rows[[0, -1]] + acting.first_frame
    return f"in frame {first}" if first == last else f"between frames {first} and {last}"


def _still(poses: AnyPoses) -> Ints:
    """The frames that are the same as one beside them."""
    rows = np.flatnonzero(np.abs(np.diff(poses.points, axis=0)).max(axis=(1, 2)) < STILL * poses.length)
    return np.union1d(rows, rows + 1)


def _frames_at(poses: Poses, times: Floats, time: float) -> tuple[float, float]:
    """The first and the last frame in which the body rests at a time of the motion, or else passes it."""
    first = last = int(np.abs(times - time).argmin())
    still = set(_still(poses).tolist())
    while first - 1 in still:
        first -= 1
    while last + 1 in still:
        last += 1
    return first, last
