"""Each member's place in the school, which drifts as it goes. Lengths are in body lengths."""

import math

import numpy as np

from ..errors import InputError
from ..geometry import quaternions
from ..geometry.arrays import Floats, Ints
from ..geometry.plane import X, Z
from .guides import Guide
from .hulls import MARGIN, Hulls
from .lanes import Centreline, detoured
from .school import School
from .strokes import Hull
from .surroundings import Surroundings

SHAPE = np.array([1.7, 1.0, 0.65])  # of a school: its length, width and height
MOST_GROWTH = 1.35  # of a member, at full variety
DRIFT = np.array([1.0, 0.6, 0.5])  # at full variety: ahead, aside and up
DRIFT_LENGTHS = (4.0, 11.0)  # in which a member drifts there and back
SPARE = 6  # places for each member, since obstacles may stand in some
SIGHT = 0.15  # between the points of a line of sight


class Formation:
    """Members swim in files, side by side as the cells of a honeycomb, and each file is staggered at random."""

    def __init__(self, school: School, hull: Hull, world: Surroundings) -> None:
        random, count, self._world = np.random.default_rng(school.seed), school.count, world
        self.sizes = MOST_GROWTH ** (school.variety * random.uniform(-1, 1, count))
        self.phases = (random.random() + (5**0.5 - 1) / 2 * np.arange(count)) % 1
        self._drifts = (0.15 + 0.85 * school.variety) * DRIFT * world.freedom * random.uniform(0.4, 1, (count, 3))
        self._rates, self._leads = math.tau / random.uniform(*DRIFT_LENGTHS, (count, 3)), random.random((count, 3))

        largest = float(self.sizes.max())
        aside = max(0.87 * school.spacing, 2 * hull.radius * largest + 2 * MARGIN)
        ahead = max(1.8 * school.spacing, 2 * (hull.reach + hull.radius) * largest + 0.3)
        side = np.arange(-(half := 2 + math.ceil((SPARE * count) ** (1 / world.freedom.sum()))), half + 1)
        rank, file, layer = np.meshgrid(side, side, side[np.abs(side) <= half * world.freedom[2]], indexing="ij")
        stagger = random.random(file.shape[1:])
        places = np.stack([ahead * (rank + stagger), aside * (file + layer % 2 / 2), aside * layer * 0.75**0.5], -1)
        slack = np.array([ahead - 2 * (hull.reach + hull.radius) * largest, *[aside - 2 * hull.radius * largest] * 2])
        places = places.reshape(-1, 3) + 0.3 * slack * world.freedom * random.uniform(-1, 1, (rank.size, 3))
        if not world.is_sheet:  # or the files would lie in level layers
            places = quaternions.applied(quaternions.about_x(np.array(random.uniform(0.18, 0.34))), places)
        self._places = places[np.argsort(np.linalg.norm(places / SHAPE, axis=1))[: SPARE * count + 20]]
        self._places -= self._places[:count].mean(axis=0)
        self._count, self._hull = count, Hull(hull.radius * largest, hull.reach * largest)
        self.radius = float(np.linalg.norm(self._places[:count, 1:], axis=1).max()) + hull.radius

    def along(self, guide: Guide) -> Floats:
        """(times, members, 3): where each would be if only still things were in the way."""
        route, gone = Centreline(guide.line, self.radius), guide.places[:, None, None]
        first, second = (route.at(self._places + (guide.places[0] + more) * X) for more in (0, 0.1))
        places = self._places[self._free(route.at(guide.places[:1, None] * X)[0], first, second)]
        waves = np.sin(gone * self._rates + math.tau * self._leads)
        offsets = places + gone * X + self._drifts * (waves - waves[0]) / 2
        return route.at(detoured(offsets, route, self._hull.radius, self._world))

    def _free(self, middle: Floats, places: Floats, next_places: Floats) -> Ints:
        """Which places the members take: the first that are clear, and in sight of the middle."""
        world, hull = self._world, self._hull
        sight = np.linspace(middle, places, 2 + int(np.linalg.norm(places - middle, axis=1).max() / SIGHT))
        ahead = quaternions.unit(next_places - places)
        body = places + np.linspace(-hull.reach - 0.2, hull.reach + 0.5, 6)[:, None, None] * ahead
        wide = body[:, None] + np.outer([-1, 1], np.cross(Z, ahead) * (hull.radius + 0.3)).reshape(2, -1, 3)
        is_free, crowder = ~world.is_void(wide).any(axis=(0, 1)), "the ground" if world.has_ground else "the route"
        for thing in world.near(body, 0, 1 + hull.radius):
            is_clear = world.nearest(thing, body, 0, 1 + hull.radius)[0].min(axis=0) > hull.radius + 2 * MARGIN
            if thing.is_still:  # what moves does not wall a member off
                is_clear &= world.nearest(thing, sight, 0, 1)[0].min(axis=0) > SIGHT / 2
            crowder = crowder if is_clear[: self._count].all() else thing.name
            is_free &= is_clear
        free, hulls = np.flatnonzero(is_free), Hulls(*np.outer(hull, np.ones(len(places))))
        pairs = free[hulls.pairs(places[free], 0)]  # which a bend of the route may have brought together
        is_free[pairs[1, hulls.gaps(pairs, places[pairs], ahead[pairs])[0] < 0]] = False
        if is_free.sum() < self._count:
            cause = f"is {self._count}, but {crowder} leaves room for only {is_free.sum()} where the school begins"
            raise InputError("count", cause)
        return np.flatnonzero(is_free)[: self._count]
