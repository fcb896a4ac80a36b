"""Which way each segment of a chain faces, and the transforms that take it from one pose to another."""

import numpy as np
from scipy.spatial.transform import Rotation

from ...geometry import edge_frames, plane, polyline
from ...geometry.arrays import Floats

CROOK = np.radians(90)
MOST_UNBENT = np.radians(75)  # blended skin keeps the cosine of half of it as its girth, and sideways bends take more
LEVEL = np.radians(45)
PIVOT = 0.25  # of a raised segment, behind its middle: there the belly would sag, and at its end the head would tower
_NEXT, _LAST = np.array([1, 2, 0]), np.array([2, 0, 1])


def tangents(joints: Floats) -> Floats:
    return np.diff(joints, axis=-2) / polyline.edge_lengths(joints)[..., None]


def midpoints(joints: Floats) -> Floats:
    return (joints[..., 1:, :] + joints[..., :-1, :]) / 2


def bends(joints: Floats) -> Floats:
    """The least rotation from each segment to the next, as a rotation vector."""
    along = tangents(joints)
    axes = np.cross(along[:-1], along[1:])
    sines = np.linalg.norm(axes, axis=1)
    return axes * (np.arctan2(sines, (along[:-1] * along[1:]).sum(axis=1)) / np.maximum(sines, 1e-300))[:, None]


def placements(joints: Floats, back: Floats) -> Floats:
    """A rigid transform for each segment: at its middle, with x along it and z towards `back`."""
    along = tangents(joints)
    side = np.cross(back, along)
    side /= np.linalg.norm(side, axis=-1, keepdims=True)
    return affine(np.stack([along, side, np.cross(along, side)], axis=-1), midpoints(joints))


def pitches(rest: Floats, up: Floats) -> Floats:
    """How far each segment's front stays raised when the chain is laid flat. Mostly none does.

    A head that looks ahead from a crooked neck would look at the ground, on a pinched neck. So it keeps its pitch,
    and the neck keeps enough of its own to spare the joint between them.
    """
    along, back = tangents(rest)[0], edge_frames.untwisted(rest, up)[0]
    crook, kept = bends(rest)[0] @ np.cross(back, along), np.zeros(len(rest) - 1)
    head = np.arctan2(-along @ up, back @ up)
    if crook > CROOK and abs(head) < LEVEL:
        kept[:2] = head, head + crook - MOST_UNBENT
    return kept


def deformations(rest: Floats, rest_up: Floats, joints: Floats, up: Floats, *, scale: bool, loose: bool) -> Floats:
    """What takes each segment from `rest` to each of the poses `joints`, with its back towards `up`.

    That is one direction, or one for each segment of each pose.
    It may `scale` evenly. Segments that are `loose` may part at their ends, to keep their `pitches`.
    """
    placed = placements(joints, up)
    if loose:
        raised = Rotation.from_rotvec(np.outer(pitches(rest, rest_up), plane.Y)).as_matrix()
        pivots = np.outer(PIVOT * polyline.edge_lengths(rest), (1, 0, 0))
        placed = placed @ affine(raised, pivots - np.einsum("sij,sj->si", raised, pivots))
    if scale:
        placed[..., :3, :3] *= (polyline.edge_lengths(joints) / polyline.edge_lengths(rest))[..., None, None]
    return placed @ inverse(placements(rest, edge_frames.untwisted(rest, rest_up)))


def deformed(rest: Floats, transforms: Floats) -> Floats:
    """The joints when each segment has its transform. Segments that come apart meet halfway."""
    fronts, rears = apply(transforms, rest[:-1]), apply(transforms, rest[1:])
    return np.concatenate([fronts[:1], (fronts[1:] + rears[:-1]) / 2, rears[-1:]])


def affine(linear: Floats, shift: Floats) -> Floats:
    matrices = np.zeros((*linear.shape[:-2], 4, 4))
    matrices[..., :3, :3], matrices[..., :3, 3], matrices[..., 3, 3] = linear, shift, 1
    return matrices


def inverse(transforms: Floats) -> Floats:
    """In closed form, which is many times as fast as LAPACK for a stack of small matrices."""
    once, twice = transforms[..., _NEXT, :3], transforms[..., _LAST, :3]
    cofactors = once[..., _NEXT] * twice[..., _LAST] - once[..., _LAST] * twice[..., _NEXT]
    rows = cofactors.swapaxes(-1, -2) / (cofactors[..., 0, :] * transforms[..., 0, :3]).sum(axis=-1)[..., None, None]
    return affine(rows, -np.einsum("...ij,...j->...i", rows, transforms[..., :3, 3]))


def apply(transforms: Floats, points: Floats) -> Floats:
    return np.einsum("...ij,...j->...i", transforms[..., :3, :3], points) + transforms[..., :3, 3]


def turned(transforms: Floats, vectors: Floats) -> Floats:
    result: Floats = np.einsum("...ij,...j->...i", transforms[..., :3, :3], vectors)
    return result


def corners(length: float) -> Floats:
    """Four points that show every move and turn of a bone: its head, and its length along each axis."""
    return length * np.eye(4, 3)


def gaps(one: Floats, other: Floats, points: Floats) -> Floats:
    """The farthest apart that each pair of transforms puts any of its points, (..., points, 3)."""
    apart = apply((one - other)[..., None, :, :], points)
    result: Floats = np.linalg.norm(apart, axis=-1).max(axis=-1)
    return result


def within(space: Floats, transforms: Floats) -> Floats:
    """What transforms of the world do, in the coordinates of a space that stands in it."""
    return inverse(space) @ transforms @ space


def size(transform: Floats) -> float:
    """The factor by which a transform scales, on average."""
    return float(np.cbrt(abs(np.linalg.det(transform[:3, :3]))))


def is_even(transform: Floats) -> bool:
    """Whether a transform scales alike in all directions."""
    sizes = np.linalg.svd(transform[:3, :3], compute_uv=False)
    return bool(sizes[-1] > 0.999 * sizes[0])


def nearest_axis(transform: Floats, direction: Floats) -> Floats:
    """The unit vector along one of a transform's axes, either way, that is nearest to a direction."""
    axes = transform[:3, :3].T / np.linalg.norm(transform[:3, :3], axis=0)[:, None]
    axes = np.concatenate([axes, -axes])
    nearest = axes[(axes @ direction).argmax()]
    return direction if np.linalg.norm(nearest - direction) < 1e-5 else nearest  # single precision is not a slope
