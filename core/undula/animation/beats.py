"""How many times a body beats in a motion."""

import numpy as np

from ..geometry import edge_frames, plane, polyline
from ..geometry.arrays import Floats
from ..motion import Motion
from ..skeleton import kinematics

STILL = 1e-6  # radians, or a share of an edge's length
MARGIN = 0.3  # of a joint's usual swing: a smaller wobble about its mean is no stroke


def count_cycles(motion: Motion) -> float:
    """Half the strokes of a typical busy joint or edge, so in steps of a half. A gait's are whole."""
    shapes = _shapes(motion)
    shapes -= shapes.mean(axis=0)
    swings = shapes.std(axis=0)
    if swings.max() < STILL:
        return 0.0
    strokes = sorted(_strokes(each, motion.periodic) for each in shapes.T[swings >= swings.max() / 2])
    return strokes[len(strokes) // 2] / 2


def _shapes(motion: Motion) -> Floats:
    if not motion.skeleton:
        return np.hstack([_bends(motion), np.log(polyline.edge_lengths(motion.points))])
    layout, _, rotations = motion._bones()
    angles = kinematics.joints(layout, rotations)
    is_steering = np.array([bone.steers for bone in motion.skeleton.bones])
    return (angles * ~is_steering[:, None]).reshape(len(angles), -1)


def _bends(motion: Motion) -> Floats:
    """A row of the joints' angles for each pose. In space, each joint has three."""
    if motion.normals is not None:
        return edge_frames.joint_angles(motion.points, motion.normals).reshape(len(motion.points), -1)
    edges = np.diff(motion.points, axis=1) @ plane.axes(plane.unit(motion.up)).T
    flat = edges[..., 0] + 1j * edges[..., 1]
    return np.angle(flat[:, 1:] / flat[:, :-1])


def _strokes(values: Floats, periodic: bool) -> int:
    sides = values[np.abs(values) > MARGIN * values.std()] > 0
    return int(np.count_nonzero(sides[1:] != sides[:-1]) + (periodic and sides[0] != sides[-1]))
