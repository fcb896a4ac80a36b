"""A tabby cat with its rig and weights. It faces -Y, and stands on the origin."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from ....geometry.arrays import Floats, smooth_step
from .. import shells
from ..shells import Shell, Tissue
from .blobs import Blob, skin_round
from .rigged import Animal, bead, chained, rounded

# Joints as (x, y, z, radius) in centimetres, with the nose near y = 0.
BACK = np.array([(0, 45.5, 23.5, 4.6), (0, 38.5, 23.2, 4.9), (0, 32, 22.7, 5.1), (0, 25.5, 22.3, 5.5),
                 (0, 17, 23, 5.2), (0, 11, 28, 3.3), (0, 5.5, 30.5, 3.6)])  # fmt: skip
TAIL = np.array([(0, 49.5, 25.3, 1.6), (0, 57, 25.8, 1.5), (0, 64.5, 27.3, 1.5), (0, 71.5, 30, 1.5),
                 (0, 77.5, 34.5, 1.4)])  # fmt: skip
FORE = np.array([(3.7, 17.5, 21.5, 2.7), (3.8, 20, 12.8, 2), (3.6, 18.6, 3.8, 1.4), (3.6, 17.4, 1.6, 1.3)])
HIND = np.array([(3.5, 45, 21.8, 3.9), (4.1, 41.5, 13.6, 2.5), (4, 48, 7.4, 1.35), (4, 46.4, 1.6, 1.3)])
SKULL = Blob(np.array([0, 7.4, 30.3, 4.5]), np.array([0, 6, 30.1, 4.5]), (1.15, 1, 0.97))
MUZZLE = Blob(np.array([-0.7, 2.1, 28.4, 1.5]), np.array([0.7, 2.1, 28.4, 1.5]))
EAR = Blob(np.array([2.9, 7.2, 33.2, 2.2]), np.array([4.3, 6.8, 37.3, 0.85]), (1, 0.65, 1))
STEP, BLEND = 0.65, 0.45  # the side of a face, and the width of the fillet between two blobs
SOFT = 0.9  # a bone's weight falls by e over this distance
MOST_WEIGHTS = 4  # which is what game engines take


def cat(length: float = 1.0) -> Animal:
    """Its length runs from the nose to the tip of the tail."""
    chains = [
        (None, ["Hips", "Waist", "Ribs", "Chest", "Neck", "Head"], BACK),
        ("Hips", [f"Tail.{number}" for number in range(1, len(TAIL))], TAIL),
    ]
    extras, beads = [("Head", SKULL), ("Head", MUZZLE)], [bead((0, 0.55, 29.3), (0.75, 0.5, 0.5), Tissue.MOUTH)]
    for letter, side in (("L", 1), ("R", -1)):
        mirror = np.array([side, 1, 1, 1])
        for above, names, joints in (("Chest", "Arm Forearm Hand", FORE), ("Hips", "Thigh Shin Foot", HIND)):
            chains.append((above, [f"{name}.{letter}" for name in names.split()], joints * mirror))
            toes = joints[-1] * mirror
            extras.append((chains[-1][1][-1], Blob(toes, toes + np.array([0, -1.6, -0.2, 0]), (1.2, 1, 1))))
        extras.append(("Head", Blob(EAR.start * mirror, EAR.end * mirror, EAR.squash)))
        beads += [
            bead((side * 2.15, 2.35, 31.2), (1.15, 0.85, 1.05), Tissue.IRIS),
            bead((side * 2.25, 1.8, 31.2), (0.5, 0.42, 0.8), Tissue.PUPIL),
            bead((side * 3.7, 6.25, 35.4), (0.85, 0.5, 1.4), Tissue.MOUTH),
        ]
    limbs = [[Blob(*ends) for ends in pairwise(line)] for *_, line in chains]
    order = [name for _, names, _ in chains for name in names]
    blobs = [*zip(order, (blob for limb in limbs for blob in limb), strict=True), *extras]
    vertices, quads = skin_round([*limbs, *([blob] for _, blob in extras)], STEP, BLEND)
    none = np.zeros(len(vertices))
    fur = Shell(vertices, none, none, quads.tolist(), _uvs(vertices)[quads.ravel()], np.full(len(quads), Tissue.SKIN))
    shell = shells.joined([fur, *beads])

    gaps = np.full((len(shell.vertices), len(order)), np.inf)
    for name, blob in blobs:
        gaps[:, order.index(name)] = np.minimum(gaps[:, order.index(name)], blob.distance(shell.vertices))
    weights = np.exp(-gaps / SOFT)
    weights = (weights - np.sort(weights)[:, -MOST_WEIGHTS - 1, None]).clip(0)
    low, high = shell.vertices.min(axis=0), shell.vertices.max(axis=0)
    origin, scale = np.array([0, (low[1] + high[1]) / 2, low[2]]), length / (high[1] - low[1])
    return Animal(
        chained([(above, names, scale * (line[:, :3] - origin)) for above, names, line in chains]),
        replace(shell, vertices=scale * (shell.vertices - origin)),
        rounded(weights / weights.sum(axis=1, keepdims=True)),
    )


def _uvs(vertices: Floats) -> Floats:
    """The stripes run round the trunk and the tail. The paws, the belly, the bib and the muzzle are white."""
    x, y, z = vertices.T
    line = np.r_[BACK[::-1], TAIL]
    below = (np.interp(y, line[:, 1], line[:, 2]) - z) / np.interp(y, line[:, 1], line[:, 3])
    coat = 0.25 + 0.25 * below.clip(-1, 1)
    belly = smooth_step(below - 0.2) * smooth_step((3.6 - np.abs(x)) / 2.5) * smooth_step((z - 13) / 3) * (y < 47)
    muzzle = smooth_step((5.2 - np.linalg.norm(vertices - [0, 1.5, 26.5], axis=1)) / 3)
    white = np.max([belly, muzzle, smooth_step((7 - z) / 4), smooth_step((y - 74) / 4)], axis=0)
    return np.c_[(y + 1) / 82, 0.5 + (coat + white * (0.95 - coat)) / 2]
