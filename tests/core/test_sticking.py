"""The search under dry friction, where parts of a body stick."""

from dataclasses import replace

import numpy as np
import pytest

import undula
from undula import Friction, Gait, Maneuver, Model, Reach

RIGID, LINE, SCALES = Model(rigid=True), np.linspace([0, 0], [1, 0], 8), Friction(1, 1.5, 2)


def check_crawls(motion, medium):
    """Its shapes alone take the body to the same places."""
    assert motion.solved, motion.message
    assert undula.lift(motion.points, model=RIGID, medium=medium).points == pytest.approx(motion.points, abs=1e-4)


def test_a_gait_holds_on_with_a_part_and_so_beats_the_wave_that_suits_drag():
    gait = Gait(LINE, move=(-0.2, 0), model=RIGID, medium=SCALES)
    motion = undula.solve(gait)
    check_crawls(motion, SCALES)
    wave = undula.solve(Gait(LINE, move=(-0.2, 0), model=Model(rigid=True, anisotropy=0.5)))
    assert motion.cost_per_distance < 0.6 * undula.lift(wave.points, model=RIGID, medium=SCALES).cost_per_distance
    assert motion.cost_per_distance > SCALES.forward  # what sliding there would cost
    speeds = np.linalg.norm(np.diff(motion.points, axis=0), axis=-1)
    assert np.median(speeds.min(axis=1) / speeds.max(axis=1)) < 0.1

    finer = undula.solve(replace(gait, steps=2 * (len(motion.points) - 1)), guess=motion)
    assert motion.energy_error < 0.01
    assert finer.energy == pytest.approx(motion.energy, rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(
    "medium", [Friction(1, 1, 1), Friction(2, 2, 1), Friction(1, 1.5, 2, load=1)], ids=["even", "skids", "loaded"]
)
@pytest.mark.parametrize("kind", ["reach", "stride", "maneuver"])
def test_every_kind_of_problem_is_solved(kind, medium):
    given = {"model": RIGID, "medium": medium}
    problem = {
        "reach": Reach(LINE, LINE + np.array([-0.3, 0.1]), **given),
        "stride": Gait(LINE, **given),
        "maneuver": Maneuver(LINE, move=(-0.1, 0), turn=45, **given),
    }[kind]
    check_crawls(undula.solve(problem), medium)


@pytest.mark.slow
def test_the_two_solvers_agree():
    gait = Gait(LINE[::2], move=(-0.1, 0), model=RIGID, medium=SCALES, steps=16)
    motion = undula.solve(gait, solver="trust-constr")
    check_crawls(motion, SCALES)
    assert undula.solve(gait, guess=motion).energy == pytest.approx(motion.energy, rel=0.01)
