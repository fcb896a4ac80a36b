"""Small problems, one for each way through the solver, and their motions, found once for all tests."""

from functools import cache

from bodies import shifted, straight, wave

from undula import Gait, Maneuver, Model, Reach, solve

RIGID, ELASTIC = Model(bend=1e-3, rigid=True), Model(bend=1e-3)

TRIPS = {
    "reach": Reach(wave(7), shifted(wave(7, phase=2), 0.8, 0.2), model=RIGID, steps=30),
    "gait": Gait(wave(7), (0.6, 0), model=ELASTIC, steps=24),
    "maneuver": Maneuver(wave(7), (0.4, 0.2), 60, model=RIGID, steps=30),
    "open steps": Reach(straight(7), shifted(straight(7), 0, 0.3), model=ELASTIC),
    "open stride": Gait(wave(7), model=RIGID, steps=40),
    "long": Reach(straight(7), shifted(straight(7), 6), model=RIGID, steps=200),
    "dense": Reach(wave(100), shifted(wave(100, phase=1), 0.3), model=RIGID, steps=20),
}


@cache
def found(name):
    return solve(TRIPS[name], threads=1)
