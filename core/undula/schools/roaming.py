"""A line that wanders through a volume. Lengths are in body lengths.

Each stride is one after which the line could still circle for ever. So it is never caught in a corner.
"""

import math

import numpy as np

from ..errors import InputError
from ..geometry import sections
from ..geometry.arrays import Floats
from ..meshes import Mesh
from .surroundings import Surroundings

STRIDE = 0.25
TRIES = 200  # for a place to begin
TIGHTEST, NARROWEST = 0.7, 0.3  # the least radius of a turn, and the least room beside the line
BENDS, CLIMBS = np.linspace(-1, 1, 9), np.linspace(-0.3, 0.3, 7)  # shares of the tightest turn, and slopes
WHIMS, FICKLENESS = np.array([2.0, 0.7]), 0.06  # how far the wished bend and climb stray, and how soon


def roam(volume: Mesh, distance: float, world: Surroundings, radius: float, random: np.random.Generator) -> Floats:
    """Local points, for a school of this radius."""
    still = [thing for thing in world.things if thing.is_still]

    def room(points: Floats, reach: float) -> Floats:
        gaps = [world.nearest(thing, points, 0, reach)[0] for thing in still]
        result: Floats = np.min([np.full(points.shape[:-1], reach), *gaps], axis=0)
        return result

    def room_to_circle(centres: Floats, turn: float) -> Floats:
        ring = turn * _level(np.linspace(0, math.tau, 8 + math.ceil(math.tau * turn / NARROWEST / 2)))
        result: Floats = room(centres[..., None, :] + ring, 2 * radius + 1).min(axis=-1)
        return result

    corners, surface = world.to_local(volume.vertices), sections.corners_of(volume.vertices, volume.triangles)
    spots = corners.min(axis=0) + np.vstack([np.full(3, 0.5), random.random((TRIES, 3))]) * np.ptp(corners, axis=0)
    best = spots[np.argsort(-room(spots, 3 * radius + 3), kind="stable")]
    centre = next((each for each in best if sections.encloses(surface, world.to_scene(each[None])[0])), None)
    turns = np.linspace(TIGHTEST, 1.2 + radius, 12)
    rooms = np.minimum.accumulate([0.0 if centre is None else float(room_to_circle(centre, each)) for each in turns])
    if centre is None or rooms[0] < NARROWEST:
        raise InputError("volume", "has no room to turn in; it must be closed, and reach the plane or the ground")
    widest = int(np.flatnonzero(rooms >= np.minimum(rooms[0], 0.5 * turns.clip(max=2 * radius)))[-1])
    turn, least = float(turns[widest]), 0.9 * min(float(rooms[widest]), 0.8 * radius + 0.2)

    bends, climbs = (each.ravel() for each in np.meshgrid(BENDS, 0 if world.is_sheet else CLIMBS))
    yaw, whim, last = random.uniform(0, math.tau), np.zeros(2), 0
    line = [centre - turn * _level(yaw + math.pi / 2)]
    for _ in range(round(distance / STRIDE)):
        whim += FICKLENESS * (WHIMS * random.normal(size=2) - whim)
        sweeps = bends * STRIDE / turn
        ends = line[-1] + STRIDE * (
            np.sinc(sweeps / math.tau)[:, None] * _level(yaw + sweeps / 2) + np.outer(climbs, [0, 0, 1])
        )
        lefts = turn * _level(yaw + sweeps + math.pi / 2)
        spare = room_to_circle(np.array([ends + lefts, ends - lefts]), turn).max(axis=0) / least
        costs = (
            1e4 * (1 - spare).clip(0) + 4 * (1.5 - spare).clip(0) + (bends - whim[0]) ** 2 + 9 * (climbs - whim[1]) ** 2
        )
        last = int(np.argmin(costs + (len(line) > 1) * ((bends - bends[last]) ** 2 + 9 * (climbs - climbs[last]) ** 2)))
        yaw += sweeps[last]
        line.append(ends[last])
    return np.array(line)


def _level(yaws: Floats | float) -> Floats:
    return np.stack([np.cos(yaws), np.sin(yaws), np.zeros(np.shape(yaws))], axis=-1)
