"""Spheres that feel each other's flow, against a mobility that is written out here."""

import json

import numpy as np
import pytest

import undula
from undula import Follow, Gait, InputError, Maneuver, Model, Reach, Spheres

UNIT, RIGID = Spheres(1), Model(rigid=True)
IN_LINE = Model(strain=0, bend=1e6)
SQUARE_TRAVEL, SQUARE_DISSIPATION, BEST_DISSIPATION = 0.165019, 3691.8, 2938


def row(count, length):
    return np.linspace([0, 0], [length, 0], count)


def mobility(points, radius):
    result = np.zeros((len(points), 2, len(points), 2))
    for i, j in np.ndindex(len(points), len(points)):
        apart = np.linalg.norm(points[i] - points[j])
        along, r = np.outer(*2 * [(points[i] - points[j]) / (apart or 1)]), apart / radius
        if r >= 2:
            result[i, :, j] = ((1 + 2 / (3 * r**2)) * np.eye(2) + (1 - 2 / r**2) * along) / (8 * np.pi * apart)
        else:
            result[i, :, j] = ((1 - 9 * r / 32) * np.eye(2) + 3 * r / 32 * along) / (6 * np.pi * radius)
    return result.reshape(points.size, -1)


def check_swims(motion, radius, viscosity=1):
    assert motion.solved, motion.message
    points = motion.points[..., :2]
    for before, after, reported in zip(points, points[1:], motion.dissipation.outer, strict=False):
        middle, speeds = (before + after) / 2, (after - before) * (len(points) - 1)
        forces = viscosity * np.linalg.solve(mobility(middle, radius), speeds.ravel()).reshape(-1, 2)
        arms, gross = middle - middle.mean(axis=0), np.abs(forces).sum()
        assert np.abs(forces.sum(axis=0)).max() < 1e-5 * gross
        assert abs(arms[:, 0] @ forces[:, 1] - arms[:, 1] @ forces[:, 0]) < 1e-5 * gross * np.abs(arms).max()
        assert (forces * speeds).sum() == pytest.approx(reported, rel=1e-9)


def least_gap(motion):
    gaps = np.linalg.norm(motion.points[:, :, None] - motion.points[:, None], axis=-1)
    return gaps[:, ~np.eye(gaps.shape[1], dtype=bool)].min()


def test_three_spheres_make_the_square_stroke():
    corners = [[10, 6, 6, 10, 10], [10, 10, 6, 6, 10]]
    shapes = np.zeros((33, 3, 2))
    shapes[:, 1:, 0] = np.cumsum([np.interp(np.linspace(0, 4, 33), range(5), arm) for arm in corners], axis=0).T
    motion = undula.lift(shapes, model=Model(strain=0), medium=UNIT)
    check_swims(motion, 1)
    assert motion.points[-1, 0] == pytest.approx([SQUARE_TRAVEL, 0, 0], rel=1e-3, abs=1e-12)
    assert np.sqrt(motion.dissipation.total).mean() ** 2 == pytest.approx(SQUARE_DISSIPATION, rel=1e-3)


@pytest.mark.parametrize("radius", [0.02, 0.15], ids=["apart", "overlapping"])
def test_a_bent_chain_that_stretches_is_balanced_at_any_viscosity(radius):
    phases = np.linspace(0, 2 * np.pi, 13)[:, None] - np.arange(5)
    line = np.pad((0.2 * np.exp(0.2 * np.cos(phases) + 1j * np.sin(phases))).cumsum(axis=1), ((0, 0), (1, 0)))
    model = Model(drag=3, thickness=(0.01, 0.05))  # the thickness is not the spheres' affair
    check_swims(undula.lift(np.stack([line.real, line.imag], axis=-1), model=model, medium=Spheres(radius)), radius, 3)


@pytest.mark.parametrize("solver", ["newton", pytest.param("trust-constr", marks=pytest.mark.slow)])
def test_the_best_stroke_of_three_in_a_line_is_as_cheap_as_the_best_known(solver):
    motion = undula.solve(Gait(row(3, 20), move=(SQUARE_TRAVEL, 0), model=IN_LINE, medium=UNIT), solver=solver)
    check_swims(motion, 1)
    assert np.ptp(motion.points[..., 1]) < 1e-5
    assert motion.points[-1, :, 0] - motion.points[0, :, 0] == pytest.approx(SQUARE_TRAVEL)
    assert 2 * motion.energy < 1.01 * BEST_DISSIPATION


def test_a_swimmer_of_microns_in_water_makes_the_same_stroke():
    def energy(size, viscosity):
        model = Model(strain=0, bend=1e6 * viscosity * size**3, drag=viscosity)
        gait = Gait(row(3, 20 * size), move=(0.1 * size, 0), model=model, medium=Spheres(size), steps=24)
        return undula.solve(gait).energy

    assert energy(1e-6, 1e-3) == pytest.approx(1e-21 * energy(1, 1), rel=1e-4, abs=0)


def test_a_note_tells_when_the_body_s_own_weights_drown_the_fluid():
    def is_noted(size):
        gait = Gait(
            row(3, 20 * size), move=(0.1 * size, 0), model=Model(bend=1e6 * size**3), medium=Spheres(size), steps=16
        )
        return any("fluid takes under" in note for note in undula.solve(gait, effort=0.2).notes)

    assert is_noted(0.005)
    assert not is_noted(1)


def test_the_best_stride_keeps_the_spheres_out_of_each_other():
    motion = undula.solve(Gait(row(3, 20), model=IN_LINE, medium=UNIT))
    check_swims(motion, 1)
    assert 1.99 < least_gap(motion) < 2.2
    assert motion.cost_per_distance < 0.5 * np.sqrt(BEST_DISSIPATION) / (SQUARE_TRAVEL / 20)


def test_ten_rigid_spheres_swim_by_a_wave_and_not_in_a_knot():
    motion = undula.solve(Gait(row(10, 1), move=(-0.05, 0), model=RIGID, medium=Spheres(0.04)))
    check_swims(motion, 0.04)
    assert np.linalg.norm(motion.points[:, -1] - motion.points[:, 0], axis=-1).min() > 0.5


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["newton", "trust-constr"])
@pytest.mark.parametrize("kind", ["reach", "maneuver"])
def test_a_bent_chain_gets_where_it_is_sent(kind, solver):
    start, given = row(6, 1), {"model": RIGID, "medium": Spheres(0.07)}
    target = start + np.array([-0.04, 0.01])
    problem = Reach(start, target, **given) if kind == "reach" else Maneuver(start, move=(-0.04, 0), turn=20, **given)
    motion = undula.solve(problem, solver=solver)
    check_swims(motion, 0.07)
    assert least_gap(motion) > 0.139
    if kind == "reach":
        assert motion.points[-1, :, :2] == pytest.approx(target)


@pytest.mark.slow
def test_spheres_follow_a_path():
    path, model = [(0, 0), (-0.3, 0), (-0.5, 0.1)], Model(rigid=True, waves=1)
    motion = undula.solve(Follow(path, 0.3, start=row(13, 1), model=model, medium=Spheres(0.03)))
    check_swims(motion, 0.03)
    assert motion.points[-1, 0, :2] == pytest.approx(path[-1])


@pytest.mark.slow
def test_many_spheres_swim_and_are_told_whose_stroke_it_is():
    motion = undula.solve(Gait(row(66, 1), move=(-0.05, 0), model=RIGID, medium=Spheres(0.006), steps=12))
    check_swims(motion, 0.006)
    assert any("like drag" in note for note in motion.notes)


def test_a_file_names_the_medium(tmp_path):
    document = {"undula": 1, "kind": "gait", "start": row(3, 20).tolist(), "move": [0.1, 0], "steps": 16}
    document |= {"model": {"strain": 0, "bend": 1e6}, "medium": {"kind": "spheres", "radius": 1}}
    (path := tmp_path / "three.json").write_text(json.dumps(document))
    check_swims(undula.solve(undula.load_problem(path)), 1)


@pytest.mark.parametrize(
    ("start", "model", "radius", "message"),
    [
        (row(3, 20), Model(drag=(1, 2)), 1, r"model\.drag.*viscosity"),
        (row(3, 2e-5), Model(), 1, r"medium\.radius.*same unit"),
        (row(3, 20), Model(), 1e-6, r"medium\.radius.*same unit"),
        (row(300, 900), Model(), 1, "the most is 256"),
    ],
)
def test_what_makes_no_sense_is_refused_by_name(start, model, radius, message):
    with pytest.raises(InputError, match=message):
        undula.solve(Gait(start, model=model, medium=Spheres(radius)))
