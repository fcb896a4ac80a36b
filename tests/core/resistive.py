"""Resistive force theory in scene coordinates, edge by edge, sharing no code with the library."""

from itertools import pairwise

import numpy as np
from bodies import edge_lengths

# Where on an edge the movement is sampled. Simpson's rule is exact for the quadratic form of the segment scheme.
RULES = {"paper": {0.5: 1}, "segment": {0: 1 / 6, 0.5: 4 / 6, 1: 1 / 6}}


def drag_matrices(pose, model):
    lengths = edge_lengths(pose)
    tangents = np.diff(pose, axis=0) / lengths[:, None]
    along = np.einsum("ei,ej->eij", tangents, tangents)
    return (model.drag * lengths)[:, None, None] * (
        np.eye(3) - along + np.reshape(model.anisotropy, (-1, 1, 1)) * along
    )


def joint_angles(pose, up):
    edges = np.diff(pose, axis=0)
    return np.arctan2(np.cross(edges[:-1], edges[1:]) @ up, (edges[:-1] * edges[1:]).sum(axis=1))


def outer_step(before, after, model):
    """The dissipation in the medium, and the net force and torque."""
    loss, wrench = 0.0, np.zeros(6)
    for place, weight in RULES[model.scheme].items():
        x, y = (pose[:-1] + place * np.diff(pose, axis=0) for pose in (before, after))
        for pose, arm in ((before, y), (after, x)):
            forces = weight / 2 * np.einsum("eij,ej->ei", drag_matrices(pose, model), y - x)
            loss += (forces * (y - x)).sum()
            wrench += np.hstack([forces, np.cross(arm, forces)]).sum(axis=0)
    return loss, wrench


def inner_step(before, after, rest, up, model):
    old, new = edge_lengths(before), edge_lengths(after)
    stretch, lengths = (new / old - 1, old) if model.scheme == "paper" else (np.log(new / old), (old + new) / 2)
    turn = (joint_angles(after, up) - joint_angles(before, up) + np.pi) % (2 * np.pi) - np.pi
    return (model.strain * rest * stretch**2).sum() + (model.bend * turn**2 * 2 / (lengths[1:] + lengths[:-1])).sum()


def assert_physical(motion, start, model, status="solved"):
    """The motion has this status, is free of net force and torque, and dissipates what it says."""
    assert motion.status == status, motion.message
    length = edge_lengths(start).sum()
    poses, rest = (motion.points - start[0]) / length, edge_lengths(start) / length
    outer, wrenches = zip(*(outer_step(*step, model) for step in pairwise(poses)), strict=True)
    inner = [inner_step(*step, rest, motion.up, model) for step in pairwise(poses)]
    steps = len(inner)

    assert np.abs(wrenches).max() < 1e-6 * np.sqrt(np.mean(outer) * np.mean(model.drag))
    np.testing.assert_allclose(motion.dissipation.outer, steps**2 * np.array(outer), rtol=1e-7, atol=1e-12)
    np.testing.assert_allclose(motion.dissipation.inner, steps**2 * np.array(inner), rtol=1e-7, atol=1e-12)
    np.testing.assert_allclose(motion.energy, steps / 2 * (sum(outer) + sum(inner)), rtol=1e-7)
    assert np.abs((edge_lengths(poses) - rest) * model.rigid).max() < 1e-9
