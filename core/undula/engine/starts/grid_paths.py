"""Ways round obstacles, from shortest paths on a grid."""

import math
from itertools import pairwise, product

import numpy as np

from ...geometry import polyline
from ...geometry.arrays import Floats, Ints
from ...stopping import checkpoint
from ...task import Barrier, Bounds
from ..program.inequalities import THINNEST

MOST_CELLS = 150_000
FINE, COARSE = 0.015, {2: 0.04, 3: 0.07}  # cells; the coarse one is by the number of dimensions
DIRECT = 1.3  # a route that is longer than this times the straight line may have missed a narrow gap
WANTED_ROOM = 0.25  # body lengths between the body's side and an obstacle, in which a full wave fits
TURNING_ROOM = 0.35  # between a route and the poses at its ends
LOOK_AHEAD = 0.5  # how far before an obstacle a path is left
MOST_ROUTES = 3
LONGEST_ROUTE = 1.15  # times the length of the first
BAND = 16  # cells by which the ways that are followed together may differ in cost


class Field:
    """How much room there is around each cell of a grid that covers `points` and what lies within `border` of them."""

    def __init__(self, bounds: Bounds, points: Floats, border: float, cell: float = FINE) -> None:
        self.radius = max(float(bounds.clearance.values.max()), THINNEST)
        extent = np.ptp(points, axis=0) + 2 * border
        self.cell = max(0.5 * self.radius, cell, float(extent.prod() / MOST_CELLS) ** (1 / len(extent)))
        self._corner = points.min(axis=0) - border - self.cell  # with a rim, which no route enters
        self._distances = np.full(np.ceil(extent / self.cell).astype(int) + 3, max(1.0, 2 * self.cell))
        self._strides = np.array(self._distances.strides) // self._distances.itemsize
        self._around = np.array(list(product((0, 1), repeat=len(extent))))
        for barrier in bounds.barriers:
            self._mark(self._distances, barrier, self.radius + 1.5 * max(TURNING_ROOM, 2 * self.cell))

    def room(self, points: Floats) -> Floats:
        at = ((points - self._corner) / self.cell).clip(0, np.array(self._distances.shape) - 1.001).T
        first = at.astype(int)
        room: Floats = self._distances.take((self._around @ self._strides)[:, None] + self._strides @ first)
        for share in (at - first)[::-1]:
            room = room[::2] + share * (room[1::2] - room[::2])
        return room[0] - self.radius

    def confine(self, line: Floats, width: float) -> None:
        """Walls off what is farther than `width` from a polyline."""
        apart = self._apart(line, width + self.radius + 2 * self.cell)
        np.minimum(self._distances, self.radius + width - apart, out=self._distances)

    def routes(self, leaving: Floats, arriving: Floats, most: int = MOST_ROUTES) -> list[Floats]:
        """From the last point of one polyline to the first of the other, passing wide of both. Empty if walled in."""
        # The second bound stops a diagonal move from hopping a thin wall.
        is_open = self._distances > max(self.radius - 0.3 * self.cell, 0.502 * math.sqrt(len(self._corner)) * self.cell)
        for axis in range(is_open.ndim):
            is_open.swapaxes(0, axis)[[0, -1]] = False
        tolls = 1 + 0.3 * (WANTED_ROOM / (self._distances - self.radius).clip(0.02, WANTED_ROOM) - 1)
        for line in (line for line in (leaving, arriving) if len(line) > 1):
            own = self._apart(line, TURNING_ROOM)
            tolls += 8 * (1 - own / TURNING_ROOM) ** 2 + 50 * (own < 2 * self.radius)
        tolls[~is_open] = np.inf
        ends = []
        for point in (leaving[-1], arriving[0]):
            window, arms = self._window(point[None], 3 * self.cell + self.radius)
            apart = np.where(is_open[window], np.sqrt(sum(arm**2 for arm in arms)), np.inf)
            if apart.min() > 3 * self.cell + self.radius:
                return []
            ends.append(np.add(np.unravel_index(apart.argmin(), apart.shape), [each.start for each in window]))

        routes: list[Floats] = []
        most = most if self.cell < 0.1 else 1  # a trip this long would only get the same route, a little aside
        for turn in range(most):
            if (cells := _cheapest(tolls, *ends)) is None:
                break
            route = self._smoothed(self._corner + self.cell * cells)
            is_long = routes and polyline.length(route) > LONGEST_ROUTE * polyline.length(routes[0])
            if is_long or any(_alike(route, other) for other in routes):
                break
            routes.append(route)
            if turn < most - 1:
                tolls[self._apart(route, 2 * WANTED_ROOM, 0.05) < 2 * WANTED_ROOM] *= 1.4
        return routes

    def _smoothed(self, route: Floats) -> Floats:
        """Rounds the grid's corners, where that leaves enough room."""
        least = np.minimum(self.room(route), WANTED_ROOM)[1:-1] * 0.8
        for _ in range(math.ceil((0.15 / self.cell) ** 2)):
            moved = (route[:-2] + 2 * route[1:-1] + route[2:]) / 4
            route[1:-1] = np.where((self.room(moved) >= least)[:, None], moved, route[1:-1])
        return route

    def _apart(self, line: Floats, reach: float, error: float = 0.005) -> Floats:
        """From each cell to a polyline, or `reach` if that is less."""
        apart = np.full_like(self._distances, reach)
        self._mark(apart, Barrier(polyline.simplified(line, max(error, self.cell / 4)), 0), reach)
        return apart

    def _mark(self, distances: Floats, barrier: Barrier, reach: float) -> None:
        """Lowers `distances` to those from a barrier, at least where they are within `reach`."""
        line, reach = barrier.points, reach + barrier.radius
        for part in [line] if barrier.is_mesh or len(line) == 1 else map(np.array, pairwise(line)):
            corners = part.reshape(-1, len(self._corner))
            window, arms = self._window(corners, reach)
            checkpoint(distances[window].size)
            if barrier.is_mesh:
                points = np.stack(np.broadcast_arrays(*arms), axis=-1) + corners[0]
                apart = barrier.distances(points.reshape(-1, 3), reach).reshape(points.shape[:-1])
            else:
                way = part[-1] - part[0]
                along = np.clip(sum(arm * x for arm, x in zip(arms, way / (way @ way + 1e-300), strict=True)), 0, 1)
                apart = np.sqrt(sum((arm - along * x) ** 2 for arm, x in zip(arms, way, strict=True)))
            np.minimum(distances[window], apart - barrier.radius, out=distances[window])

    def _window(self, points: Floats, reach: float) -> tuple[tuple[slice, ...], list[Floats]]:
        """The cells within `reach` of the points' box, and along each axis how far they are from the first point."""
        limits = (np.array([points.min(axis=0) - reach, points.max(axis=0) + reach]) - self._corner) / self.cell
        window = tuple(slice(*axis) for axis in np.ceil(limits).clip(0, self._distances.shape).astype(int).T)
        cells = np.ix_(*(np.arange(each.start, each.stop) for each in window))
        return window, [self.cell * each + first for each, first in zip(cells, self._corner - points[0], strict=True)]


def find_routes(bounds: Bounds, leaving: Floats, arriving: Floats) -> tuple[list[Floats], Field]:
    """First near the two polylines, and then round all the obstacles."""
    ends, straight = np.concatenate([leaving, arriving]), math.dist(arriving[0], leaving[-1])
    near = 1.5 + 0.15 * straight
    closest = near if ends.shape[1] == 2 else 0.6  # in space, a wide grid is coarse
    field = Field(bounds, ends, closest, COARSE[ends.shape[1]])
    routes = field.routes(leaving, arriving)
    if routes and polyline.length(routes[0]) < DIRECT * straight + 2 * field.cell:
        return routes, field
    everything = [
        each.points.reshape(-1, ends.shape[1]) + side * each.radius for each in bounds.barriers for side in (1, -1)
    ]
    borders = dict.fromkeys([closest, near, 4 * near])
    for points, border in [*((ends, each) for each in borders), (np.concatenate([ends, *everything]), 1.0)]:
        field = Field(bounds, points, border)
        if routes := field.routes(leaving, arriving):
            break
    return routes, field


def detoured(bounds: Bounds, path: Floats, width: float) -> tuple[Floats, Floats] | None:
    """An evenly spaced path moved off the obstacles on it, point for point, and the room at each. None if blocked."""
    field, moved = Field(bounds, path, width + 1), path.copy()
    ahead = math.ceil(LOOK_AHEAD / polyline.edge_lengths(path).mean())
    tight = np.convolve(field.room(path) < 0.03, np.ones(2 * ahead + 1))[ahead:-ahead] > 0
    entry = None  # of a stretch with no way through, which may end inside a hollow obstacle and so joins the next
    for first, end in np.flatnonzero(np.diff(tight, prepend=False, append=False)).reshape(-1, 2):
        begin = first if entry is None else entry
        stretch = path[begin:end]
        for cell in (max(FINE, min(COARSE[path.shape[1]], width / 6)), FINE):
            local = Field(bounds, stretch, width + 0.1, cell)
            local.confine(stretch, width)
            if found := local.routes(stretch[:1], stretch[-1:], most=1):
                break
        else:
            if entry is not None:
                return None
            entry = begin
            continue
        moved[begin:end], entry = polyline.sample(found[0], np.linspace(0, 1, len(stretch))), None
    if entry is not None:
        return None
    return moved, np.minimum(field.room(moved), width - np.linalg.norm(moved - path, axis=1).clip(max=0.8 * width))


def _cheapest(tolls: Floats, first: Ints, last: Ints) -> Ints | None:
    """The cells of the cheapest way between two. It is A*, a whole band of cells at a time."""
    moves = np.array([move for move in product((0, 1, -1), repeat=tolls.ndim) if any(move)])
    strides = np.array(tolls.strides) // tolls.itemsize
    offsets, halves = (moves @ strides)[:, None], np.linalg.norm(moves, axis=1, keepdims=True) / 2
    ahead = np.sqrt(sum(x**2.0 for x in np.ix_(*map(np.arange, -first, tolls.shape - first)))).ravel()
    shape, tolls, source, sink = tolls.shape, tolls.ravel(), first @ strides, last @ strides
    totals, (before, places), waiting = np.full(tolls.size, np.inf), np.empty((2, tolls.size), int), np.array([sink])
    totals[sink] = 0
    while len(waiting) and (least := (hopes := totals[waiting] + ahead[waiting]).min()) < totals[source]:
        is_due = hopes < min(least + BAND, totals[source])
        cells = waiting[is_due]
        reached = cells + offsets
        checkpoint(reached.size)
        costs = totals[cells] + halves * (tolls[cells] + tolls[reached])
        (gains,) = (costs < totals[reached] - 1e-9).ravel().nonzero()
        reached, costs = reached.take(gains), costs.take(gains)
        np.minimum.at(totals, reached, costs)
        best = costs == totals[reached]
        before[reached[best]] = cells[gains[best] % len(cells)]
        waiting = np.concatenate([waiting[~is_due], reached[best]])
        places[waiting] = order = np.arange(len(waiting))
        waiting = waiting[places[waiting] == order]  # each cell once, without sorting
    if np.isinf(totals[source]):
        return None
    way = [source]
    while way[-1] != sink:
        way.append(before[way[-1]])
    return np.column_stack(np.unravel_index(way, shape))


def _alike(route: Floats, other: Floats) -> bool:
    apart = np.linalg.norm(route[:: 1 + len(route) // 100, None] - other, axis=-1).min(axis=1)
    return bool(apart.max() < WANTED_ROOM)
