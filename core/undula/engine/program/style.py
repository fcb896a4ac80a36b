"""The costs that give a motion its look.

They depend on the task and not on the guess, so all attempts are ranked under one objective. Only a few are measured
against the motion itself: so many `beats` in the distance gone, no jolt at a key pose, and `upright` without a wave.

A body crawls out of a coil whose head is the outer end, and into a coiled target whose tail is. For any other curl, the
reference shape opens or closes slowly, before the wave sets in or after it has died out.

With `waves`, `upright` is weighed against the wanted wave's estimated energy. A gait also pays a little for holding a
twist, which would otherwise be free. Only `beats` and `variety` ask for an even rhythm.
"""

import math
from typing import NamedTuple

import numpy as np

from ... import _native
from ...geometry.arrays import Floats, smooth_step
from ...task import GaitTask, ManeuverTask, TripTask
from ..body.tree import TreeBody
from . import serpenoid
from .cycles import coiling, leg_cycles, unbending_cycles
from .flight_style import flight_styles
from .program import Program
from .tree_style import tree_styles
from .variety import varied

# Each is a multiple of what the wanted wave itself costs.
OTHER_SHAPES = 15.0  # times waves⁴, since that is how much cheaper a single wave is
STEERING = 1.0  # likewise
OFF_BEAT = 30.0
OFF_SIZE = 5.0
SHAKING_HEAD = 10.0
LEANING = 4.0  # times the energy, for lying on its side all the way
LEAST_ENERGY = 0.8  # that leaning is weighed against; a fish spends so little that it would roll to spare its style
ENDING_BENT = 100.0  # times the usual cost of holding a shape, as a maneuver ends

SPINNING = 0.08  # times the drag: a loaded body pays for a turn as if it lay flat, or it would pivot on one patch
HELD_TWIST = 1.0  # in a gait, holding a twist costs as much as bending through so many times its angle once
FORGETTING = 0.25  # a shape that is not the wave fades at this share of the wave's own angular speed
EASY_TURN = 2.5  # the curvature at which holding a turn costs as much as the wave
CRAWLING = 0.5  # body lengths that a body crawls out of a coil before its wave sets in
OPENING = 0.5  # cycles in which a curl still opens, once the wave sets in
FRONT = 0.3  # body lengths over which a given pose's shape gives way to the wave
VARIED_BEAT = 0.6  # times the hold on the beat, under varied waves, which an uneven beat would undo
IN_STRIDE = 0.6  # of the wanted wave, that a pose in mid-stride has at least
GLIDE_STIFFNESS = 30.0  # at a key pose, times the cost of moving there
GLIDE_SPAN = 0.25  # radians that the edges turn, on average, while the stiffness fades


def styles_of(program: Program, motion: Floats) -> list[_native.Cost]:
    style, body = program.task.style, program.body
    if isinstance(body, TreeBody):
        result = flight_styles(program, body) if body.tree.in_air else tree_styles(program, body, motion)
        if program.task.wish is None and (glides := _glides(program, motion)):
            wanted = np.pad(glides[1].swapaxes(1, 2).reshape(program.steps, -1), ((1, 0), (0, 0))).cumsum(axis=0)
            result.append(_native.joint_form(glides[0], np.eye(wanted.shape[1]), wanted, True))
        return result
    if not (style.waves or style.steady_head or style.upright or program.keys or (body.axes > 1 and program.periodic)):
        return []
    main = body.material.stroke_axis(style.stroke)[0]
    wave, glides, result = _Wave(program, main), _glides(program, motion), []
    variation = varied(program)
    for axis in range(body.axes):
        rows, costs, carried = [], [], np.zeros((program.steps + 1, body.edges))
        if style.waves:
            changing, holding = wave.shape_rows(axis)
            rows, carried = [changing, holding], wave.carried_shapes(axis)
            carried += variation if axis == main else 0
            if isinstance(program.task, ManeuverTask):  # or it would fold up, until any turn fits it
                costs.append(_squares(ENDING_BENT * smooth_step(1 - wave.cycles + wave.clock[1:]) ** 2, [holding]))
        if axis == main and (style.beats or variation.any()):
            rows.append((1 if style.beats else VARIED_BEAT) * wave.beat_rows(motion))
        if axis == main and style.waves and (style.amplitude or not isinstance(program.task, GaitTask)):
            costs.append(wave.size_cost())  # a gait's move sets the size
        if axis == main and style.steady_head:
            rows.append(wave.head_row())
        if style.waves and body.material.load:
            rows.append(math.sqrt(SPINNING * body.material.drag @ body.shares) * np.kron([[1, 0]], body.shares))
        if axis == 0 and body.material.spatial and program.periodic:
            rows.append(_held_twist_rows(program))
        if rows:
            costs.append(_squares(np.ones(program.steps), rows))
        if glides:
            costs.append(_native.glide(glides[0], glides[1][:, axis] - np.diff(carried, axis=0)))
        if costs:
            result.append(body.native.on_angles(costs, axis, carried))
    if style.upright:
        energy = wave.step_energy if style.waves else body.rates(motion).energy / program.steps
        result.append(_native.upright(style.upright * LEANING * energy * body.shares))
    return result


def _squares(weights: Floats, rows: list[Floats]) -> _native.AngleCost:
    """Rows are residuals of a step, from the change of the edges' angles and then their mean."""
    stacked = np.concatenate(rows)
    return _native.angle_form(len(weights) / 2 * weights, np.einsum("ri,rj->ij", stacked, stacked))


def _held_twist_rows(program: Program) -> Floats:
    """A twist that never changes dissipates nothing, so a gait could otherwise wring its body at will."""
    body = program.body
    roots = np.sqrt(body.material.bend / np.diff(body.places))
    return np.kron([0, HELD_TWIST / program.steps], roots[:, None] * np.diff(np.eye(body.edges), axis=0))


class _FixedPose(NamedTuple):
    time: float  # in cycles, as is `unbending`
    pose: Floats
    coiling: float
    unbending: float


class _Wave:
    """Splits a shape into the wanted wave (two numbers), an even bend that steers, and the rest.

    The `clock` tells the estimated cycles up to each pose. It weighs holding a shape against changing it.
    """

    def __init__(self, program: Program, axis: int) -> None:
        whole, begin, _ = program.window or (program, 0, None)
        body, self._program, self._whole, self._axis = program.body, program, whole, axis
        self._waves, self._wave = program.task.style.waves or 1, serpenoid.wave_of(body, program.task.style)
        roots = np.sqrt(np.diff(body.places))
        bends = np.diff(np.eye(body.edges), axis=0) / roots[:, None]  # whose squares sum to ∫ curvature²
        shapes = np.column_stack([self._wave.angles.real, self._wave.angles.imag])
        basis = np.column_stack([bends @ shapes, roots])
        parts = np.linalg.pinv(basis) @ bends
        self._parts, self._steering, self._rest = parts[:2], parts[2:], bends - basis @ parts
        self._even = roots[None] @ bends / (roots @ roots)
        self._uneven = bends - roots[:, None] * self._even

        # The dissipation of a wave per ∫ (change of curvature)², and of the wanted one per square radian of phase.
        material = body.material.in_plane_of(program.task.style.stroke)
        self._cost = float(material.bend.mean() + material.drag @ body.shares / (math.tau * self._waves) ** 4)
        self._own = self._cost * float((basis[:, :2] ** 2).sum()) / 2

        self.cycles = float(leg_cycles(whole).sum())
        self._pace = self.cycles / whole.steps
        self._turn = math.tau * self._pace  # of the wave's phase, in a step
        self.clock = self._pace * np.arange(begin, begin + program.steps + 1)
        self.step_energy = (
            program.steps / 2 * self._pace**2 * max(self._wave.dissipation, LEAST_ENERGY * self._own * math.tau**2)
        )
        self._has_fixed_ends = whole.slots[-1, 0] == _native.FIXED
        ends = zip((0, -1), (whole.first, whole.last), coiling(whole), unbending_cycles(whole), strict=True)
        self._fixed = [_FixedPose(self._pace * step, pose, 0, 0) for step, pose in whole.keys] + [
            _FixedPose(-end * self.cycles, pose, share, time)
            for end, pose, share, time in ends
            if whole.slots[end, 0] == _native.FIXED
        ]

    def shape_rows(self, axis: int) -> tuple[Floats, Floats]:
        """For changing, and for holding, what is not the wave. About an axis that has no wave, that is everything."""
        rest, steering = (self._rest, self._steering) if axis == self._axis else (self._uneven, self._even)
        scale = self._waves**2 * math.sqrt(self._cost)
        rest = scale * math.sqrt(OTHER_SHAPES) * rest
        changing = np.concatenate([rest, scale * math.sqrt(STEERING) * steering])
        holding = self._turn * np.concatenate([FORGETTING * rest, math.sqrt(self._own) / EASY_TURN * steering])
        return np.hstack([changing, 0 * changing]), np.hstack([0 * holding, holding])

    def carried_shapes(self, axis: int) -> Floats:
        """The edges' angles in each pose that style does not count.

        The shape of a fixed coil runs down the body: in by the head, and out by the tail. So a snake crawls out of
        it, and does not spring open. Any other curl opens and closes slowly.
        """
        body, bends = self._program.body, np.zeros((len(self.clock), self._program.body.edges))
        spans = np.diff(body.places)
        joints = body.places[1:] - spans / 2
        for time, pose, share, unbending in (each for each in self._fixed if each.coiling or each.unbending):
            own, since = body.bends(pose)[axis], self.clock[:, None] - time
            source = joints - since * self._wave.stride
            sliding = (
                share * smooth_step(1 + np.minimum(source, 1 - source) / FRONT) * np.interp(source, joints, own / spans)
            )
            opening = (1 - share) * (1 - smooth_step(np.abs(since) / min(OPENING + unbending, self.cycles))) * own
            bends[:, 1:] += (
                sliding * spans * (1 - smooth_step(np.abs(since) - self.cycles + 1) * self._has_fixed_ends) + opening
            )
        return bends.cumsum(axis=1)

    def head_row(self) -> Floats:
        size = math.tau * self._waves * self._program.task.style.steady_head * math.sqrt(SHAKING_HEAD * self._cost)
        return size * np.eye(1, 2 * self._program.body.edges)

    def beat_rows(self, motion: Floats) -> Floats:
        """The wave runs from head to tail at an even rate, once for each stride that the motion goes."""
        cycles = self._program.body.distance(motion) / self._wave.stride
        turn = math.tau * (max(1, round(cycles)) if self._program.periodic else max(cycles, 0.5)) / self._program.steps
        ahead = 2 * math.tan(min(turn, 2) / 2) * np.array([-self._parts[1], self._parts[0]])
        return math.sqrt(OFF_BEAT * self._own) * np.concatenate([self._parts, -ahead], axis=1)

    def size_cost(self) -> _native.AngleCost:
        """It sets in within a cycle of each fixed pose, but at once on a trip that starts in its wave."""
        waits = [
            np.abs(self.clock[1:] - each.time) - each.coiling * CRAWLING / self._wave.stride - each.unbending
            for each in self._fixed
            if each.time or not (isinstance(self._program.task, TripTask) and self._is_in_stride(each.pose))
        ]
        apart = np.min([np.ones(self._program.steps), *waits], axis=0)
        weight = self._program.steps / 2 * OFF_SIZE * self._own * self._turn**2
        return _native.wave_size(weight * smooth_step(1.5 * apart - 0.3), np.ascontiguousarray(self._parts))

    def _is_in_stride(self, pose: Floats) -> bool:
        """Whether it has the wave at about its size, and more of that than of other shapes."""
        angles = np.append(0, self._program.body.bends(pose)[self._axis].cumsum())
        size, rest = np.linalg.norm(self._parts @ angles), np.linalg.norm(self._rest @ angles)
        return bool(IN_STRIDE < size < 1 / IN_STRIDE and self._cost * rest**2 < self._own * size**2)


def _glides(program: Program, motion: Floats) -> tuple[Floats, Floats] | None:
    """Each step's weight, and the change of angles that it is drawn to: the mean of those beside the key pose."""
    if not program.keys:
        return None
    changes = program.body.swings(motion).reshape(program.steps, -1)
    squares = (changes**2).sum(axis=1).mean() + 1e-24
    span = max(GLIDE_SPAN / math.sqrt(squares / program.body.edges), 1.0)
    weights, pulls = np.zeros(program.steps), np.zeros_like(changes)
    for step, _ in program.keys:
        own = GLIDE_STIFFNESS * np.exp(-4 * (np.abs(np.arange(program.steps) + 0.5 - step) - 0.5) / span)
        weights += own
        pulls += np.outer(own, changes[step - 1 : step + 1].mean(axis=0))
    scale = program.body.rates(motion).energy / (program.steps * squares)
    wanted = pulls / np.maximum(weights, 1e-300)[:, None]
    return scale * weights, wanted.reshape(program.steps, program.body.axes, -1)
