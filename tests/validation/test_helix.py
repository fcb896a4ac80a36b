from validation import helix


def test_the_search_finds_a_helix_that_beats_the_plane_once_a_head_takes_the_torque(reported):
    result = reported(helix, helix.measure(points=9, steps=32, cases=helix.CASES[-1:], effort=0.25), [True, True])
    gait = result.spatial[helix.CASES[-1]]
    assert helix.roundness(result.planar) < 1e-6
    assert helix.roundness(gait) > 0.6
    assert helix.handedness(gait) > 0.9
    assert gait.cost_per_distance < 0.95 * result.planar.cost_per_distance
