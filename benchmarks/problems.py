"""The problems that the benchmarks solve."""

import numpy as np

import undula
from undula.arrays import Floats


def pose(count: int, centre: complex = 0, heading: float = 0, bends: Floats | tuple[float, ...] = ()) -> Floats:
    """One unit long, with its head towards `heading`. `bends` are the amplitudes of cosines in the edges' angle."""
    places = (np.arange(count - 1) + 0.5) / (count - 1)
    angles = heading + np.pi + np.cos(np.pi * np.outer(places, np.arange(1, len(bends) + 1))) @ np.array(bends)
    points = np.r_[0, np.exp(1j * angles).cumsum()] / (count - 1)
    points += centre - (points[1:] + points[:-1]).mean() / 2
    return np.c_[points.real, points.imag]


def random_problem(seed: int) -> undula.Problem:
    """Any kind, poses and headings; up to five body lengths; anisotropy from 0.02 to 0.7; a quarter of them elastic."""
    random = np.random.default_rng(seed)
    count, anisotropy = int(random.integers(9, 26)), float(np.exp(random.uniform(np.log(0.02), np.log(0.7))))
    model = undula.Model(anisotropy=anisotropy, bend=10 ** random.uniform(-4.3, -3), rigid=bool(random.random() < 0.75))
    travel = 5 * random.random() ** 1.5 * np.exp(2j * np.pi * random.random())

    def any_pose(centre: complex) -> Floats:
        bends = random.normal(0, [0.7, 0.5, 0.35, 0.2]) * (random.random() > 0.15)
        return pose(count, centre, random.uniform(-np.pi, np.pi), bends)

    start, move, turn = any_pose(0), [travel.real, travel.imag], random.uniform(-180, 180)
    if seed % 3 == 0:
        return undula.Reach(start, any_pose(travel), model=model)
    return (undula.Gait if seed % 3 == 1 else undula.Maneuver)(start, move, turn, model=model)
