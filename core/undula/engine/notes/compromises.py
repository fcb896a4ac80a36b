"""Notes on the wishes of a style that a motion does not meet: which gave way, to what, and by how much.

They name a wish as the sidebar does, and as `Model` does where that differs.
"""

import math
from dataclasses import replace

import numpy as np

from ...geometry.arrays import Floats
from ...task import FollowTask, GaitTask
from ..program import serpenoid
from ..program.program import Program
from .cruising import Cruise, cruise_of, waves_in

SWING, BEND_LIMIT = "Swing (amplitude)", "the curvature limit"
PARTS = {"head": (0, 0.15), "middle": (0.35, 0.65), "tail": (0.75, 1)}
# What passes unremarked.
SWING_SHARE, SWING_ANGLE = 0.25, math.radians(4.5)
STEADYING = math.radians(10)  # that a steady head takes off the swing, as it is meant to
BEATS_SHARE, WAVES_SHARE = 0.12, 0.2
UNSETTLED = 3.0  # times as much on a short trip, where setting off and arriving change any wave
FAINT = 1e-3  # of the dissipation
AT_LIMIT = 0.8  # of max_curvature, since a limit's cost sets in before it


def compromises(program: Program, motion: Floats) -> tuple[str, ...]:
    return _of_style(program, motion) + _of_fluid(program, motion)


def _of_fluid(program: Program, motion: Floats) -> tuple[str, ...]:
    if not program.body.material.spheres:
        return ()
    rates = program.body.rates(motion)
    note = (
        f"The fluid takes under {FAINT:.1%} of the dissipation, so bend and strain chose this stroke. Among spheres "
        "they do not shrink with the scene: lower them, or draw the body in radii."
    )
    return (note,) if rates.outer.sum() < FAINT * (rates.inner + rates.outer).sum() else ()


def _of_style(program: Program, motion: Floats) -> tuple[str, ...]:
    style = program.task.style
    if style.cycle and style.beats and style.beats * style.cycle.stride < 1 - BEATS_SHARE:
        found = 1 / style.cycle.stride
        return (
            f"Beats gave way to the joints' ranges: there are {found:.3g} in a body length, not {style.beats:.3g}.",
        )
    if not style.waves or program.body.edges < 3 or not (seen := cruise_of(program, motion)):
        return ()
    notes = (each(program, seen) for each in (_swing, _steady_head, _beats, _waves))
    return tuple(note for note in notes if note)


def _swing(program: Program, seen: Cruise) -> str | None:
    """For the part of the body that is furthest off."""
    style = program.task.style
    if not style.amplitude:
        return None
    found, asked = (_by_part(program, each) for each in (seen.swings, style.amplitude.at(program.body.places)))
    misses = {part: _miss(found[part], asked[part]) for part in PARTS}
    if is_steadied := style.steady_head and found["head"] < asked["head"]:
        misses["head"] *= asked["head"] - found["head"] > STEADYING
    if misses[part := max(misses, key=misses.__getitem__)] < _doubt(program, seen):
        return None
    cause = _hindrance(program, seen) or _stride_conflict(program)
    cause = cause or ("Steady Head" if is_steadied and part == "head" else "the physics")
    return f"{SWING} gave way to {cause}: the {part} {_swings_by(found[part], asked[part])}."


def _steady_head(program: Program, seen: Cruise) -> str | None:
    """A steady head takes its share off the swing, or else off that of the body behind it."""
    style, places = program.task.style, program.body.places
    free = style.amplitude.at(places)[0] if style.amplitude else _by_part(program, seen.swings)["middle"]
    found, asked = seen.swings[0], free * serpenoid.steadied(places, style.steady_head)[0]
    if not style.steady_head or found < asked or _miss(found, asked) < _doubt(program, seen):
        return None
    return f"Steady Head gave way to {_stride_conflict(program) or 'the physics'}: the nose {_swings_by(found, asked)}."


def _beats(program: Program, seen: Cruise) -> str | None:
    style = program.task.style
    if not style.beats or abs(math.log(style.beats * seen.stride + 1e-9)) < BEATS_SHARE:
        return None
    if _has_set_stride(program):
        cause = "the length of the cycle"
    elif style.amplitude and _stride_conflict(program):
        cause = SWING
    else:  # a beat goes less far than one wave is long
        cause = _hindrance(program, seen) or ("Waves" if style.beats * seen.stride < 1 else "the physics")
    return f"Beats gave way to {cause}: there are {1 / seen.stride:.3g} in a body length, not {style.beats:.3g}."


def _waves(program: Program, seen: Cruise) -> str | None:
    """Against the wanted wave by the same measure, which a swing that grows along the body would otherwise bias."""
    style, body = program.task.style, program.body
    assert style.waves
    more = seen.waves - float(waves_in(serpenoid.wave_of(body, style).angles, body))
    if abs(more) < WAVES_SHARE * max(style.waves, 1) * _doubt(program, seen):
        return None
    cause = _hindrance(program, seen) or _stride_conflict(program) or "the physics"
    return f"Waves gave way to {cause}: the body shows {max(style.waves + more, 0):.1f}, not {style.waves:.3g}."


def _by_part(program: Program, values: Floats) -> dict[str, float]:
    places = program.body.places
    return {part: float(np.interp(np.linspace(*span, 7), places, values).mean()) for part, span in PARTS.items()}


def _miss(found: float, asked: float) -> float:
    """Of a swing; 1 or more deserves a note."""
    return abs(found - asked) / max(SWING_SHARE * asked, SWING_ANGLE)


def _doubt(program: Program, seen: Cruise) -> float:
    """Beats that are asked for hold on the whole trip."""
    return 1.0 if seen.is_settled or program.task.style.beats else UNSETTLED


def _swings_by(found: float, asked: float) -> str:
    return f"swings by {math.degrees(found):.0f}° to each side, not {math.degrees(asked):.0f}°"


def _has_set_stride(program: Program) -> bool:
    return isinstance(program.task, GaitTask) and not program.task.open_stride


def _hindrance(program: Program, seen: Cruise) -> str | None:
    """A limit that the wanted wave would pass."""
    task, body = program.task, program.body
    angles = serpenoid.wave_of(body, task.style).angles
    if seen.bending > AT_LIMIT:
        return BEND_LIMIT
    sway = np.abs(angles).max() / (math.tau * (task.style.waves or 1))
    if isinstance(task, FollowTask) and not task.material.load and sway > AT_LIMIT * task.width:
        return "the Leeway (width)"
    is_squeezed = task.bounds.barriers and seen.swings.mean() < (1 - SWING_SHARE) * np.abs(angles).mean()
    return "the obstacles" if is_squeezed and not (task.style.beats or task.style.steady_head > 0.5) else None


def _stride_conflict(program: Program) -> str | None:
    """What asks for another stride than the wave has by itself."""
    style = program.task.style
    if _has_set_stride(program):
        return "the length of the cycle"
    own = serpenoid.wave_of(program.body, replace(style, beats=None)).stride
    return "Beats" if style.beats and abs(math.log(style.beats * own)) > BEATS_SHARE else None
