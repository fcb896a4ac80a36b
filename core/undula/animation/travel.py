"""The travel of a body that is animated on the spot, as rigid transforms that leave its animation alone."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.transform import Rotation

from ..errors import InputError
from ..geometry import plane, polyline, quaternions, rolls
from ..geometry.arrays import Floats
from ..media import Medium
from ..model import Model
from ..motion import Motion
from ..skeleton import Pose, Skeleton, kinematics
from ..solving import lift
from . import bodies
from .beats import count_cycles
from .bones import transforms

EDGES = 64
MOST_PARTS = 8  # of a frame
ACCURACY = 0.005  # of the travel
STILL = 1e-5  # body lengths: single precision alone changes a shape by less
STRETCHED = 0.05
SLIDES = 0.02  # body lengths
NOWHERE, FEEBLE = 0.05, 0.2  # body lengths a beat. A fish makes about 0.6

Reader = Callable[[Floats], list[Floats]]


@dataclass(frozen=True, eq=False)
class Carriage:
    motion: Motion
    lines: list[Floats]  # as they were read, one for each frame: a centre line, or the moves of a skeleton's bones
    moves: Floats  # (frames, 4, 4): what takes each of them to its place
    spine: Floats  # from head to tail, in the first frame

    def strays(self, frame: int, line: Floats) -> float:
        """By how many body lengths, in any plane of motion, a line is not where that frame's move should put it."""
        if skeleton := self.motion.skeleton:
            ends = np.array([skeleton._layout.heads, skeleton._layout.tails])
            apart = transforms.apply(line, ends) - transforms.apply(self.moves[frame] @ self.lines[frame], ends)
            return float(np.linalg.norm(apart, axis=-1).max()) / polyline.length(self.spine)
        places, wanted = np.linspace(0, 1, EDGES + 1), transforms.apply(self.moves[frame], self.lines[frame])
        apart = polyline.sample(line, places) - polyline.sample(wanted, places)
        if self.motion.normals is None:
            apart = apart @ plane.axes(self.motion.up)[:2].T
        return float(np.linalg.norm(apart, axis=1).max()) / polyline.length(wanted)

    def seated(self, ground: Floats) -> Floats:
        """The moves as places for a parent at the body's first centre, in the space of the transform `ground`."""
        back = transforms.inverse(ground)
        seat = transforms.affine(np.eye(3), transforms.apply(back, polyline.centre(self.spine)))
        return back @ self.moves @ ground @ seat


def carry(
    read: Reader,
    times: Floats,
    model: Model,
    up: Floats | None,
    in_space: bool | None = False,
    medium: Medium | None = None,
) -> Carriage:
    """Lift the centre lines that `read` gives for these frames, and for as many between them as the travel needs.

    If `in_space` is None, they are lifted in space only if they share no plane.
    """
    lines = read(times)
    # The shapes are the animator's, so even a rigid body gets the lengths that it is shown with.
    material = Model(
        anisotropy=model.anisotropy,
        bend=model.bend,
        strain=model.strain,
        thickness=model.thickness,
        vertical_drag=model.vertical_drag,
    )
    shape_of = _sampler(lines[0], slides=bool(np.all(model.rigid)))
    shapes = np.array([shape_of(line) for line in lines])
    in_space = not _is_planar(shapes) if in_space is None else in_space
    motion, shapes, parts = _refined(
        lambda each: _lift(each, material, up, in_space, medium), shapes, times, lambda at: [*map(shape_of, read(at))]
    )
    lengths = polyline.edge_lengths(shapes).sum(axis=1)
    if np.all(model.rigid) and (growth := lengths.max() / lengths.min() - 1) > STRETCHED:
        note = f"The body's length changes by {growth:.0%} as it is animated, and the travel takes that into account."
        motion = replace(motion, notes=(*motion.notes, note))
    if motion.normals is not None:
        backs = rolls.steady(shapes, motion.up)[::parts]
        moves = _fitted_in_space(shapes[::parts], backs, motion.points[::parts], motion.normals[::parts])
        return Carriage(replace(motion, notes=(*motion.notes, "The travel is in space.")), lines, moves, lines[0])
    return Carriage(motion, lines, _fitted(shapes[::parts], motion.points[::parts], motion.up), lines[0])


def carry_skeleton(read: Reader, times: Floats, skeleton: Skeleton) -> Carriage:
    """Likewise for a skeleton, where `read` gives the transforms that take its bones from rest.

    Each joint does as it is shown, whatever its kind and its range.
    """
    lines, heads = read(times), skeleton._layout.heads

    def poses_of(moves: list[Floats]) -> Floats:
        stack = np.array(moves)
        return np.concatenate([transforms.apply(stack, heads), quaternions.nearest(stack)], axis=-1)

    def lifted(poses: Floats) -> Motion:
        return lift([Pose(each[0, :3], each[:, 3:]) for each in poses], skeleton=skeleton)

    shown = poses_of(lines)
    motion, _, parts = _refined(lifted, shown, times, lambda at: list(poses_of(read(at))))
    layout, positions, rotations = motion._bones()
    size, first = transforms.size(lines[0][0]), positions[0]  # a clip may scale the whole rig
    after = transforms.affine(quaternions.matrices(rotations[::parts, 0]), first + size * (positions[::parts] - first))
    before = transforms.affine(quaternions.matrices(shown[:, 0, 3:]), shown[:, 0, :3])

    notes, arms = [], (shown[..., :3] - shown[:, :1, :3]) / size
    slides = np.linalg.norm(kinematics.heads(layout, np.zeros(3), shown[..., 3:]) - arms, axis=-1) / skeleton.length
    if (slides := slides.max(axis=0) * layout.drag.any(axis=(1, 2))).max() > SLIDES:
        name = skeleton.bones[slides.argmax()].name
        notes.append(f'Only the turns of bones count, though "{name}" also slides by {slides.max():.2f} body lengths.')
    moves = after @ transforms.inverse(before)
    return Carriage(replace(motion, notes=tuple(notes)), lines, moves, bodies.spines_of(skeleton, lines[0]))


def distance(motion: Motion) -> float:
    """The body lengths from the first pose's centre to the last's."""
    first, last = polyline.centre(bodies.spines(motion, [0, -1]))
    return float(np.linalg.norm(last - first)) / motion._length


def stride(motion: Motion) -> float:
    """The body lengths that a beat gains, on average. They are taken beat by beat, since the way may be a circle."""
    beats = max(int(count_cycles(motion)), 1)
    centres = polyline.centre(
        bodies.spines(motion, np.linspace(0, motion.steps, min(beats, 4) + 1).round().astype(int))
    )
    return polyline.length(centres) / motion._length / beats


def _refined(
    lifted: Callable[[Floats], Motion], shapes: Floats, times: Floats, read: Reader
) -> tuple[Motion, Floats, int]:
    """The lift of as many shapes as the travel needs, those shapes, and how many there are to a frame."""
    motion, parts = lifted(shapes), 1
    if _is_still(motion):
        raise InputError("shapes", "does not change its shape")
    while parts < MOST_PARTS and motion.solved and (len(shapes) < 3 or not _is_accurate(motion, lifted(shapes[::2]))):
        shapes = np.insert(shapes, np.arange(1, len(shapes)), np.array(read(polyline.middles(times))), axis=0)
        motion, times, parts = lifted(shapes), polyline.subdivided(times, 2), 2 * parts
    return motion, shapes, parts


def _sampler(first: Floats, *, slides: bool) -> Callable[[Floats], Floats]:
    """What picks the body's points from a line. They go with the line's own points, unless the body `slides` in it."""
    corners = polyline.places(first[polyline.distinct(first)])
    # Even samples would cut the corners of a few links.
    is_coarse = len(corners) <= 2 * EDGES
    places = polyline.subdivided(corners, math.ceil(EDGES / len(corners))) if is_coarse else np.linspace(0, 1, EDGES)
    if slides:
        return lambda line: polyline.sample(line, places)
    at = np.interp(places, polyline.places(first), np.linspace(0, 1, len(first)))
    return lambda line: np.stack([np.interp(at, np.linspace(0, 1, len(line)), each) for each in line.T], axis=-1)


def _is_planar(shapes: Floats) -> bool:
    centred = shapes - polyline.centre(shapes)[:, None]
    cloud = centred.reshape(-1, 3) / polyline.length(shapes[0])
    return plane.deviation(cloud, plane.fit_up(cloud)) <= plane.FARTHEST


def _lift(shapes: Floats, model: Model, up: Floats | None, in_space: bool, medium: Medium | None) -> Motion:
    normals = rolls.steady(shapes, plane.Z if up is None else up) if in_space else None
    return lift(shapes, model=model, up=up, normals=normals, medium=medium)


def _is_still(motion: Motion) -> bool:
    points = motion.points
    rounding = STILL * motion._length + 1e-6 * np.abs(points[0]).max()
    return bool(np.abs(points - points[0]).max() < rounding)


def _is_accurate(motion: Motion, coarse: Motion) -> bool:
    """The error is of second order, so it is a third of what leaving out every other shape changes."""
    centres = polyline.centre(bodies.spines(motion))
    reach = max(np.linalg.norm(centres - centres[0], axis=1).max(), 0.1 * motion._length)
    return bool(np.linalg.norm(coarse.points - motion.points[::2], axis=-1).max() / 3 < ACCURACY * reach)


def _fitted_in_space(shapes: Floats, backs: Floats, poses: Floats, normals: Floats) -> Floats:
    """The rigid motions that take each shape to its pose. Any edge's frame tells, even of a straight body."""
    middle = backs.shape[1] // 2
    before, after = (transforms.placements(*each)[:, middle] for each in ((shapes, backs), (poses, normals)))
    return after @ transforms.inverse(before)


def _fitted(shapes: Floats, poses: Floats, up: Floats) -> Floats:
    """The turns about `up`, and the shifts across it, that take each shape to its pose."""
    flat = plane.axes(up)[:2].T @ [1, 1j]
    before, after = shapes.mean(axis=1), poses.mean(axis=1)
    turns = np.angle((((poses - after[:, None]) @ flat) * ((shapes - before[:, None]) @ flat).conj()).sum(axis=1))
    rotations = Rotation.from_rotvec(np.outer(turns, up)).as_matrix()
    shifts = after - np.einsum("kij,kj->ki", rotations, before)
    return transforms.affine(rotations, shifts - np.outer(shifts @ up, up))
