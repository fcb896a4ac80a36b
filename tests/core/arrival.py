"""Whether a motion ends where a level problem asks, judged from its points alone."""

import numpy as np
from bodies import centre, edge_lengths, rotation
from numpy.testing import assert_allclose
from resistive import assert_physical

Z = np.array([0.0, 0.0, 1.0])


def travel(motion):
    return centre(motion.points[-1]) - centre(motion.points[0])


def assert_arrives(motion, problem):
    start, (first, last) = problem.start, motion.points[[0, -1]]
    assert motion.periodic == (problem.kind == "gait")
    assert motion.points.shape == ((problem.steps or motion.steps) + 1, len(start), 3)
    if problem.kind == "reach":
        assert np.array_equal([first, last], [start, problem.target])
        return

    def displaced(pose):
        move = travel(motion) if problem.move is None else problem.move
        return (pose - centre(start)) @ rotation(Z, problem.turn).T + centre(start) + move

    if problem.kind == "gait":
        pinned = np.sum if problem.pin == "total" else np.asarray
        assert_allclose(centre(first), centre(start), atol=1e-7)
        assert_allclose(pinned(edge_lengths(first)), pinned(edge_lengths(start)), atol=1e-7)
        assert_allclose(last, displaced(first), atol=1e-7)
        return
    assert np.array_equal(first, start)
    weights = np.pad(edge_lengths(last), (0, 1)) + np.pad(edge_lengths(last), (1, 0))
    here, there = (np.average(pose, weights=weights, axis=0) for pose in (last, displaced(start)))
    assert_allclose(here, there, atol=1e-7)
    arms, wanted = last - here, displaced(start) - there
    best_turn = np.arctan2(weights @ np.cross(wanted, arms) @ Z, weights @ (wanted * arms).sum(axis=1))
    assert abs(best_turn) < 1e-6


def assert_answers(motion, problem, status="solved"):
    assert_physical(motion, problem.start, problem.model, status)
    assert_arrives(motion, problem)
