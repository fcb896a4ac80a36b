# SPDX-License-Identifier: GPL-3.0-or-later
"""Make the creatures of a crowd differ, which unlike a school are solved one by one."""

from collections.abc import Iterable

from undula.animation.variation import characters

from ..settings import Creature


def vary(creatures: Iterable[Creature], amount: float = 0.5, *, seed: int = 0) -> None:
    """Give each creature a phase of its own, and scale its waves, swing and stiffness at random. Then solve them."""
    if not 0 <= amount <= 1:
        raise ValueError(f"amount must be from 0 to 1, not {amount!r}")
    crowd = list(creatures)
    for creature, character in zip(crowd, characters(len(crowd), amount, seed), strict=True):
        creature.phase = character.phase
        creature.waves *= character.waves
        creature.amplitude = [degrees * character.amplitude for degrees in creature.amplitude]
        creature.stiffness *= character.bend
