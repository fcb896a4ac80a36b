"""The wave of a sequence of poses, measured as one would on a film."""

import numpy as np

from .shapes import Floats, edge_angles, joint_angles


def wave_count(poses: Floats) -> float:
    """The lag in phase from head to tail, in cycles, of the strongest pattern of bending that goes round."""
    joints = joint_angles(poses)
    spectrum = np.fft.rfft(joints[:-1] - joints[:-1].mean(axis=0), axis=0)
    pattern = spectrum[np.linalg.norm(spectrum, axis=1).argmax()]
    edges = joints.shape[1] + 1
    return float(abs(np.angle(np.vdot(pattern[:-1], pattern[1:]))) * edges / (2 * np.pi))


def peak_tangent(poses: Floats) -> float:
    """The degrees by which an edge swings either way: the median over the body."""
    angles = np.unwrap(edge_angles(poses), axis=0)
    return float(np.degrees(np.median(np.ptp(angles, axis=0)) / 2))
