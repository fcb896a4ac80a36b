"""What a mover sweeps while it is in the way, as still obstacles that a solve can go round."""

from itertools import product

import numpy as np

from ..geometry import plane, polyline, quaternions, sections
from ..geometry.arrays import Bools, Floats, Ints
from ..limits import Disc, Obstacle, Wall
from ..meshes import Mesh
from ..moving import Moving
from ..problem import Follow, Maneuver, Problem, Reach
from ..stopping import checkpoint, pieces
from .courses import Course
from .scenery import Scenery

# In body lengths:
FREE = 0.4  # round a pose that the body must take, for it to turn in
ROOM = 0.1  # round what is swept
OVERRUN = 0.3  # of the mover's way, before and after a contact
NEAR = 2.0  # balls that stay further from the body are left out
SMALL = 3.0  # across, for a surface whose hollows are entered only if all else fails
TRACK_SPACING, COPY_SPACING = 0.04, 0.15

LEAST_FOR_HULLS = 0.25  # of the usual room
MOST_TRACK_POINTS, MOST_COPIES, MOST_WALLS = 100, 10, 100

_WAYS = quaternions.unit(np.array([way for way in product(range(-3, 4), repeat=3) if np.abs(way).max() == 3], float))

Balls = tuple[Floats, Floats]  # centres and radii


def swept(problem: Problem, course: Course, mover: Moving, touches: Bools, share: float) -> list[Obstacle]:
    """`touches` tells in which spans of time the two meet. `share` scales the room that is left."""
    length, found = course.length, list[Obstacle]()
    fixed = _fixed(problem, course, share * FREE * length)
    spacing, most = (TRACK_SPACING, MOST_TRACK_POINTS) if mover.triangles is None else (COPY_SPACING, MOST_COPIES)
    for begin, end in _runs(touches) / len(touches):
        first, last = mover._gone([begin, end]) + share * OVERRUN * length * np.array([-1, 1])
        ways = np.linspace(first, last, int(min(2 + (last - first) / (spacing * length), most)))
        points = mover._at(np.unique(np.interp(ways, mover._odometer, mover._times)))
        if mover.triangles is None:
            near = course.balls(np.linspace(begin, end, 5)).reshape(-1, 3)
            found += _walls(problem, course, fixed, points, mover._radii, share * ROOM * length, near)
        else:  # in a plane, only a surface's cut at the body's centre line counts
            room = share * ROOM * length + (course.body._radii.max() if problem.space == "2d" else 0)
            is_small = share >= LEAST_FOR_HULLS and np.ptp(points, axis=1).max() <= SMALL * length
            found += _hulls(fixed, points, room) if is_small else _copies(fixed, points, mover.triangles, room)
    return found


def _runs(flags: Bools) -> Ints:
    """Rows of where a run of true flags begins, and where it is over."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)


def _fixed(problem: Problem, course: Course, free: float) -> Balls:
    """The balls of the poses that the body must take, with some room. Of a goal for the head, only that counts."""
    motion, radii = course.motion, course.body._radii + free
    is_open = isinstance(problem, Reach | Maneuver) or (isinstance(problem, Follow) and not problem.closed)
    has_target = isinstance(problem, Maneuver) or (isinstance(problem, Reach) and problem.target is not None)
    steps = [*[0] * is_open, *motion.keys, *[motion.steps] * has_target]
    centres, radii = course.body._at(np.array(steps) / motion.steps).reshape(-1, 3), np.tile(radii, len(steps))
    if is_open and not has_target:
        return np.vstack([centres, motion.points[-1, 0]]), np.append(radii, radii.max())
    return centres, radii


def _walls(
    problem: Problem, course: Course, poses: Balls, tracks: Floats, radii: Floats, room: float, body: Floats
) -> list[Obstacle]:
    """One along each ball's track (times, balls, 3), broken where it would cover a pose. `body` is where they meet."""
    view = plane.projection(problem.normal if problem.space == "2d" else None)
    (fixed, fixed_radii), girth = poses, course.body._radii.max()
    apart = np.array([polyline.distances(track, body).min() for track in tracks.swapaxes(0, 1)]) - radii
    left, found = np.flatnonzero(apart < NEAR * course.length), list[Obstacle]()
    left = left[np.argsort(apart[left], kind="stable")]
    while len(left) and len(found) < MOST_WALLS:
        checkpoint(tracks.size)
        track, radius = tracks[:, left[0]], radii[left[0]] + room
        arms = track[:, None] - body
        nearest = arms[np.arange(len(track)), np.linalg.norm(arms, axis=-1).argmin(axis=1)]
        counts = np.linalg.norm(nearest - nearest @ view, axis=1) < radius + girth  # or else it passes over
        counts &= (np.linalg.norm((track[:, None] - fixed) @ view, axis=-1) > radius + fixed_radii).all(axis=1)
        for begin, end in _runs(counts):
            line = polyline.simplified(track[begin:end], room / 4)
            found.append(Wall(line, radius) if polyline.length(line @ view) > room / 4 else Disc(line[0], radius))
        reaches = np.linalg.norm(tracks[:, left] - track[:, None], axis=-1).max(axis=0) + radii[left]
        left = left[reaches > radius - room / 2]  # the others are well within this wall
    return found


def _hulls(poses: Balls, shapes: Floats, room: float) -> list[Obstacle]:
    """Convex hulls of a surface in its `shapes`: as few as cover no pose. A body slides along such a hull."""
    from scipy.spatial import ConvexHull

    (fixed, radii), middle = poses, shapes[0, 0]
    farthest = np.empty((len(shapes), *_WAYS.shape))
    for row, shape in zip(farthest, shapes - middle, strict=True):
        for piece in pieces(len(_WAYS), len(shape)):
            row[piece] = shape[(_WAYS[piece] @ shape.T).argmax(axis=1)] + room * _WAYS[piece]

    def around(rows: Floats) -> list[Obstacle]:
        hull = ConvexHull(rows[(rows * _WAYS).sum(axis=-1).argmax(axis=0), np.arange(len(_WAYS))])
        if (((fixed - middle) @ hull.equations[:, :3].T + hull.equations[:, 3]).max(axis=1) > radii).all():
            return [Mesh(hull.points + middle, hull.simplices)]
        return [] if len(rows) == 1 else around(rows[: len(rows) // 2]) + around(rows[len(rows) // 2 :])

    is_free = np.array([bool(around(row[None])) for row in farthest])
    return [hull for begin, end in _runs(is_free) for hull in around(farthest[begin:end])]


def _copies(poses: Balls, shapes: Floats, triangles: Ints, room: float) -> list[Obstacle]:
    """The surface in each of its `shapes`, swollen, unless it would cover a pose."""
    (fixed, radii), found = poses, list[Obstacle]()
    for vertices in shapes:
        for swelling in (room, room / 4):
            mesh = Mesh(vertices + swelling * _outward(vertices, triangles), triangles)
            if (Scenery(mesh).nearest(fixed, 0, 2 * radii.max(initial=room))[0] > radii).all():
                found.append(mesh)
                break
    return found


def _outward(vertices: Floats, triangles: Ints) -> Floats:
    """The vertices' normals. Each triangle counts alike, so that a long thin box swells at its ends too."""
    corners = sections.corners_of(vertices - vertices.mean(axis=0), triangles)
    areas, sums = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]), np.zeros(vertices.shape)
    np.add.at(sums, triangles, quaternions.unit(areas)[:, None])
    result: Floats = quaternions.unit(sums) * np.copysign(1, np.vdot(areas, corners[:, 0]))
    return result
