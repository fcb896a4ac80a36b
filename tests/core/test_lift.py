"""The motion that given shapes produce."""

import numpy as np
import pytest
from bodies import centre, edge_lengths, from_headings, rotation, seeded, similarities, wave
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose
from resistive import assert_physical, joint_angles

from undula import Gait, Model, lift, solve

Z = np.array([0.0, 0.0, 1.0])
SCHEMES = ["segment", "paper"]


def cycle(count=9, amplitude=0.6, steps=24):
    """One period of a wave that runs from head to tail."""
    return np.array([wave(count, amplitude, phase) for phase in np.linspace(0, 2 * np.pi, steps + 1)])


def stride(motion):
    return centre(motion.points[-1]) - centre(motion.points[0])


@pytest.mark.parametrize("scheme", SCHEMES)
def test_the_shapes_are_kept_and_the_medium_exerts_no_net_force(scheme):
    shapes = cycle(5) * np.linspace(3, 3.6, 25)[:, None, None]
    model = Model(scheme=scheme, drag=[4, 1, 2, 1], anisotropy=[1, 0.5, 0.1, 0.2], bend=[1, 2, 3], strain=[1, 2, 3, 4])
    motion = lift(shapes[..., :2], model=model)
    assert_physical(motion, shapes[0], model)
    assert np.array_equal(motion.points[0], shapes[0])
    assert_allclose(edge_lengths(motion.points), edge_lengths(shapes), rtol=1e-12)
    for pose, shape in zip(motion.points, shapes, strict=True):
        assert_allclose(joint_angles(pose, Z), joint_angles(shape, Z), atol=1e-12)


@pytest.mark.parametrize("scheme", SCHEMES)
@seeded(20)
@given(
    turns=arrays(float, (6, 5), elements=st.floats(-0.25, 0.25), fill=st.nothing()),
    lengths=arrays(float, (6, 5), elements=st.floats(0.8, 1.2), fill=st.nothing()),
    anisotropy=st.floats(0.02, 1),
)
def test_scallop_theorem(scheme, turns, lengths, anisotropy):
    stroke = [from_headings(*shape) for shape in zip(turns.cumsum(axis=0), lengths, strict=True)]
    motion = lift(stroke + stroke[-2::-1], model=Model(anisotropy=anisotropy, scheme=scheme))
    assert motion.solved
    assert_allclose(motion.points, motion.points[::-1], atol=1e-9)


def test_a_scallop_that_opens_slowly_and_snaps_shut_goes_nowhere():
    angles = np.concatenate([np.linspace(1.2, 0.2, 200), np.linspace(0.2, 1.2, 40)])
    centres = np.array([centre(pose) for pose in lift([from_headings([a, -a]) for a in angles]).points])
    assert np.linalg.norm(centres[199] - centres[0]) > 0.05
    assert np.linalg.norm(centres[-1] - centres[0]) < 1e-4


@pytest.mark.parametrize("anisotropy", [0.5, 0.1])
def test_a_small_wave_swims_head_first_as_linear_theory_says(anisotropy):
    # For one wave of heading amplitude a on a free body of length 1, less the sway and the rocking that the
    # balance of force and torque add: stride = (1 / anisotropy - 1) · a² / 2 · (1 - 3 / π²).
    amplitude = 0.01
    motion = lift(cycle(101, amplitude, steps=200), model=Model(anisotropy=anisotropy))
    expected = (1 / anisotropy - 1) * amplitude**2 / 2 * (1 - 3 / np.pi**2)
    assert stride(motion)[0] == pytest.approx(expected, rel=2e-3)


def test_without_anisotropy_the_centre_stays_put():
    assert_allclose(stride(lift(cycle(), model=Model(anisotropy=1))), 0, atol=1e-10)


@seeded(20)
@given(similarities())
def test_moved_turned_and_scaled_shapes_give_the_same_motion(place):
    motion, home = lift(place(cycle()), up=place.up), lift(cycle())
    assert_allclose(place.undo(motion.points), home.points, atol=1e-9)
    assert motion.energy == pytest.approx(home.energy, rel=1e-9)


def test_where_the_later_shapes_lie_does_not_matter():
    random = np.random.default_rng(0)
    strewn = [shape @ rotation(Z, random.uniform(-180, 180)).T + random.normal(size=3) for shape in cycle()[1:]]
    assert_allclose(lift([cycle()[0], *strewn]).points, lift(cycle()).points, atol=1e-9)


def test_the_shapes_of_a_solved_gait_lift_to_that_gait():
    gait = solve(Gait(wave(7), (0.2, 0), 20, steps=16))
    assert_allclose(lift(gait.points - gait.points[:, :1] + gait.points[0, 0]).points, gait.points, atol=1e-6)


def test_rigid_edges_keep_their_first_lengths_with_a_note():
    shapes = cycle() * np.linspace(1, 1.3, 25)[:, None, None]
    motion = lift(shapes, model=Model(rigid=True))
    assert_physical(motion, shapes[0], Model(rigid=True))
    assert_allclose(motion.points, lift(cycle()).points, atol=1e-9)
    assert "Rigid edges change length" in motion.notes[0]
    assert lift(cycle(), model=Model(rigid=True)).notes == ()


def test_a_shape_that_never_changes_stands_still():
    motion = lift([wave(phase=0.4) @ rotation(Z, degrees).T for degrees in (0, 0, 40, 170)])
    assert motion.solved
    assert np.abs(motion.points - wave(phase=0.4)).max() < 1e-12
