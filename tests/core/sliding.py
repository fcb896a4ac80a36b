"""A rough planar lift by least squares, step by step, sharing no code with the library."""

import numpy as np


def slid(shapes, anisotropy):
    """(K + 1, N, 2): each shape is turned and shifted to where the step to it dissipates least."""
    given = shapes[..., 0] + 1j * shapes[..., 1]
    poses = [given[0]]
    for shape in given[1:] - given[1:].mean(axis=1, keepdims=True):
        before, centre = poses[-1], poses[-1].mean()
        after = shape * np.exp(1j * np.angle(np.vdot(shape, before - centre))) + centre
        edges = np.diff(before + after) / 2
        moves = np.stack([before * 0 + 1, before * 0 + 1j, 1j * ((before + after) / 2 - centre), before - after], 1)
        local = (moves[1:] + moves[:-1]) / 2 * (edges.conj() / np.sqrt(abs(edges)))[:, None]
        rows = np.vstack([np.sqrt(anisotropy) * local.real, local.imag])
        x, y, turn = np.linalg.lstsq(rows[:, :3], rows[:, 3], rcond=None)[0]
        poses.append((after - centre) * np.exp(1j * turn) + centre + x + 1j * y)
    return np.stack([np.real(poses), np.imag(poses)], axis=-1)


def travel(poses):
    return np.linalg.norm(poses[-1].mean(axis=0) - poses[0].mean(axis=0))
