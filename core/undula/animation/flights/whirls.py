"""An arm that swings all the way round passes the half turn that no joint can. So it gets several joints in a row."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...geometry import quaternions
from ...geometry.arrays import Floats, Ints
from ...skeleton import Bone

WHIRLING = np.radians(160)
LINKS = 3  # the bones without mass that come before such an arm


def whirls(rotations: Floats, parents: Ints) -> Ints:
    """The bones that turn too far on their parents, in frames of rotations in the world."""
    return np.flatnonzero((np.abs((rotations * rotations[:, parents]).sum(axis=-1)) < np.cos(WHIRLING / 2)).any(axis=0))


def linked(bones: Sequence[Bone], rotations: Floats, whirling: Sequence[int]) -> tuple[list[Bone], Floats, Ints]:
    """The bones and their rotations with the links among them, and the new place of each of the old."""
    found: list[Bone] = []
    columns: list[Floats] = []
    places: list[int] = []
    for index, bone in enumerate(bones):
        parent = None if bone.parent is None else places[bone.parent]
        if parent is not None and index in whirling:
            bone = replace(bone, range=None, limits=None)
            for part in _parts(quaternions.product(quaternions.inverse(columns[parent]), rotations[:, index])):
                found.append(Bone(bone.name, parent, bone.head, bone.tail, mass=0, bend=float(np.min(bone.bend))))
                columns.append(quaternions.product(columns[parent], part))
                parent = len(found) - 1
        places.append(len(found))
        found.append(replace(bone, parent=parent))
        columns.append(rotations[:, index])
    return found, np.stack(columns, axis=1), np.array(places)


def _parts(turns: Floats) -> list[Floats]:
    """Two halves of the way to a fixed turn that is never opposite to any of these, and half of the rest."""
    turns = quaternions.aligned(turns)
    axes = np.linalg.eigh(turns.T @ turns)[1].T
    middles = np.concatenate([axes, -axes, turns])
    middle = middles[(middles @ turns.T).min(axis=1).argmax()]
    half = np.tile(quaternions.exp(quaternions.log(quaternions.shorter(middle)) / 2), (len(turns), 1))
    return [half, half, quaternions.exp(quaternions.log(quaternions.product(quaternions.inverse(middle), turns)) / 2)]
