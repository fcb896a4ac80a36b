"""Between a skeleton's joints and its poses, for one pose or many. All is in the scene's axes at rest."""

import numpy as np

from ..geometry import quaternions
from ..geometry.arrays import Floats
from ..geometry.interpolation import cubic
from ..geometry.periodic import Cycle
from . import resistance
from .layout import Layout


def relative(layout: Layout, rotations: Floats) -> Floats:
    """Each bone's rotation as its parent sees it. The root keeps its own."""
    result = quaternions.product(quaternions.inverse(rotations[..., layout.parents, :]), rotations)
    result[..., 0, :] = rotations[..., 0, :]
    return result


def absolute(layout: Layout, turns: Floats) -> Floats:
    """The reverse of `relative`."""
    result = turns.copy()
    for bones in layout.generations:
        result[..., bones, :] = quaternions.product(result[..., layout.parents[bones], :], turns[..., bones, :])
    return result


def joints(layout: Layout, rotations: Floats) -> Floats:
    """(..., bones, 3): each joint's rotation vector in radians, about its own axes. The root's is 0."""
    turns = relative(layout, rotations)
    turns[..., 0, :] = quaternions.ONE
    vectors = quaternions.log(quaternions.shorter(turns))
    result: Floats = np.einsum("bij,...bj->...bi", layout.axes, vectors)
    return result


def allowed(layout: Layout, angles: Floats) -> Floats:
    """Angles near these that the joints allow."""
    within = angles.clip(layout.ranges[..., 0], layout.ranges[..., 1])
    sizes = np.maximum(np.linalg.norm(within, axis=-1), 1e-300)
    result: Floats = within * np.minimum(layout.cones / sizes, 1)[..., None]
    return result


def rotations_of(layout: Layout, root: Floats, angles: Floats) -> Floats:
    """From the root's rotation, and `angles` as `joints` gives them."""
    turns = quaternions.exp(np.einsum("bij,...bi->...bj", layout.axes, angles))
    turns[..., 0, :] = root
    return absolute(layout, turns)


def heads(layout: Layout, positions: Floats, rotations: Floats) -> Floats:
    """(..., bones, 3)."""
    result = quaternions.applied(rotations[..., layout.parents, :], layout.heads - layout.heads[layout.parents])
    result[..., 0, :] = positions
    for bones in layout.generations:
        result[..., bones, :] += result[..., layout.parents[bones], :]
    return result


def centre_of_mass(layout: Layout, positions: Floats, rotations: Floats) -> Floats:
    rotations = quaternions.unit(rotations)
    return positions + resistance.centre_of_mass(layout.inertia, heads(layout, np.zeros(3), rotations), rotations)


def nose(layout: Layout, positions: Floats, rotations: Floats) -> Floats:
    return positions + quaternions.applied(rotations[..., 0, :], layout.nose - layout.heads[0])


def points(layout: Layout, positions: Floats, rotations: Floats) -> Floats:
    """(..., 1 + bones, 3): the nose, and then each bone's tail."""
    tails = heads(layout, positions, rotations) + quaternions.applied(rotations, layout.tails - layout.heads)
    return np.concatenate([nose(layout, positions, rotations)[..., None, :], tails], axis=-2)


def line(layout: Layout, position: Floats, rotations: Floats) -> Floats:
    """The straight line that stands for the body on a path: from the nose, one length back."""
    front = nose(layout, position, rotations)
    return np.array([front, front + layout.length * quaternions.applied(rotations[0], layout.body_axes[0])])


def cycle_of(positions: Floats, rotations: Floats) -> Cycle:
    """What takes the root from its first pose to its last, about its first position."""
    turn = quaternions.unit(quaternions.product(rotations[-1, 0], quaternions.inverse(rotations[0, 0])))
    return Cycle(turn, positions[-1] - positions[0])


def repeated(positions: Floats, rotations: Floats, count: int) -> tuple[Floats, Floats]:
    """Each cycle is the one before, moved as the first pose is to the last."""
    cycle, places, turns = cycle_of(positions, rotations), [positions], [rotations]
    for _ in range(count - 1):
        places.append(cycle.points(places[-1][1 - len(positions) :] - positions[0], 1) + positions[0])
        turns.append(quaternions.product(cycle.turn, turns[-1][1 - len(positions) :]))
    return np.concatenate(places), np.concatenate(turns)


def interpolate(
    layout: Layout, positions: Floats, rotations: Floats, times: Floats, *, periodic: bool
) -> tuple[Floats, Floats]:
    """The poses at `times` in [0, 1]. The joints are blended, so that hinges keep to their axes."""
    places, around, turns = times * (len(positions) - 1), positions - positions[0], rotations
    if periodic:  # a pose more at each end gives the slopes that the ends have when the cycle repeats
        cycle = cycle_of(positions, rotations)
        around = np.concatenate([cycle.points(around[-2:-1], -1), around, cycle.points(around[1:2], 1)])
        before = quaternions.product(quaternions.inverse(cycle.turn), turns[-2:-1])
        turns = np.concatenate([before, turns, quaternions.product(cycle.turn, turns[1:2])])
    turns = quaternions.aligned(relative(layout, turns)).reshape(len(turns), -1)
    blended = quaternions.unit(cubic(turns, places + periodic).reshape(len(times), *rotations.shape[1:]))
    return cubic(around, places + periodic) + positions[0], absolute(layout, blended)
