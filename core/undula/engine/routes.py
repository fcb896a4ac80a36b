"""Ways round obstacles, from shortest paths on a grid."""

import math

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.csgraph import dijkstra

from .. import polyline
from ..arrays import Bools, Floats, Ints
from ..task import Bounds
from .body import Complexes, as_complex, as_pairs
from .limits import THINNEST

MOST_CELLS = 150_000
WANTED_ROOM = 0.25  # body lengths between the body's side and an obstacle, in which a full wave fits
TURNING_ROOM = 0.35  # between a route and the poses at its ends
LOOK_AHEAD = 0.5  # how far before an obstacle a path is left
MOST_ROUTES = 3
LONGEST_ROUTE = 1.3  # times the cost of the best


class Field:
    """How much room there is around each cell of a grid that covers `points` and what lies within `border` of them."""

    def __init__(self, bounds: Bounds, points: Complexes, border: float) -> None:
        self.radius = max(float(bounds.radius.values.max()), THINNEST)
        self._corner = complex(points.real.min() - border, points.imag.min() - border)
        extent = complex(points.real.max() + border, points.imag.max() + border) - self._corner
        self.cell = max(0.5 * self.radius, 0.015, math.sqrt(extent.real * extent.imag / MOST_CELLS))
        xs, ys = (self.cell * np.arange(math.ceil(side / self.cell) + 1) for side in (extent.real, extent.imag))
        self._places = self._corner + xs[:, None] + 1j * ys
        self._distances = np.full(self._places.shape, 1.0)
        for barrier in bounds.barriers:
            self._mark(self._distances, as_complex(barrier.points), barrier.radius)

    def room(self, points: Complexes) -> Floats:
        cells = (points - self._corner) / self.cell
        room: Floats = ndimage.map_coordinates(self._distances, [cells.real, cells.imag], order=1, mode="nearest")
        return room - self.radius

    def confine(self, line: Complexes, width: float) -> None:
        """Walls off what is farther than `width` from a polyline."""
        apart = np.full_like(self._distances, np.inf)
        self._mark(apart, np.append(line[:-1:5], line[-1]), width)
        np.minimum(self._distances, self.radius - apart.clip(max=1), out=self._distances)

    def routes(self, leaving: Complexes, arriving: Complexes, most: int = MOST_ROUTES) -> list[Complexes]:
        """From the last point of one polyline to the first of the other, passing wide of both. None if walled in."""
        # The second bound stops a diagonal move from hopping a thin wall.
        is_open = self._distances > max(self.radius - 0.3 * self.cell, 0.71 * self.cell)
        tolls = 1 + 0.3 * (WANTED_ROOM / (self._distances - self.radius).clip(0.02, WANTED_ROOM) - 1)
        for line in (line for line in (leaving, arriving) if len(line) > 1):
            own = np.full_like(tolls, TURNING_ROOM)
            self._mark(own, line, 0)
            tolls += 8 * (1 - own / TURNING_ROOM) ** 2 + 50 * (own < 2 * self.radius)
        source, sink = (
            int(np.where(is_open, np.abs(self._places - end), np.inf).argmin()) for end in (leaving[-1], arriving[0])
        )
        if (
            max(abs(self._places.flat[source] - leaving[-1]), abs(self._places.flat[sink] - arriving[0]))
            > 3 * self.cell + self.radius
        ):
            return []

        first, second, lengths = _neighbours(is_open)
        routes: list[Complexes] = []
        for _ in range(most):
            graph = sparse.csr_matrix(
                (lengths * (tolls.flat[first] + tolls.flat[second]), (first, second)), (tolls.size,) * 2
            )
            totals, before = dijkstra(graph, directed=False, indices=sink, return_predecessors=True)
            if np.isinf(totals[source]):
                break
            cells = [source]
            while cells[-1] != sink:
                cells.append(before[cells[-1]])
            route = self._places.flat[cells]
            if routes and len(route) > LONGEST_ROUTE * len(routes[0]) + 1 / self.cell:
                break
            if not any(_alike(route, other) for other in routes):
                routes.append(route)
            used = np.ones(tolls.shape, dtype=bool)
            used.flat[cells] = False
            tolls = tolls * (1 + 0.4 * (ndimage.distance_transform_edt(used) * self.cell < 2 * WANTED_ROOM))
        return [self._smoothed(route) for route in routes]

    def _smoothed(self, route: Complexes) -> Complexes:
        """Rounds the grid's corners, where that leaves enough room."""
        route, least = route.copy(), np.minimum(self.room(route), WANTED_ROOM)[1:-1] * 0.8
        for _ in range(math.ceil((0.15 / self.cell) ** 2)):
            moved = (route[:-2] + 2 * route[1:-1] + route[2:]) / 4
            route[1:-1] = np.where(self.room(moved) >= least, moved, route[1:-1])
        return route

    def _mark(self, distances: Floats, line: Complexes, radius: float) -> None:
        """Lowers `distances` to those from a thick polyline, where they are small enough to matter."""
        reach = radius + self.radius + 1.5 * max(WANTED_ROOM, TURNING_ROOM)
        for begin, end in zip(line, line[1:] if len(line) > 1 else line, strict=False):
            ends = np.array([begin, end]) - self._corner
            window = tuple(
                slice(*(np.clip([axis.min() - reach, axis.max() + reach], 0, 1e7 * self.cell) / self.cell).astype(int))
                for axis in (ends.real, ends.imag)
            )
            arms, vector = self._places[window] - begin, end - begin
            along = ((arms * np.conj(vector)).real / max(abs(vector) ** 2, 1e-300)).clip(0, 1)
            np.minimum(distances[window], np.abs(arms - along * vector) - radius, out=distances[window])


def find_routes(bounds: Bounds, leaving: Complexes, arriving: Complexes) -> tuple[list[Complexes], Field]:
    """First near the two polylines, on a fine grid, and then round all the obstacles."""
    ends = np.concatenate([leaving, arriving])
    everything = [
        as_complex(each.points) + each.radius * corner for each in bounds.barriers for corner in (1 + 1j, -1 - 1j)
    ]
    near = 1.5 + 0.15 * abs(arriving[0] - leaving[-1])
    for points, border in ((ends, near), (ends, 4 * near), (np.concatenate([ends, *everything]), 1.0)):
        field = Field(bounds, points, border)
        if routes := field.routes(leaving, arriving):
            break
    return routes, field


def detoured(bounds: Bounds, path: Complexes, width: float) -> tuple[Complexes, Floats] | None:
    """An evenly spaced path moved off the obstacles on it, point for point, and the room at each. None if blocked."""
    field, moved = Field(bounds, path, width + 1), path.copy()
    spacing = float(np.abs(np.diff(path)).mean())
    tight = ndimage.binary_dilation(field.room(path) < 0.03, iterations=math.ceil(LOOK_AHEAD / spacing))
    for (span,) in ndimage.find_objects(ndimage.label(tight)[0]):
        stretch = path[span]
        local = Field(bounds, stretch, width + 0.1)
        local.confine(stretch, width)
        if not (found := local.routes(stretch[:1], stretch[-1:], most=1)):
            return None
        moved[span] = np.interp(np.linspace(0, 1, len(stretch)), polyline.places(as_pairs(found[0])), found[0])
    return moved, np.minimum(field.room(moved), width - np.abs(moved - path).clip(max=0.8 * width))


def _neighbours(is_open: Bools) -> tuple[Ints, Ints, Floats]:
    """The pairs of open cells that touch, and how far apart they are."""
    cells = np.arange(is_open.size).reshape(is_open.shape)
    sides = [(cells[:-1], cells[1:]), (cells[:, :-1], cells[:, 1:])]
    corners = [(cells[:-1, :-1], cells[1:, 1:]), (cells[:-1, 1:], cells[1:, :-1])]
    first, second = (np.concatenate([pair[side].ravel() for pair in sides + corners]) for side in (0, 1))
    lengths = np.where(np.arange(len(first)) < sides[0][0].size + sides[1][0].size, 1, math.sqrt(2))
    kept = is_open.flat[first] & is_open.flat[second]
    return first[kept], second[kept], lengths[kept]


def _alike(route: Complexes, other: Complexes) -> bool:
    apart = np.abs(route[:: 1 + len(route) // 100, None] - other).min(axis=1)
    return bool(apart.max() < WANTED_ROOM)
