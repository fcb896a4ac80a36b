"""The horizontal motion nearest to a guess. It costs far less than an iteration of Newton's method."""

import numpy as np

from ..._native import FREE
from ...geometry.arrays import Floats, smooth_step
from ..body.tree import TreeBody
from ..program import serpenoid
from ..program.cycles import leg_cycles
from ..program.program import Program
from ..program.small_strokes import small_strokes
from .control import Control

# How far each kind of move gives way, where the wave gives way by 1.
TURN, SHIFT, STEERING, OTHER, JOINTS = 3.0, 0.4, 2.0, 0.01, 0.1
COSINES = 6
RELEASE = 0.25  # cycles from a held pose until a pose is wholly free


def projected(program: Program, guess: Floats, control: Control, tolerance: float = 1e-10) -> Floats:
    """The ends and the key poses stay. If there is no such motion nearby, the guess comes back."""
    body, steps = program.body, np.arange(program.steps + 1)
    before = np.searchsorted(program.held, steps, side="right").clip(max=len(program.held) - 1) - 1
    apart = np.minimum(steps - program.held[before], program.held[before + 1] - steps)
    whole = program.window.whole if program.window else program
    of_poses = smooth_step(apart * leg_cycles(whole).sum() / (RELEASE * whole.steps))
    motion, is_horizontal = body.native.projected(
        guess, of_poses, _modes(program), tolerance, control.poll_for(program.work)
    )
    return motion if is_horizontal else guess


def _modes(program: Program) -> Floats:
    """A style's wave and steering, since it charges dearly for other shapes. Without one, any smooth shape."""
    body, waves = program.body, program.task.style.waves
    if isinstance(body, TreeBody):
        return _tree_modes(program, body)
    cosines = np.cos(np.pi * np.outer(np.arange(1, COSINES + 1), body.places))
    wave = serpenoid.wave_of(body, program.task.style).angles
    angles = np.vstack([np.full(body.edges, TURN), STEERING * (body.places - 0.5), wave.real, wave.imag])
    angles = angles if waves else np.vstack([angles, cosines / 2])
    stretches = np.zeros((0, len(body.elastic)))
    if len(body.elastic) and program.slots[1, body.stretches][0] == FREE:
        stretches = OTHER * cosines[:, body.elastic]
    blocks = np.kron(np.eye(body.axes), angles), stretches, SHIFT * np.eye(body.dimensions)
    begins = np.cumsum([0, *(block.shape[1] for block in blocks)])
    return np.vstack(
        [
            np.pad(block, ((0, 0), (begin, body.size - end)))
            for block, begin, end in zip(blocks, begins, begins[1:], strict=False)
        ]
    )


def _tree_modes(program: Program, body: TreeBody) -> Floats:
    """A shift, a turn, the stroke, and each joint the less, the more it costs to move."""
    small, basis = small_strokes(body.tree, program.task.style.symmetry), body.basis.reshape(-1, body.size)
    wave = (program.task.style.cycle or small.forward).harmonics[1, 2:].ravel()
    own = JOINTS * np.sqrt((wave.conj() @ small.effort @ wave).real / np.diag(small.effort + small.restraint))
    joints = np.vstack([wave.real, wave.imag, np.diag(own)[body.is_free.ravel() > 0]])
    return np.vstack([SHIFT * basis[:3], basis[3:6], joints @ basis[6:]])
