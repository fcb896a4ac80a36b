"""The connection and its curvature predict what lifts of the same shapes do."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from bodies import centre, from_headings, rotation

import undula
from undula import Drag, InputError, Model, Spheres

WATER = Model(anisotropy=0.5, bend=0)
ALONG = np.arange(1, 8) / 8
WAVES = np.array([np.cos(2 * np.pi * ALONG), np.sin(2 * np.pi * ALONG)])
CIRCLE = np.exp(1j * np.linspace(0, 2 * np.pi, 97))[:, None].view(float)
BODIES = {
    "links": {"lengths": (1, 0.6, 1.4), "model": WATER},
    "waves": {"lengths": [0.5] * 8, "bends": WAVES, "model": Model(thickness=(0.03, 0.01))},
    "paper": {"lengths": [0.5] * 8, "bends": WAVES, "model": Model(scheme="paper")},
    "load": {"lengths": [0.5] * 8, "bends": WAVES, "medium": Drag(0.3, load=1)},
    "spheres": {"lengths": (4, 5), "bends": [[1], [0]], "stretches": [[0, 0], [1, 0]], "medium": Spheres(1)},
}


def lifted(path, lengths, bends=((1, 0), (0, 1)), stretches=None, **keys):
    growths = path @ (np.zeros((2, len(lengths))) if stretches is None else stretches)
    pairs = zip(path @ bends, growths, strict=True)
    return undula.lift([from_headings([0, *angles.cumsum()], lengths + more) for angles, more in pairs], **keys)


def displacement(motion, lengths):
    """Forward, left and turn, as the first pose sees them."""
    edges = -np.diff(motion.points[[0, -1]], axis=1) @ [1, 1j, 0]
    first, last = np.average(np.unwrap(np.angle(edges)), weights=lengths, axis=1)
    move = (centre(motion.points[-1]) - centre(motion.points[0])) @ [1, 1j, 0] * np.exp(-1j * first)
    return np.array([move.real, move.imag, last - first])


def test_three_equal_links_have_the_known_curvature_when_straight():
    found = undula.connection(model=WATER, samples=3)
    np.testing.assert_allclose(4 * found.curvature[1, 1], [0.0823, 0, 0], atol=1e-5)
    square = 0.01 * np.array([[1, 1], [-1, 1], [-1, -1], [1, -1]])
    assert found.integral(square)[0] == pytest.approx(0.0823e-4, rel=1e-3)
    assert found.integral(square[::-1])[0] == pytest.approx(-0.0823e-4, rel=1e-3)


@pytest.mark.parametrize("name", ["links", "waves", "paper", "spheres"])
def test_the_connection_is_the_velocity_in_a_lift(name):
    body = BODIES[name]
    found, change = undula.connection(**body, span=(0.7, 0.4), samples=3), 1e-6 * np.array([0.3, -1])
    motion = lifted(np.array([0.7, -0.4]) + np.outer([-0.5, 0.5], change), **body)
    np.testing.assert_allclose(found.local[2, 0] @ change, displacement(motion, body["lengths"]), rtol=1e-4)


@pytest.mark.parametrize("name", BODIES)
def test_the_curvature_is_what_a_small_loop_gains_away_from_the_origin(name):
    body, path = BODIES[name], [0.7, -0.4] + 1e-3 * CIRCLE
    found, motion = undula.connection(**body, span=(0.7, 0.4), samples=2), lifted(path, **body)
    gained = displacement(motion, body["lengths"])
    for estimate in (np.pi * 1e-6 * found.curvature[1, 0], found.integral(path)):
        np.testing.assert_allclose(estimate, gained, atol=0.01 * np.abs(gained).max())


def test_three_spheres_in_a_line_travel_exactly_the_integral():
    found = undula.connection((8, 8), stretches=np.eye(2), medium=Spheres(1), samples=2)
    assert abs(found.integral([[2, 2], [-2, 2], [-2, -2], [2, -2]])[0]) == pytest.approx(0.165019, rel=1e-5)


def test_a_motion_in_any_plane_is_found_again_in_the_coordinates_and_drawn():
    body, path, tilt = BODIES["waves"], 0.5 * CIRCLE + [0.1, 0], rotation((1, 2, 0), 140)
    found, motion = pickle.loads(pickle.dumps(undula.connection(**body, samples=9))), lifted(path, **body)
    motion = replace(motion, points=motion.points @ tilt.T, up=tilt[:, 2])
    np.testing.assert_allclose(found.path(motion), path, atol=1e-9)
    panels = {each.get_title(): each for each in found.plot(stroke=motion).axes}
    np.testing.assert_allclose(panels["Turn: curvature"].lines[0].get_xydata(), path, atol=1e-9)
    arrows = panels["Left: connection"].collections[0]
    assert (arrows.X[1], arrows.Y[1]) == (found.coordinates[0, 1], found.coordinates[1, 0])
    np.testing.assert_allclose([arrows.U[1], arrows.V[1]], found.local[1, 0, 1])


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"medium": undula.Friction(1, 1, 2)}, "medium: is friction, which is not linear"),
        ({"medium": undula.Air()}, "medium: is air"),
        ({"lengths": (1, 1, 1, 1)}, "bends: is needed"),
        ({"lengths": (1, 0, 1)}, "lengths: "),
        ({"lengths": ()}, "lengths: must be those of 2 to"),
        ({"lengths": (1, 1, 1), "bends": WAVES}, "bends: has 7 values in a mode, but needs 2"),
        ({"bends": WAVES.T}, "bends: must be two lists"),
        ({"bends": [[1, 2], [2, 4]]}, "bends: must give two independent"),
        (
            {"stretches": np.eye(2), "model": Model(rigid=True)},
            "stretches: changes the length of an edge that is rigid",
        ),
        ({"stretches": np.eye(2), "span": 0.5}, "span: reaches shapes in which an edge has no length"),
        ({"span": (1, 2, 3)}, "span: must be one number, or one for each"),
        ({"medium": Spheres(0.05), "span": np.pi}, "span: reaches shapes in which two spheres are in one place"),
        ({"medium": Spheres(0.05), "model": Model(drag=(1, 2, 3))}, "model.drag: is the viscosity"),
        ({"samples": 1}, "samples: "),
        ({"model": Model(drag=(1, 2))}, "model.drag: has 2 values"),
    ],
)
def test_bad_input_is_named(given, message):
    with pytest.raises(InputError, match=f"^{message}"):
        undula.connection(**given)


def test_a_stroke_of_another_body_is_refused():
    found = undula.connection(samples=2)
    for stroke, cause in ((lifted(CIRCLE, **BODIES["waves"]), "has 9 points"), ([1, 2], "must be a motion, or pairs")):
        with pytest.raises(InputError, match=f"^stroke: {cause}"):
            found.path(stroke)


@pytest.mark.parametrize("size", [1, 30])
@pytest.mark.parametrize("radius", [None, 0.05])
def test_the_default_links_give_a_strokes_travel_in_its_own_units(size, radius):
    found = undula.connection(samples=5, medium=radius and Spheres(radius))
    lengths = np.full(3, size / 3)
    stroke = lifted(0.05 * CIRCLE, lengths, medium=radius and Spheres(size * radius))
    assert np.isfinite(found.curvature).all()
    assert found.integral(stroke)[0] == pytest.approx(displacement(stroke, lengths)[0], rel=0.01)
