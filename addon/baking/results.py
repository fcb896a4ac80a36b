# SPDX-License-Identifier: GPL-3.0-or-later
"""What a creature keeps of a solve: a row for its motion and for each alternative, and the one that was chosen."""

import json
from contextlib import suppress

import numpy as np

import undula
from undula.animation.beats import count_cycles

from ..errors import SceneError
from ..reading import trips
from ..settings import Creature, packing
from ..settings.rows import Result


def record(creature: Creature, motion: undula.Motion, model: undula.Model) -> None:
    """Replace the creature's rows with those of a motion that was just baked."""
    motions = [motion, *(each for each in motion.alternatives if each.solved)]
    creature.results.clear()
    creature.result_index = 0
    for each in motions:
        row = creature.results.add()
        row.cost, row.style_cost, row.cycles = each.energy, each.style_cost, count_cycles(each)
        row.in_space, row.slip = each.normals is not None or bool(each.skeleton), each.residuals.get("slip", -1)
        row.trip = trips.record(creature, each)
        rates = np.array([each.dissipation.inner, each.dissipation.outer])
        row.rates = json.dumps([[float(f"{rate:.4g}") for rate in part] for part in rates])
        if len(motions) > 1:  # a lone motion is in `creature.solution` already
            row.solution = packing.pack(each, model)


def cheaper(creature: Creature) -> tuple[int, float] | None:
    """Return the index of the cheapest row and the share that it saves, if that is more than a trifle."""
    if not all(row.is_property_set("style_cost") for row in creature.results):  # from an older file
        return None
    costs = [row.cost + row.style_cost for row in creature.results]
    if creature.result_index < len(costs) and min(costs) < 0.99 * costs[creature.result_index]:
        return costs.index(min(costs)), 1 - min(costs) / costs[creature.result_index]
    return None


def shown(creature: Creature) -> Result | None:
    """Return the row of the motion that is baked."""
    return creature.results[creature.result_index] if creature.result_index < len(creature.results) else None


def choice(creature: Creature) -> undula.Motion | None:
    """Return the motion that was chosen for a creature, if there is one that can be read."""
    with suppress(SceneError):
        return packing.unpack(creature.choice)[0] if creature.choice else None
    return None


def keep_choice(creature: Creature, motion: undula.Motion | None) -> None:
    creature.choice = packing.pack(motion, undula.Model()) if motion else ""
