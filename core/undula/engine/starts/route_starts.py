"""Guesses that slide along a route, with a wave laid on it."""

import math
from collections.abc import Callable
from functools import partial
from itertools import cycle, islice

import numpy as np

from ..._native import FIXED
from ...geometry import polyline
from ...geometry.arrays import Floats, smooth_step
from ...task import FollowTask
from ..body.tree import TreeBody
from ..program import serpenoid
from ..program.cycles import SETTING_OFF, coiling, unbending_cycles, usual_stride
from ..program.program import Program
from ..program.variety import varied
from . import tree_starts
from .open_starts import spread
from .route_frames import bearings_along, steered, with_wave
from .routes import AMPLITUDE, Route, blurred, largest_wave

ROOMY = 0.08  # body lengths; in less room than this, a body must take the shape of its route
TURN_PER_BEND = 1.5  # a route's curvature over the even bend of the body that follows it
MOST_BEND = 4.5  # radians from head to tail
WAIT = 0.25  # cycles in which the wave sets in or dies out, and the body does not turn
PHASED = 0.3  # of the wanted wave; a pose with less of it has no phase to keep
EASING = 0.6  # cycles in which a bend sets in


def guesses(program: Program, routes: list[Route], count: int, skipped: int) -> list[Callable[[], Floats]]:
    """At least one for each route, each at another phase. `skipped` phases have been tried before."""
    pairs = zip(cycle(routes), islice(spread(2 + program.body.axes), skipped, None))
    chosen = list(islice(pairs, max(count, len(routes))))
    if isinstance(body := program.body, TreeBody):  # on each route, the cruising stroke as it is comes first
        varied_from = 0 if skipped else len(routes)
        return [
            partial(tree_starts.along, program, body, route, choice * (number >= varied_from))
            for number, (route, choice) in enumerate(chosen)
        ]
    return [partial(_along, program, *pair, is_retry=skipped > 0) for pair in chosen]


def _along(program: Program, route: Route, choice: Floats, *, is_retry: bool) -> Floats:
    body, style, (phase, pace, size) = program.body, program.task.style, choice[:3]
    total, times = route.cycles(program), np.linspace(0, 1, program.steps + 1)
    is_fixed, unbending = np.array([True, program.slots[-1, 0] == FIXED]), unbending_cycles(program)
    waits = (not (route.is_track or isinstance(program.task, FollowTask))) * WAIT * is_fixed + unbending
    cycles = (
        total + max(SETTING_OFF, 1.5 * waits.sum() - unbending.sum() / 2)
        if style.waves
        else total * (0.92 + 0.16 * pace)
    )
    cycles = max(1, round(cycles)) if program.periodic else cycles
    middles = np.interp(
        np.linspace(-waits[0], total + waits[1], len(times)).clip(0, total), route.beats(program), route.places - 0.5
    )

    fade, per_cycle = np.ones_like(times), program.steps / max(cycles, 1)
    if not program.periodic:
        fade = smooth_step(1.5 * (cycles * np.c_[times, 1 - times] - unbending)[:, is_fixed].min(axis=1))
    turns = cycles * times - phase
    if isinstance(program.task, FollowTask) and not program.periodic:
        middles, turns, fade = _through_poses(program, route, middles, turns, fade, 1 + is_retry * (pace - 0.5) / 3)
    waves = np.interp(middles, route.places, route.waves(program)).clip(max=body.edges / 4)
    behind = body.places if route.head_first else 1 - body.places
    wanted = AMPLITUDE * (0.85 + 0.3 * size) * np.ones(body.edges)
    if style.waves:
        wanted = abs(serpenoid.wave_of(body, style).angles)
    places = middles[:, None] - np.outer(1 - fade * (wanted**2).mean() / 4.5, behind - 0.5)  # a wave is shorter

    room = np.interp(places, route.places, blurred(route.room, 0.1))
    sizes = np.minimum(wanted, largest_wave(waves[:, None], room))
    wave = fade[:, None] * sizes * np.exp(1j * math.tau * (np.outer(waves, behind) - turns[:, None]))
    tangents = np.gradient(route.points, axis=0) * (-1 if route.head_first else 1)

    bearings = bearings_along(program, tangents, route.places, places if route.is_track else middles[:, None])
    if not route.is_track:
        drift = serpenoid.drift_of(body, style)
        eased = polyline.blurred(bearings, round(EASING * per_cycle))
        bearings = steered(
            body, eased - drift, math.cos(drift) * per_cycle / (TURN_PER_BEND * usual_stride(program)), MOST_BEND
        )
        places = middles[:, None] + 0 * places
    elif style.waves and not any(coiling(program)):
        even = np.vander(body.places, 2)
        freedom = smooth_step(room.min(axis=1) / ROOMY - 1) if program.task.bounds.barriers else 1
        bearings += ((np.einsum("ij,kj...->ki...", even @ np.linalg.pinv(even), bearings) - bearings).T * freedom).T
    result = np.linspace(program.first, program.last, len(times))
    result[:, body.angles] = with_wave(program, bearings, wave + 1j * varied(program), choice[3:])
    result[:, body.centre] = np.stack([np.interp(places, route.places, x) @ body.shares for x in route.points.T], -1)
    return program.pinned(result, max(1.0, per_cycle))


def _through_poses(
    program: Program, route: Route, middles: Floats, turns: Floats, fade: Floats, hurry: float
) -> tuple[Floats, Floats, Floats]:
    """The middle's places, the wave's cycles and its size, changed to meet the start and the key poses in stride."""
    body, style, steps, held = program.body, program.task.style, np.arange(program.steps + 1), program.held
    poses = np.array([program.first, *(pose for _, pose in program.keys)])
    wave = serpenoid.wave_of(body, style).angles
    angles = np.pad(body.bends(poses)[:, body.material.stroke_axis(style.stroke)[0]], ((0, 0), (1, 0))).cumsum(axis=1)
    parts = angles @ np.linalg.pinv(np.array([wave.imag, wave.real, body.places, body.places**0]))
    sizes, phases = np.hypot(parts[:, 0], parts[:, 1]), -np.arctan2(parts[:, 1], parts[:, 0]) / math.tau
    if not (program.keys or (style.waves and sizes[0] > PHASED)):
        return middles, turns, fade

    apart = np.linalg.norm(route.points - poses[:, None, body.centre], axis=-1)
    own = route.places[(apart + (np.abs(route.places - middles[held[:-1], None]) > 1)).argmin(axis=1)]
    known = np.maximum.accumulate([*own, middles[-1] + own[0] - middles[0]])
    beats = route.beats(program)
    passed = np.interp(known + 0.5, route.places, beats)
    passed[-1] += max(known[-1] + 0.5 - route.places[-1], 0) / usual_stride(program)
    cycles = [phases[0]]
    for leg, more in enumerate(hurry * np.diff(passed), 1):
        cycles.append(cycles[-1] + more)
        if leg < len(poses) and sizes[leg] > PHASED:
            cycles[-1] += math.remainder(phases[leg] - cycles[-1], 1)
            cycles[-1] += cycles[-1] < cycles[-2]
    turns = np.interp(steps, held, cycles)
    lacking = (1 - sizes.clip(max=1)) * (1 - smooth_step(1.5 * np.abs(turns[:, None] - cycles[:-1])))
    places = np.append(route.places - 0.5, route.places[-1])
    beats = np.append(beats, beats[-1] + 0.5 / usual_stride(program))
    return np.interp(np.interp(steps, held, passed), beats, places), turns, 1 - lacking.max(axis=1)
