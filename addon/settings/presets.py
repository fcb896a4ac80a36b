# SPDX-License-Identifier: GPL-3.0-or-later
"""The preset menu. A preset only fills settings, so each of them stays editable."""

from typing import Any

import numpy as np

import undula
from undula.model import Preset

from . import acting

BEND_PER_STIFFNESS = 1e-4
FEWEST_POINTS = 25  # of a body that is meant to look smooth
HEAVY, MOMENTUM = ("SNAKE", "SAND_SWIMMER", "SIDEWINDER", "EEL", "FISH", "SHARK", "WHALE"), 0.85
SKIN_GRIP = 125  # as `Skeleton.from_skin` has by default
SYMMETRIES: dict[str, Any] = {"AUTO": "either", "TOGETHER": "together", "ALTERNATING": "alternating", "NONE": None}

ITEMS = (
    ("SNAKE", "Snake", "Winds over ground that it grips well", 0),
    ("SAND_SWIMMER", "Sand Swimmer", "A slender snake that swims through sand in many short waves", 1),
    ("SIDEWINDER", "Sidewinder", "Goes sideways over sand, and lifts its loops from one track to the next", 10),
    ("EEL", "Eel", "Swims with a calm head and a wave that grows towards the tail", 2),
    ("FISH", "Fish", "Swims like a trout, with a steady head and quick beats of its tail", 7),
    ("SHARK", "Shark", "Cruises with a stiff front and long sweeps of its tail", 8),
    ("WHALE", "Whale", "Beats its tail up and down, as a dolphin does too", 9),
    ("NEMATODE", "Nematode", "A stout little worm that crawls in its own groove", 3),
    ("SPERM", "Sperm Cell", "A head that is pushed by a thin, beating tail", 4),
    ("PURCELL", "Purcell's Swimmer", "Three stiff links in a thick fluid", 5),
    ("PLAIN", "Plain", "An even body with no style and no limits: the bare least-dissipation motion", 6),
)
SHAPES = (
    *(
        (key, name, f"The outline of the {name} preset", value)
        for key, name, _, value in ITEMS[:-2]
        if key != "SIDEWINDER"
    ),
    ("EVEN", "Even", "As thick at the ends as in the middle", 5),
    ("CURVE", "Start Curve", "The radius of the start curve's points (Alt S), and its bevel if it has one", 6),
)
STROKES = (
    ("AUTO", "Auto", "The way that the body bends more easily", 0),
    ("SIDEWAYS", "Sideways", "From side to side, like a fish", 1),
    ("VERTICAL", "Up and Down", "Like a whale. On Auto, this takes the motion into space", 2),
)
SIDES = (
    ("AUTO", "Auto", "The side on which the goal lies, or to which the path leads off", 0),
    ("LEFT", "Left", "To the creature's own left", 1),
    ("RIGHT", "Right", "To the creature's own right", 2),
)

_PLAIN = Preset(rigid=True, thickness=0.02, limits=undula.Limits(), points=FEWEST_POINTS)


def named(key: str) -> Preset:
    """Return the library's preset behind an item of either menu."""
    return _PLAIN if key in ("PLAIN", "EVEN") else undula.presets.ALL[key.lower()]


def fill(creature: Any, context: Any = None) -> None:
    """Set the body, the style and the limits from the creature's preset."""
    preset: Any = named(creature.preset)
    creature.grip = 1 / preset.anisotropy
    creature.stiffness = preset.bend / BEND_PER_STIFFNESS
    creature.vertical_stiffness = (preset.vertical_bend or preset.bend) / preset.bend
    creature.twist_stiffness = (preset.twist or preset.bend) / preset.bend
    creature.flatness, creature.upright = preset.vertical_drag, preset.upright
    creature.belly_down = creature.preset in acting.SWIMMERS
    creature.stretchy, creature.stretch_resistance = not preset.rigid, preset.strain
    creature.thickness = 200 * np.max(preset.thickness)
    creature.sidewind = preset.medium is not None
    creature.shape = "SNAKE" if creature.sidewind else creature.preset if np.ptp(preset.thickness) else "EVEN"
    creature.measure_skin = True  # after those two, which untick it
    creature.rig.clear_fins = True
    creature.waves, creature.beats, creature.steady_head = preset.waves or 0, preset.beats or 0, preset.steady_head
    creature.amplitude, creature.stroke = preset.amplitude or (), (preset.stroke or "auto").upper()
    creature.head_first, creature.solid = preset.limits.head_first, preset.limits.solid
    creature.limit_curvature = preset.limits.max_curvature is not None
    creature.max_curvature = float(np.min(preset.limits.max_curvature or creature.max_curvature))
    creature.point_count = preset.points if preset.points < FEWEST_POINTS else 0
    creature.momentum = MOMENTUM * (creature.preset in HEAVY)
    acting.fill(creature)
    if creature.moves == "SKELETON":
        fill_skeleton(creature)


def fill_skeleton(creature: Any) -> None:
    """Set the look of a whole skeleton, which is the same for every animal: its build does the rest."""
    look: Any = undula.presets.SWIMMER
    creature.grip, creature.stiffness = SKIN_GRIP, 1
    creature.symmetry = next(key for key, name in SYMMETRIES.items() if name == look.symmetry)
    creature.neutral, creature.upright, creature.steady_head = look.neutral, look.upright, look.steady_head
    creature.beats, creature.head_first, creature.solid = look.beats or 0, look.limits.head_first, look.limits.solid
    creature.momentum, creature.bank, creature.use_tilt = MOMENTUM, acting.SWIMMERS["SHARK"][0], True
