"""A request that cannot be met is refused with its cause, its key, and the index of the pose or obstacle at fault."""

import numpy as np
import pytest
from bodies import from_headings, shifted, straight

from undula import Disc, Follow, Gait, InputError, Limits, Maneuver, Model, Reach, Wall, solve

BODY, GOAL, KEY = straight(13), shifted(straight(13), 4), shifted(straight(13), 2)
KINKED, COILED = from_headings([0] * 6 + [1.5] * 6), from_headings(np.linspace(0, 7, 12))
PATH, FAR = [(0, 0), (3, 0)], Disc((0, 9), 0.1)
SLIPPERY = Model(anisotropy=1, rigid=True)
PEN = Wall([(2.5, -1), (5, -1), (5, 1), (2.5, 1), (2.5, -1)], name="Pen")


def trip(start=BODY, target=GOAL, via=(), **limits):
    return Reach(start, target, via=via, limits=Limits(**limits))


def among(obstacle, **given):
    return trip(obstacles=[FAR, obstacle], radius=0.03, **given)


REFUSALS = [
    (lambda: trip(KINKED, max_curvature=10), "start", None, "curvature of 18 at 50%"),
    (lambda: trip(target=KINKED, max_curvature=10), "target", None, "max_curvature is 10"),
    (lambda: trip(via=[KEY, KINKED], max_curvature=10), "via", 1, "pose 2 has a curvature"),
    (lambda: trip(COILED, radius=0.03), "start", None, "overlaps itself"),
    (lambda: trip(via=[COILED], radius=0.03), "via", 0, "pose 1 overlaps itself"),
    (lambda: trip(via=[KEY, 1000 * KEY]), "via", 1, "pose 2 is 1e+03 times as long"),
    (lambda: trip(via=[KEY, shifted(KEY, 2000)]), "via", 1, "the most is 1000"),
    (lambda: trip(via=[KEY, [(0, 0)]]), "via", 1, "pose 2"),
    (lambda: among(Disc((-0.5, 0.12), 0.1)), "limits.obstacles", 1, "obstacle 2 overlaps the start"),
    (lambda: among(Disc((3.5, 0), 5e-3, "Pin")), "limits.obstacles", 1, "'Pin' overlaps the target"),
    (lambda: among(Wall([(1.5, -1), (1.5, 1)]), via=[KEY]), "limits.obstacles", 1, "overlaps key pose 1"),
    (lambda: among(PEN), "limits.obstacles", 1, "'Pen' encloses the target but not the start"),
    (lambda: among({"centre": (0, 5)}), "limits.obstacles", 1, "needs a 'centre' and a 'radius'"),
    (lambda: among({"center": (0, 5), "radius": 1}), "limits.obstacles", 1, "did you mean 'centre'"),
    (lambda: among({"centre": (0, 5), "radius": -1}), "limits.obstacles", 1, "bad radius"),
    (lambda: Reach(BODY, head=(0, 9), limits=Limits(obstacles=[FAR])), "limits.obstacles", 0, "the head's goal"),
    (lambda: Follow([(0, 0), (0, 9)], 1, limits=Limits(obstacles=[FAR])), "limits.obstacles", 0, "the path's end"),
    (lambda: trip(solid=True), "limits.solid", None, "needs model.thickness"),
    (lambda: trip(radius=[0.01, 0.02]), "limits.radius", None, "one per point"),
    (lambda: Reach(BODY), "target", None, "is missing"),
    (lambda: Reach(BODY, GOAL, head=(1, 0)), "target", None, "use one"),
    (lambda: Reach(BODY, GOAL, via=[KEY], times=(0.2, 0.5)), "times", None, "1 key poses"),
    (lambda: Reach(BODY, GOAL, via=[KEY], times=(1,)), "times", None, "between 0 and 1"),
    (lambda: Reach(BODY, GOAL, via=[KEY, KEY], times=(0.5, 0.2)), "times", None, "must rise"),
    (lambda: Reach(BODY, GOAL, via=[KEY], steps=3), "steps", None, "at least 4"),
    (lambda: Reach(BODY, GOAL, model=Model(waves=4)), "model.waves", None, "more than 16 points"),
    (lambda: Reach(BODY, GOAL, model=SLIPPERY), "model.anisotropy", None, "no grip"),
    (lambda: Reach(BODY, head=(2, 0), model=SLIPPERY), "model.anisotropy", None, "no grip"),
    (lambda: Gait(BODY, (0.1, 0), model=SLIPPERY), "model.anisotropy", None, "no grip"),
    (lambda: Maneuver(BODY, (0.1, 0), model=SLIPPERY), "model.anisotropy", None, "no grip"),
    (lambda: Follow(PATH, 0.2, model=SLIPPERY), "model.anisotropy", None, "no grip"),
    (lambda: Follow(PATH, 0.02, limits=Limits(radius=0.04)), "width", None, "narrower than the body"),
    (lambda: Follow(PATH, 0.2, length=4), "path", None, "must be longer"),
    (lambda: Follow(PATH, 0.2, start=BODY, length=1), "length", None, "taken from the start"),
    (lambda: Follow(PATH, 0.2, start=BODY, points=9), "points", None, "taken from the start"),
    (lambda: Follow([(-1, 0), (0, 0)], 0.2, start=BODY), "path", None, "already is"),
    (lambda: Follow([(0, 0), (0.2, 0), (0, 0.2)], 0.2, start=BODY, closed=True), "path", None, "shorter than the body"),
    (lambda: Follow(PATH, 0.2, times=(0, 0.5, 1)), "times", None, "2 points"),
    (lambda: Follow([*PATH, (0, 3)], 0.2, times=(0, 0.5, 1), closed=True), "times", None, "closed path"),
]


@pytest.mark.parametrize(("make", "key", "index", "cause"), REFUSALS, ids=[f"{row[1]} {row[3]}" for row in REFUSALS])
def test_the_culprit_is_named(make, key, index, cause):
    with pytest.raises(InputError) as caught:
        solve(make())
    assert (caught.value.key, caught.value.index) == (key, index)
    assert cause in caught.value.cause


def test_trust_constr_needs_a_guess_for_key_poses():
    with pytest.raises(InputError, match="key poses") as caught:
        solve(trip(via=[KEY]), solver="trust-constr")
    assert caught.value.key == "guess"


def test_a_key_pose_after_a_held_one_is_named_by_its_own_place():
    coiled, limits = shifted(from_headings(np.linspace(0, 5, 8)), 0.5), Limits(max_curvature=3)
    with pytest.raises(InputError) as caught:
        solve(Reach(straight(9), shifted(straight(9), 1), via=[straight(9), coiled], limits=limits))
    assert (caught.value.key, caught.value.index) == ("via", 1)


def test_a_gait_that_stands_still_cannot_do_so_in_an_obstacle():
    with pytest.raises(InputError, match="overlaps the start"):
        solve(Gait(straight(9), (0, 0), limits=Limits(obstacles=[Disc(straight(9)[4], 0.1)])))
