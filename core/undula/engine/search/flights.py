"""The search in the air. It is that of any plain body, but that a wished animation comes first.

With the right spin, nearly any shapes land as wanted, and the energy does not depend on it. So a free spin is found by
shooting: the wanted shapes are flown, and the spin is corrected until they arrive. The joints make up what is left.
"""

import math
from dataclasses import replace

import numpy as np

from ...geometry import quaternions
from ...geometry.arrays import Floats
from ...stopping import checkpoint
from ...task import Task, TripTask
from ..body.tree import TreeBody
from ..descent.accuracy import capped
from ..descent.attempt import Aim, Attempt, measured
from ..descent.control import Control
from ..descent.ranking import try_each
from ..program.cycles import usual_cycles
from ..program.flight_style import wanted_joints
from ..program.penalties import Penalties
from ..program.program import Program, program_of, via_of
from ..program.small_strokes import small_strokes
from ..starts.flight_starts import OTHER_WAY, flown, landed, misses, net_turn, strokes_needed, wished
from ..starts.open_starts import blend, guesses
from . import multistart
from .directed import STEPS_PER_CYCLE

STEPS_PER_TURN = 96  # which leaves an error of 0.1 % in the spin
EFFORTLESS = 1e-4  # times the squared spin; a flight that costs less has nothing to gain
LOOK_BATCHES, LOOK_BATCH, LOOK_STEPS = 2, 4, 18  # the last in a stroke; with fewer, a quick limb jumps through another
LOOKED = Aim(1e-3, 30, 1.0, "between steps")
HOPELESS = 100  # strokes, by the estimate of small ones
MOST_SHOTS, NUDGE, LANDED = 20, 1e-6, 1e-11  # the last two in radians
SLOW = 0.01  # a shot that gains less than this share is the last
GUIDING = (1.0, 0.2, 0.03, 0.0)  # how much the way between counts beside the landing, in each round
PIECES = 3  # for each whole turn
STRAYING = 0.3  # radians by which the root may stray further from a wish, to spare the joints


def prepared(task: Task) -> Task:
    """With a spin in place of a free one, and with steps that fit that spin, its wish's frames and its key poses."""
    if not task.steps and (task.wish is not None or task.has_free_spin or via_of(task)):
        task = replace(task, steps=capped(task, _steps_for(task)))
    return _with_spin(program_of(task, task.steps)) if task.steps and task.has_free_spin else task


def _steps_for(task: Task) -> int:
    outline = program_of(task, 2)
    body, least = outline.body, STEPS_PER_CYCLE * (1 + usual_cycles(outline))
    assert isinstance(body, TreeBody)
    if task.wish is not None:
        turns, frames = np.linalg.norm(net_turn(body, body.coordinates(task.wish))) / math.tau, len(task.wish) - 1
        return frames * math.ceil(max(least, STEPS_PER_TURN * float(turns)) / frames)
    times = np.array(task.via_times if isinstance(task, TripTask) else ())
    least = max(least * (1 + task.has_free_spin), STEPS_PER_CYCLE * (1 + len(times)))
    choices = math.ceil(least) + np.arange(20)
    errors = np.abs(np.outer(choices, times) - np.outer(choices, times).round()).sum(axis=1)
    return int(choices[errors.round(6).argmin()])


def search(task: Task, control: Control) -> list[Attempt]:
    """Distinct motions, the cheapest first. If none is valid, one attempt that shows how far it got."""
    program = program_of(task, task.steps or _steps_for(task))
    body = program.body
    assert isinstance(body, TreeBody)
    motion, small = flown(program, body, wanted_joints(program, body)), small_strokes(body.tree, None)
    plain = measured(program, landed(program, body, motion), Penalties(program, 0, "at steps"))
    spin = task.material.momentum
    if plain.valid and (task.wish is not None or plain.cost < EFFORTLESS * (spin @ spin) + 1e-20):
        return [replace(plain, converged=True, multipliers=np.zeros(6 * program.steps))]
    if not (program.periodic or spin.any()):
        needed = sum(strokes_needed(small.cycles(0 * turn, turn, 1)[0], turn) for turn in misses(program, body, motion))
        if needed > HOPELESS:
            return [replace(plain, valid=False)]
    found = _looked_for(task, control) if task.style.neutral else []
    found = found or multistart.search(task, control)
    kept = [each for each in found if _turns_as_wished(each, body)]
    return kept or [replace(found[0], valid=False)]


def _looked_for(task: Task, control: Control) -> list[Attempt]:
    """With a look, the first few starts that land will do, and they need not reach their very minimum."""
    steps, batch = LOOK_STEPS * (1 + usual_cycles(program_of(task, 2))), math.ceil(LOOK_BATCH * control.effort)
    for failures in range(LOOK_BATCHES):  # a turn that is hard takes more strokes, and so more steps
        program = program_of(task, task.steps or capped(task, round((1 + failures) * steps)))
        starts = guesses(program, (failures + 1) * batch)[failures * batch :][:batch]
        found = try_each([(program, each) for each in starts], LOOKED, control, 0.5)
        if found[0].valid:
            return [replace(each, converged=True) for each in found]
    return []


def _turns_as_wished(found: Attempt, body: TreeBody) -> bool:
    wish = wished(found.program, body)
    return wish is None or bool(np.linalg.norm(net_turn(body, wish) - net_turn(body, found.motion)) < OTHER_WAY)


def _with_spin(program: Program) -> Task:
    """It makes as many turns as the wish, or else as few as it can."""
    task, body = program.task, program.body
    assert isinstance(body, TreeBody)
    joints, wanted = wanted_joints(program, body), wished(program, body)
    wanted = program.pinned(blend(program)) if wanted is None else wanted
    headings, legs = body.heading(wanted), len(program.held) - 1
    locked = np.trace(body.tree.drag[:, 3:, 3:].sum(axis=0)) / 3

    def spun(spin: Floats) -> Task:
        return replace(task, material=replace(task.material, momentum=spin))

    def errors(spin: Floats) -> Floats:
        """The misses, and then how far the root strays on the way, such that their norm is the root mean square."""
        checkpoint(program.work)
        motion = flown(program, TreeBody(spun(spin).material, body.tree), joints)
        astray = quaternions.product(quaternions.inverse(body.heading(motion)), headings)
        return np.append(misses(program, body, motion), quaternions.log(astray) / np.sqrt(len(motion)))

    def aimed(spin: Floats, guiding: float, share: float = 1) -> tuple[Floats, float]:
        """By Gauss-Newton steps, over a share of the flight. Also gives how far the root then strays."""
        left = errors(spin)
        weights = np.append(np.full(3 * legs, share == 1), guiding * (np.linspace(0, 1, len(left) - 3 * legs) <= share))
        for _ in range(MOST_SHOTS):
            if (before := np.linalg.norm(weights * left)) < LANDED:
                break
            jacobian = np.array([errors(spin + NUDGE * locked * axis) - left for axis in np.eye(3)]).T / NUDGE
            change = -locked * np.linalg.lstsq(weights[:, None] * jacobian, weights * left, rcond=1e-6)[0]
            tries = (spin + change / 3**shorter for shorter in range(4))
            better = ((each, now) for each in tries if np.linalg.norm(weights * (now := errors(each))) < before)
            spin, left = next(better, (spin, left))
            if np.linalg.norm(weights * left) > (1 - SLOW) * before:
                break
        return spin, float(np.linalg.norm(left[3 * legs :]))

    # A somersault is often about the middle axis of inertia, where it tumbles. So the flight is fitted bit by bit.
    spin = body.rates(wanted).wrenches[:, 3:].mean(axis=0)
    for share in np.linspace(0, 0.99, 2 + round(PIECES * np.linalg.norm(net_turn(body, wanted)) / math.tau))[1:]:
        spin, astray = aimed(spin, 1, share)
    # After a whole turn the landing hardly depends on the spin's axis, so a hair's miss could tip that far over.
    for guiding in GUIDING:
        closer, further = aimed(spin, guiding)
        if task.wish is not None and further > astray + STRAYING:
            break
        spin = closer
    return spun(spin)
