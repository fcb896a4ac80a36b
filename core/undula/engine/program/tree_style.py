"""The costs that give a skeleton's motion its look.

Symmetry and an even stroke are charged on the joints' changes, so steering, which is slow, departs from them cheaply.
The stroke to keep to is the main wave of the style's `cycle`, at the phase and size that the motion has, evened out
over a few beats. Left to itself, the cheapest stroke has an even speed and a snap at each end, which looks mechanical.
"""

import math

import numpy as np

from ... import _native
from ...geometry.arrays import Complexes, Floats, smooth_step
from ...task import Cycle, GaitTask
from ..body.tree import TreeBody
from .cycles import leg_cycles, usual_stride
from .program import Program
from .small_strokes import ARM, small_strokes

OFF_STROKE = 3.0  # times the cost of moving each joint by itself
OFF_NEUTRAL = 0.3  # times the energy, for the usual stroke, at a wish of 1
LEAST_NEUTRAL = 0.1  # with any look, since a joint that is held bent dissipates nothing
SHAKING, SHAKE = 1.0, 0.1  # times the energy, for a root that swings by so many radians
LEANING = 8.0  # times the energy, for lying on its side all the way
EVENING = 2.0  # cycles to either side, over which phase and size are evened out
LAPS = 9  # of a loop, so that its middle one is evened out as if it had no end
SETTLING = 0.75  # cycles from a fixed pose until the stroke has its full size


def tree_styles(program: Program, body: TreeBody, motion: Floats) -> list[_native.Cost]:
    style, steps, result = program.task.style, program.steps, []
    whole, begin, _ = program.window or (program, 0, None)
    small, count = small_strokes(body.tree, style.symmetry), 3 * (body.edges - 1)
    usual, none, cycles = small.forward, np.zeros((steps + 1, count)), float(leg_cycles(whole).sum())
    distance = cycles * usual_stride(whole)
    if isinstance(program.task, GaitTask):  # so that every stride is judged alike
        distance = float(np.linalg.norm(program.task.move)) + ARM * abs(program.turn)
    step_energy = steps * usual.energy * (distance / whole.steps / usual.stride) ** 2

    if small.restraint.any():
        result.append(_native.joint_form(np.full(steps, steps / 2), small.restraint, none, True))
    if style.is_rhythmic:
        shares = small.spans**-2
        weight = OFF_NEUTRAL * max(style.neutral, LEAST_NEUTRAL) ** 2 * step_energy
        weight /= float((usual.shapes[:, 2:].var(axis=0).ravel() * shares).sum())
        result.append(_native.joint_form(np.full(steps, weight), np.diag(shares), none + small.middles, False))
    if style.is_rhythmic and style.cycle:
        pace, spans = cycles / whole.steps, small.spans
        wanted = _evened(phasors(style.cycle, body.joints(motion), spans), EVENING / pace, periodic=program.periodic)
        for step, pose in ((0, whole.first), *whole.keys, (whole.steps, whole.last)):
            if (whole.slots[step] == _native.FIXED).all():  # the stroke is there as large as that pose has it
                lacking = 1 - min(abs(phasors(style.cycle, body.joints(pose), spans)[0]), 1)
                wanted *= 1 - lacking * smooth_step(1 - np.abs(begin - step + np.arange(steps + 1)) * pace / SETTLING)
        beating = np.ascontiguousarray(np.outer(wanted, style.cycle.harmonics[1, 2:]).real)
        result.append(_native.joint_form(np.full(steps, OFF_STROKE * steps / 2), small.effort, beating, True))
    if style.steady_head:
        weight = style.steady_head * SHAKING * steps * usual.energy / ((math.tau * SHAKE) ** 2 / 2)
        result.append(_native.steadiness(np.full(3, weight)))
    if style.upright:
        result.append(_native.upright(style.upright * LEANING * step_energy * body.bearing))
    return result


def phasors(cycle: Cycle, joints: Floats, spans: Floats) -> Complexes:
    """How much of the cycle's main wave is in each row of joints, and at what phase, as a complex number."""
    wave = cycle.harmonics[1, 2:].ravel() / spans
    parts = joints.reshape(-1, len(spans)) / spans @ np.linalg.pinv(np.array([wave.real, -wave.imag]))
    result: Complexes = parts[:, 0] + 1j * parts[:, 1]
    return result


def _evened(found: Complexes, width: float, *, periodic: bool) -> Complexes:
    """The phasors of each pose, were the body to beat evenly. `width` counts steps."""
    steps, laps = len(found) - 1, np.tile(found[:-1], LAPS) if periodic else found
    window = np.hanning(2 * min(round(width), len(laps)) + 3)

    def blurred(values: Complexes) -> Complexes:
        middle = slice(len(window) // 2, len(window) // 2 + len(values))
        return np.convolve(values, window)[middle] / np.convolve(np.ones(len(values)), window)[middle]

    beating = laps - blurred(laps)
    pairs = beating[1:] * beating[:-1].conj()
    weights = np.abs(pairs).clip(1e-12, 0.1) + 0j  # a body at rest has no pace
    waves = np.exp(1j * np.append(0, (blurred(weights * np.angle(pairs)) / blurred(weights)).real.cumsum()))
    return (waves * blurred(beating / waves))[LAPS // 2 * steps * periodic :][: steps + 1]
