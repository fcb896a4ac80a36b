"""Ways round still things for all members at once, in a grid that is laid along the school's route.

One pass from the end gives each cell the least sidestepping that keeps clear from there on. Each member then goes
forwards through that field, and as near its own lane as it allows. Lengths are in body lengths.
"""

import numpy as np

from ..errors import InputError
from ..geometry import polyline, quaternions
from ..geometry.arrays import Floats, dots, interpolated
from ..geometry.plane import Y, Z
from .surroundings import Surroundings

SPACING = 0.1  # of a route's points
CELL, SLICE = 0.25, 0.4  # across the route, and along it
DETOUR = 5.0  # beyond the school's own width
MOST_CELLS = 81  # across
ROOM = 0.2  # beside a hull
BLOCKED, CRAMPED, SIDESTEP, HOMING = 1000.0, 0.5, 1.0, 0.6  # the costs in a slice
PATIENCE = 0.85  # of a cost that is a slice further on, so that members part only as they near a thing
LEVEL = 1.5  # times as dear is a step up or down
TIGHTEST = 0.55  # of a bend's radius: how far inside it a lane may lie


class Centreline:
    """A smooth line that runs on straight past its ends, with the level direction to its left."""

    def __init__(self, points: Floats, radius: float) -> None:
        gone = np.append(0, polyline.edge_lengths(points).cumsum())
        self._places = np.linspace(0, gone[-1], 2 + int(gone[-1] / SPACING))
        self._line = polyline.blurred(interpolated(self._places, gone, points), round(0.8 / SPACING))
        self._ways = quaternions.unit(polyline.blurred(np.gradient(self._line, axis=0), round((1 + radius) / SPACING)))
        lefts = np.cross(Z, self._ways)
        is_known = np.linalg.norm(lefts, axis=1) > 0.05  # elsewhere the way is too steep to tell
        self._lefts = np.tile(Y, (len(lefts), 1))
        if is_known.any():
            self._lefts = quaternions.unit(
                interpolated(self._places, self._places[is_known], lefts[is_known].astype(float))
            )

    def at(self, offsets: Floats) -> Floats:
        """The points that are so far along it, to its left, and over it."""
        places = offsets[..., 0]
        middle, way, left = (interpolated(places, self._places, each) for each in (self._line, self._ways, self._lefts))
        beyond = (places - places.clip(0, self._places[-1]))[..., None]
        result: Floats = middle + beyond * way + offsets[..., 1:2] * left + offsets[..., 2:] * np.cross(way, left)
        return result


def detoured(offsets: Floats, route: Centreline, radius: float, world: Surroundings) -> Floats:
    """The offsets (times, members, 3) of hulls with this radius, moved to lanes that are clear."""
    places = np.arange(offsets[..., 0].min(), offsets[..., 0].max() + 2 * SLICE, SLICE)
    half = np.abs(offsets[..., 1:]).max() + DETOUR
    cell = max(CELL, 2 * half / MOST_CELLS)
    side = cell * np.arange(-int(half / cell), int(half / cell) + 1)
    grid = np.stack(np.meshgrid(0, side, side if not world.is_sheet else 0, indexing="ij"), axis=-1)[0]
    moves = np.array([(a, b) for a in (0, -1, 1) for b in ((0,) if world.is_sheet else (0, -1, 1))])
    prices = SIDESTEP * np.linalg.norm(moves * [1, LEVEL], axis=1)

    fields, later, within = [], np.zeros(grid.shape[:2]), offsets[[0, -1], :, 0].mean(axis=1)
    for place in places[::-1]:
        wide = np.pad(PATIENCE * later, 1, constant_values=np.inf)
        onward = [wide[1 + a :, 1 + b :][: len(later), : later.shape[1]] for a, b in moves]
        costs, crowder = _costs(grid, place, route, max(radius, cell), world)
        if crowder and costs.min() >= BLOCKED and within[0] < place < within[1]:
            raise InputError("limits.obstacles", f"{crowder} leaves the school no way near its route")
        later = (onward + prices[:, None, None]).min(axis=0) + costs
        fields.append(later.astype(np.float32))

    own = offsets[0, :, 1:]
    home = np.rint((own - grid[0, 0, 1:]) / cell).astype(int)
    cells, shifts = home, [0 * own]
    for place, field in zip(places[1:], fields[-2::-1], strict=True):
        choices = (cells[:, None] + moves).clip(0, np.array(field.shape) - 1)
        # Going home is free, so that a member returns to its lane as soon as that costs no further sidestep.
        costs = field[choices[..., 0], choices[..., 1]] + 1e-3 * prices
        costs += HOMING * np.linalg.norm(choices - home[:, None], axis=-1)
        has_begun = place > offsets[0, :, :1]
        cells = np.where(has_begun, choices[np.arange(len(cells)), costs.argmin(axis=1)], cells)
        shifts.append(cell * (cells - home))
    smooth, result = polyline.blurred(np.array(shifts), 2), offsets.copy()
    for member in np.flatnonzero(smooth.any(axis=(0, 2))):
        lane = interpolated(offsets[:, member, 0], places, smooth[:, member])
        result[:, member, 1:] += lane - lane[0] * np.exp(offsets[0, member, 0] - offsets[:, member, :1])
    return result


def _costs(grid: Floats, place: float, route: Centreline, radius: float, world: Surroundings) -> tuple[Floats, str]:
    """Of each cell in one slice, and what blocks the most of them.

    The inside of a tight bend is dear, since a lane there would run backwards.
    """
    before, after = (route.at(grid + np.array([place + shift, 0, 0])) for shift in (-SLICE / 4, SLICE / 4))
    middle = len(grid) // 2, grid.shape[1] // 2
    onward = dots(after - before, quaternions.unit((after - before)[middle])) / (SLICE / 2)
    points = world.to_scene(np.stack([before, after]).reshape(-1, 3))
    gaps = np.full(len(points), radius + 2 * ROOM)
    blockers = [(0, "")]
    for thing, rows, found, _ in world.within(points, None, radius + 2 * ROOM):
        blockers.append((np.count_nonzero(found < radius + ROOM), thing.name))
        gaps[rows] = np.minimum(gaps[rows], found)
    spare = (gaps.reshape(2, *grid.shape[:2]).min(axis=0) - radius) / ROOM
    void = np.pad(world.is_void(after), [(2, 2), (0, 0)], "edge")
    spare[np.any([void[shift:][: len(spare)] for shift in range(5)], axis=0)] = 0
    result: Floats = (
        BLOCKED * (spare < 0.3) + CRAMPED * (2 - spare).clip(0, 2) + 10 * CRAMPED * (1 - TIGHTEST - onward).clip(0)
    )
    return result, max(blockers)[1]
