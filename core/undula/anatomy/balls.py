"""Balls that stand for the skin in contact."""

import heapq

import numpy as np

from ..geometry.arrays import Floats, Ints
from .skin import Skin

MOST_BALLS = 128
SAMPLES = 4000
FEWEST_SAMPLES = 6  # of a ball
CLOSE = 0.004  # in lengths: a ball that is this near to its skin is not split


def balls_of(skin: Skin, owners: Ints, length: float) -> dict[int, Floats]:
    """Rows (x, y, z, radius) for each of the `owners` that has skin.

    The skin under the ball that fits worst is halved, again and again. So a round trunk keeps a few large balls, and
    a flat fin gets many small ones.
    """
    points, holders = _samples(skin, owners)
    heap: list[tuple[float, int, int, Floats, Floats, Floats]] = []

    def add(bone: int, cluster: Floats, number: int) -> None:
        ball, misfit, along = _fitted(cluster)
        is_split = misfit > CLOSE * length and len(cluster) >= 2 * FEWEST_SAMPLES
        heapq.heappush(heap, (-misfit * len(cluster) ** 0.25 * is_split, number, bone, ball, cluster, along))

    for bone in np.unique(holders).tolist():
        add(bone, points[holders == bone], -bone)
    while len(heap) < MOST_BALLS and heap[0][0] < 0:
        number = 2 * len(heap)
        _, _, bone, _, cluster, along = heapq.heappop(heap)
        order, cut = along.argsort(), np.clip((along < 0).sum(), FEWEST_SAMPLES // 2, len(along) - FEWEST_SAMPLES // 2)
        add(bone, cluster[order[:cut]], number)
        add(bone, cluster[order[cut:]], number + 1)
    rows = np.array([entry[3] for entry in heap])
    rows[:, 3] = rows[:, 3].clip(CLOSE * length / 2)
    bones = np.array([entry[2] for entry in heap])
    return {bone: rows[bones == bone] for bone in np.unique(bones).tolist()}


def _fitted(points: Floats) -> tuple[Floats, float, Floats]:
    """The ball, how far it and the skin stand out of each other, and the points' places along their longest way."""
    mean = points.sum(axis=0) / len(points)
    arms = points - mean
    axes = np.linalg.eigh(arms.T @ arms)[1]
    places = arms @ axes
    least, most = places.min(axis=0), places.max(axis=0)
    places -= (least + most) / 2
    distances = np.sqrt((places**2).sum(axis=1))
    radius = distances.sum() / len(points)
    misfit = max(distances.max() - radius, radius - (most - least).min() / 2)
    return np.append(mean + axes @ (least + most) / 2, radius), misfit, places[:, 2]


def _samples(skin: Skin, owners: Ints) -> tuple[Floats, Ints]:
    """Points spread evenly over the skin, and the part that holds most of each."""
    totals, steps = skin.faces.areas.cumsum(), np.arange(SAMPLES) + 0.5
    corners = skin.triangles[np.searchsorted(totals, steps / SAMPLES * totals[-1])]
    square = np.outer(steps, [0.7548776662466927, 0.5698402909980532]) % 1  # Roberts' sequence
    folded = np.where(square.sum(axis=1, keepdims=True) > 1, 1 - square, square)
    shares = np.c_[folded, 1 - folded.sum(axis=1)]
    parts = np.unique(owners)
    weights = (parts[:, None] == owners) @ skin.weights
    holders = (weights[:, corners] * shares).sum(axis=2).argmax(axis=0)
    return np.einsum("ij,ijk->ik", shares, skin.vertices[corners]), parts[holders]
