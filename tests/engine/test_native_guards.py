"""The native module refuses arrays that do not fit, and survives any numbers. `make sanitize` watches it do so."""

import numpy as np
import pytest
from samples import wobble
from test_derivatives import COSTS, cost_of

import undula
from undula import _native
from undula.engine.program.constraints import BestFit, Centre

SCHEMES = ["segment", "segment in space"]
HINGE = _native.Penalty(1, 1)


def newton_of(body, motion, constraints=()):
    slots = np.full((len(motion), body.size), _native.FREE)
    slots[0] = _native.FIXED
    return _native.Newton(body.native, motion, slots, list(constraints))


def misuses(body, motion, other, its_motion):
    native, nowhere = body.native, np.zeros((1, body.dimensions))
    material = _native.Material([1], [1], [True], [], _native.Scheme.segment)
    one, two = (_native.Drag([1] * edges, [1] * edges, _native.Fidelity(1, 1)) for edges in (1, 2))
    straight = np.zeros((len(motion), body.edges))
    return {
        "a longer body's medium": lambda: _native.PlanarBody(material, _native.planar_drag(two)),
        "a medium in space": lambda: _native.PlanarBody(material, _native.spatial_drag(one, [1], [1])),
        "few roll drags": lambda: _native.SpatialBody(
            material, _native.SpatialMaterial([], []), _native.spatial_drag(one, [1], [])
        ),
        "a narrow motion": lambda: native.measure(motion[:, 1:]),
        "one pose": lambda: native.measure(motion[:1]),
        "few multipliers": lambda: native.differentiate(motion, np.zeros(2)),
        "few moves": lambda: native.moved(motion, np.zeros((1, body.size))),
        "few poses": lambda: native.difference(motion, motion[:1]),
        "few slots": lambda: _native.Newton(native, motion, np.zeros(3, dtype=np.int64), []),
        "a wild slot": lambda: _native.Newton(native, motion, np.full((len(motion), body.size), 10**9), []),
        "a pose past the end": lambda: newton_of(body, motion, [Centre(body, 9, nowhere[0])]),
        "another body's equation": lambda: newton_of(body, motion, [BestFit(other, 0, other.poses(its_motion[0]))]),
        "another body's cost": lambda: other.native.head_first(HINGE).evaluate(native, motion),
        "a short pose": lambda: Centre(body, 0, nowhere[0]).residual(motion[0, 1:]),
        "a sample off the body": lambda: native.self_contact(HINGE, np.full((1, 6), 99.0)).evaluate(native, motion),
        "a sample at no edge": lambda: native.self_contact(HINGE, np.full((1, 6), np.nan)).evaluate(native, motion),
        "an empty path": lambda: native.follow(nowhere[:0], nowhere, 0, 1),
        "few stretches": lambda: native.corridor(HINGE, np.zeros((1, 6)), nowhere, 1, np.zeros((1, 2))).evaluate(
            native, motion
        ),
        "a small form": lambda: native.on_angles([_native.angle_form(np.ones(3), np.eye(3))], 0, straight).evaluate(
            native, motion
        ),
        "a fourth axis": lambda: native.on_angles([], 3, straight).evaluate(native, motion),
        "a short reference": lambda: native.on_angles([], 0, straight[1:]).evaluate(native, motion),
        "few freedoms": lambda: native.projected(motion, np.ones(2), np.eye(body.size), 1e-9),
        "few weights": lambda: _native.upright(np.ones(2)).evaluate(native, motion),
        "no triangles": lambda: _native.Surface(np.zeros((0, 3, 3))),
        "a corner at infinity": lambda: _native.Surface(np.full((1, 3, 3), np.inf)),
    }


@pytest.mark.parametrize("schemes", [SCHEMES, SCHEMES[::-1]], ids=["plane", "space"])
def test_what_does_not_fit_is_refused(schemes):
    accepted = []
    for name, call in misuses(*wobble(schemes[0], "some"), *wobble(schemes[1], "some")).items():
        try:
            call()
            accepted.append(name)
        except ValueError:
            pass
    assert accepted == []


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("value", [np.nan, np.inf, -1e300, 1e9, 700.0, 0.0])
def test_wild_numbers_never_pass_for_a_motion(scheme, value):
    body, sound = wobble(scheme, "some")
    costs = [cost_of(kind, body, 3) for kind in COSTS + ["mesh", "upright"] * (body.dimensions == 3)]
    for part in (body.angles, body.stretches, body.centre):
        motion = sound.copy()
        motion[2, part] = value
        newton = newton_of(body, motion, [Centre(body, 3, np.zeros(body.dimensions))])
        newton.set_costs(costs, 1.0)
        restored = newton.restore(5)
        newton.descend(3, 1e-6)
        newton.polish()
        assert restored is not _native.Outcome.done or np.isfinite(newton.coordinates).all()
        assert np.isfinite(value) or newton.violation == np.inf


@pytest.mark.parametrize("space", ["2d", "3d"])
def test_small_searches_of_every_kind_run_to_their_end(space):
    start = np.linspace([0, 0], [-1, 0], 4)
    given = {"space": space, "steps": 8, "model": undula.Model(bend=1e-2)}
    for problem in (
        undula.Reach(start, head=(0.03, 0.03), limits=undula.Limits(radius=0.02, max_curvature=5), **given),
        undula.Gait(start, (0.03, 0), pin="total", **given),
        undula.Maneuver(start, (0.02, 0), 5, **given),
    ):
        assert undula.solve(problem, effort=0.02, threads=2).solved
