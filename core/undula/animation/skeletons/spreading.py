"""Where only some joints of a long spine were solved, share each bend among the joints between, so that no kink shows.

Each bone is turned a little from where it was solved. Those turns make the squared curvature least, and cancel out
over each stiff piece, so that the solved joints and the tip stay in place to first order.
"""

from collections.abc import Collection

import numpy as np

from ...geometry import quaternions
from ...geometry.arrays import Floats
from ...skeleton.layout import Layout
from .poses import BonePoses, joint_vectors

IN_LINE = np.cos(np.radians(50))  # a child that turns off more sharply is a branch
FORK = 0.02  # of that cosine: two children that are so nearly alike are both branches


def spread(poses: BonePoses, soft: Collection[int]) -> BonePoses:
    """The poses with their bends shared with the fixed bones `soft`."""
    layout = poses.layout
    if not (runs := _runs(layout, soft)):
        return poses
    bends, turns = joint_vectors(poses), dict[int, Floats]()
    for run in runs:
        turns |= zip(run, np.einsum("ij,fjk->ifk", _shares(layout, run), bends[:, run]), strict=True)
    rotations = poses.rotations.copy()
    for bone, parent in enumerate(layout.parents.tolist()):
        is_fixed = layout.carriers[bone] != bone
        if bone in turns and not (is_fixed and any(bone == run[0] for run in runs)):
            rotations[:, bone] = quaternions.product(rotations[:, bone], quaternions.exp(turns[bone]))
        elif is_fixed:
            rotations[:, bone] = rotations[:, parent]
    return poses._replace(rotations=rotations)


def _runs(layout: Layout, soft: Collection[int]) -> list[list[int]]:
    """Bones that follow each other in a line, with soft joints and solved ones. A hinge shares its bend with none."""
    arms = quaternions.unit(layout.tails - layout.heads)
    offsets = quaternions.unit(layout.heads - layout.heads[layout.parents])
    offsets[0] = layout.body_axes[0]
    children: dict[int, dict[int, float]] = {}
    for bone, parent in enumerate(layout.parents.tolist()):
        if bone and (bone in soft or layout.free[bone].sum() > 1):
            # An imported bone's tail may point anywhere, so the heads before and after it count too.
            before, after = [arms[parent], offsets[parent]], [arms[bone], *offsets[layout.parents == bone]]
            children.setdefault(parent, {})[bone] = min(max(ways @ offsets[bone]) for ways in (before, after))
    following = {}
    for parent, straightness in children.items():
        best = [bone for bone, each in straightness.items() if each > max(IN_LINE, max(straightness.values()) - FORK)]
        if len(best) == 1:
            following[parent] = best[0]
    runs = [[bone] for bone in sorted(following.keys() - following.values())]
    for run in runs:
        while run[-1] in following:
            run.append(following[run[-1]])
    return [run for run in runs if 0 < sum(bone in soft for bone in run[1:]) < len(run) - 1]


def _shares(layout: Layout, run: list[int]) -> Floats:
    """The matrix from the bends at a run's joints to the turns of its bones."""
    count = len(run)
    lengths = np.linalg.norm(np.diff([*layout.heads[run], layout.tails[run[-1]]], axis=0), axis=1) / layout.length
    differences = np.eye(count) - np.eye(count, k=-1)  # the turns' part in the bend at each joint
    weighted = differences.T / (lengths + np.r_[lengths[0], lengths[:-1]])
    carriers = layout.carriers[run]
    held = [lengths * (carriers == each) for each in np.unique(carriers)]
    if not run[0] or carriers[0] != run[0]:  # the root, or a bone with no joint
        held.append(np.eye(count)[0])
    free = np.linalg.svd(np.array(held))[2][np.linalg.matrix_rank(np.array(held)) :].T
    result: Floats = -free @ np.linalg.solve(free.T @ weighted @ differences @ free, free.T @ weighted)
    result[:, 0] = 0  # the bend at which the run leaves its parent stays there
    return result
