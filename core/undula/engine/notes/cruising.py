"""The wave that a solved motion shows while it cruises, measured beat by beat."""

import math
from typing import NamedTuple

import numpy as np

from ...geometry.arrays import Complexes, Floats
from ..body.base import Body
from ..program.program import Program

LAPS = 4  # of a motion that repeats, so that it has whole beats
FEWEST_STEPS = 6  # in a beat that can be measured
SETTLING = 0.6  # beats after and before a fixed pose, in which the wave sets in or dies out
SHARP_TURN = 0.7  # radians in a beat; such a beat steers, and does not cruise
WOBBLE = 0.3  # of the usual swing; less is no stroke
MOST_BEATS = 16  # that are measured; each begins halfway through the last


class Cruise(NamedTuple):
    """Each is the median of the beats."""

    swings: Floats  # the edges' amplitudes in radians, were they sines
    waves: float  # by `waves_in`
    stride: float
    bending: float  # the greatest share of max_curvature in a beat
    is_settled: bool  # or else the trip is too short to get clear of its fixed poses


def cruise_of(program: Program, motion: Floats) -> Cruise | None:
    """None if the body makes too few beats outside sharp turns."""
    body, laps = program.body, LAPS if program.periodic else 1
    axis = body.material.stroke_axis(program.task.style.stroke)[0]
    swings, moves = np.tile(body.swings(motion), (laps, 1, 1)), np.tile(np.diff(motion[:, body.centre].T).T, (laps, 1))
    turns = swings @ body.shares
    begins, ends = _beats(swings[:, axis] - turns[:, axis, None])

    # From here on, there is a row for each beat.
    steps, spans = np.arange(len(swings)), ends - begins
    shares = (np.minimum(steps + 1, ends) - np.maximum(steps, begins)).clip(0)  # of each step, within the beat
    kept = np.linalg.norm(shares @ turns, axis=1) < SHARP_TURN
    if kept.sum() < (1 if program.task.style.beats else 2):
        return None
    fixed = np.array([] if program.periodic else [0, *(step for step, _ in program.keys), program.steps])
    settled = kept & (np.abs(fixed - (begins + ends) / 2) > (0.5 + SETTLING) * spans).all(axis=1)
    shares, spans = (each[settled if settled.any() else kept] for each in (shares, spans))

    # The edges' angles, less their even turn through the beat, have this variance and this first harmonic.
    angles, weights, drifts = swings[:, axis].cumsum(axis=0), shares / spans, shares @ swings[:, axis] / spans
    times = steps - (weights @ steps)[:, None]
    variances = weights @ angles**2 - (weights @ angles) ** 2
    variances += drifts * (drifts * (weights * times**2).sum(axis=1, keepdims=True) - 2 * (weights * times) @ angles)
    phasors = weights * np.exp(1j * math.tau * times / spans)
    phasors -= weights * phasors.sum(axis=1, keepdims=True)
    waves = waves_in(phasors @ angles - drifts * (phasors * times).sum(axis=1, keepdims=True), body)

    bends = body.bends(motion[1:])[:, -2:]  # a twist is no bend
    allowed = np.diff(body.places) * np.array(program.task.bounds.max_curvature or np.inf)
    tightest = np.tile((np.linalg.norm(bends, axis=1) / allowed).max(axis=1), laps)
    others = waves, np.linalg.norm(shares @ moves, axis=1), ((shares > 0) * tightest).max(axis=1)
    typical = np.median(np.column_stack([np.sqrt(2 * variances.clip(0)), *others]), axis=0)
    return Cruise(typical[:-3], typical[-3], typical[-2], typical[-1], bool(settled.sum() > 1))


def waves_in(angles: Complexes, body: Body) -> Floats:
    """Those of a sine that is as curved for its swing. An even bend is about half a wave."""
    spans = np.diff(body.places)
    curvature = np.abs(np.diff(angles) / spans) ** 2 @ spans / spans.sum()
    swing = np.abs(angles - (angles @ body.shares)[..., None]) ** 2 @ body.shares
    waves: Floats = np.sqrt(curvature / (swing + 1e-24)) / math.tau
    return waves


def _beats(changes: Floats) -> tuple[Floats, Floats]:
    """Columns of beginnings and ends, in steps: from a reversal of the changes' main mode to the next but one."""
    directions = changes / (np.linalg.norm(changes, axis=1, keepdims=True) + 1e-12)  # lest one lash drown the wave
    mode = directions @ np.linalg.eigh(directions.T @ directions)[1][:, -1]
    clear = np.flatnonzero(np.abs(mode) > WOBBLE * mode.std())
    turns = np.flatnonzero(np.diff(mode[clear] > 0))
    before, after = clear[turns], clear[turns + 1]
    reversals = 0.5 + before + (after - before) * mode[before] / (mode[before] - mode[after])
    chosen = np.flatnonzero(reversals[2:] - reversals[:-2] >= FEWEST_STEPS)
    chosen = chosen[:: 1 + len(chosen) // MOST_BEATS, None]
    return reversals[chosen], reversals[chosen + 2]
