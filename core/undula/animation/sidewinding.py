"""A body that carries a load: the side that it goes to, and how much it slides."""

from dataclasses import replace

import numpy as np

from ..geometry import polyline, quaternions
from ..geometry.arrays import Floats
from ..media import Drag, Load, Medium, load_of, loops
from ..motion import Motion
from ..problem import Displacement, Follow, Problem, Reach
from . import bodies

AHEAD = 0.02  # body lengths to the right, within which a goal has no side
OUTSET = 0.6  # body lengths of a path, which tell the way that it leads off
SWATH = (0.1, 0.35, 0.6)  # body lengths beside a path, where the body passes
ROOM, MOST_STATIONS = 0.2, 100  # body lengths between the places of a path that are looked at


def to_side(medium: Drag, side: int) -> Drag:
    """With the load that takes a body to its left for 1, and to its right for -1."""
    assert medium.load is not None
    return replace(medium, load=replace(medium.load, amplitude=side * abs(medium.load.amplitude)))


def side_in(medium: Medium | None) -> int:
    """As `to_side` takes it, or 0 for a medium with no load."""
    load = load_of(medium)
    return int(np.sign(load.amplitude)) if load else 0


def side_of(problem: Problem) -> int:
    """1 if the first place that the body makes for lies to its left or straight ahead, and else -1."""
    start, length = problem.start, problem._length
    if isinstance(problem, Follow):
        way = _outset(problem)
    elif isinstance(problem, Reach):
        pose = problem.via[0] if problem.via else problem.target
        way = problem.head - start[0] if pose is None else polyline.centre(pose) - polyline.centre(start)
    else:
        assert isinstance(problem, Displacement)
        way = np.zeros(3) if problem.move is None else problem.move
    # The long axis, which the chord from tail to head misses by the phase of the wave.
    ahead = (0.5 - polyline.places(start)) @ (start - polyline.centre(start))
    return -1 if np.cross(ahead, way) @ problem.normal < -AHEAD * length * np.linalg.norm(ahead) else 1


def side_along(problem: Follow) -> int:
    """For a body that may enter a path as it likes: the side with fewer obstacles, or else the outside of the bends."""
    length, line = problem._length, problem._line()
    count = int(np.clip(polyline.length(line) / (ROOM * length), 4, MOST_STATIONS))
    stations = polyline.sample(line, np.linspace(0, 1, count))
    ahead = quaternions.unit(np.gradient(stations, axis=0))
    if problem.limits and problem.limits.obstacles:
        lefts = np.cross(problem.normal, ahead)[:, None] * (length * np.array(SWATH))[:, None]
        left, right = (
            sum(problem._is_clear(pose, ROOM * length / 2) for pose in stations[:, None] + side * lefts)
            for side in (1, -1)
        )
        if left != right:
            return 1 if left > right else -1
    bends = np.cross(ahead[:-1], ahead[1:]) @ problem.normal
    return -1 if (bends**3).sum() > 1e-9 else 1  # the sharpest count most


def _outset(problem: Follow) -> Floats:
    line, head = problem._line(), problem.start[0]
    total = polyline.length(line)
    places = np.linspace(0, 1, 400)
    gaps = np.linalg.norm(polyline.sample(line, places) - head, axis=1)
    place = 0 if problem.times else places[np.argmax(gaps <= gaps.min() + total / len(places))]
    result: Floats = polyline.sample(line, np.array([place + OUTSET * problem._length / total]))[0] - head
    return result


def trailing(motion: Motion) -> Floats:
    """The spines of a motion. Under a load, each is swung about its head until it lies behind, as a snake's would."""
    spines, load = bodies.spines(motion), load_of(motion.medium)
    if load is None:
        return spines
    turn = quaternions.exp(load._drift * quaternions.unit(motion.up))
    return spines[:, :1] + quaternions.applied(turn, spines - spines[:, :1])


def slide(load: Load, poses: Floats, normals: Floats) -> float:
    """The speed of the points that touch, as a share of that of all."""
    touches = loops.rises(load, poses, normals) == 0
    speeds = np.linalg.norm(np.diff(poses, axis=0), axis=-1)
    sliding = speeds[touches[1:] & touches[:-1]]
    return float(sliding.mean() / speeds.mean()) if sliding.any() else 0.0
