"""Crawling on a ground, against the planar solver, closed forms, and distances to the mesh itself."""

import json
import subprocess
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import undula
from undula import Disc, Follow, Gait, InputError, Limits, Maneuver, Mesh, Model, Reach, Wall
from undula.cli import main
from undula.task import Barrier
from undula.terrain import GroundProblem

solve = partial(undula.solve, threads=1, effort=0.3)
RADIUS = 0.02
MODEL = Model(rigid=True, thickness=RADIUS, bend=3e-4)
START = np.linspace([0, 0, 0], [-1, 0, 0], 9)
X, Y, Z = np.eye(3)


def grid(heights, count=81, half=4, jitter=0.0):
    x, y = np.meshgrid(*2 * [np.linspace(-half, half, count)], indexing="ij")
    x, y = (x, y) + jitter * np.random.default_rng(1).uniform(-1, 1, (2, count, count))
    at = np.arange(count**2).reshape(count, count)
    quads = np.stack([at[:-1, :-1], at[1:, :-1], at[1:, 1:], at[:-1, 1:]], axis=-1).reshape(-1, 4)
    return Mesh(np.stack([x, y, heights(x, y)], -1).reshape(-1, 3), np.r_[quads[:, :3], quads[:, [0, 3, 2]]], "Sand")


def dunes(x, y):
    return 0.18 * np.sin(2.2 * x + 0.6 * np.sin(1.3 * y)) + 0.08 * np.cos(1.7 * y + 0.5 * x)


def joined(*meshes):
    firsts = np.cumsum([0, *(len(each.vertices) for each in meshes)])
    triangles = [each.triangles + first for each, first in zip(meshes, firsts, strict=False)]
    return Mesh(np.concatenate([each.vertices for each in meshes]), np.concatenate(triangles))


def prism(ring, along):
    this = np.arange(len(ring))
    following, count = np.roll(this, -1), len(ring)
    sides = np.r_[np.c_[this, following, this + count], np.c_[following, following + count, this + count]]
    return Mesh(np.r_[ring - along, ring + along], sides)


def offsets(ground, points):
    return Barrier(ground.vertices[ground.triangles], 0).surface.offsets(points.reshape(-1, 3), 9).reshape(points.shape)


def heights(ground, points):
    return np.linalg.norm(offsets(ground, points), axis=-1)


def edges(points):
    return np.linalg.norm(np.diff(points, axis=-2), axis=-1)


FLOOR, DUNES = grid(lambda x, y: 0 * x, 2), grid(dunes, 101)
KINDS = {
    "reach": lambda at, way, **rest: Reach(at(START), at(START + 0.5 * X + 0.2 * Y), **rest),
    "keys": lambda at, way, **rest: Reach(at(START), head=at(0.8 * X + 0.2 * Y), via=[at(START + 0.4 * X)], **rest),
    "maneuver": lambda at, way, **rest: Maneuver(at(START), way(0.3 * X), 40, **rest),
    "gait": lambda at, way, **rest: Gait(at(START), way(0.3 * X + 0.1 * Y), 10, **rest),
    "follow": lambda at, way, **rest: Follow(
        at(np.array([-X, 0.2 * X, 0.6 * X + 0.2 * Y])), 0.6, length=3, points=9, **rest
    ),
}


@pytest.mark.parametrize(("kind", "tilt"), [*((kind, 0.6) for kind in KINDS), ("reach", 0), ("follow", 0)])
def test_on_flat_ground_the_motion_is_the_planar_one(kind, tilt):
    normal = np.array([0.6 * np.sin(tilt), 0.8 * np.sin(tilt), np.cos(tilt)])
    ahead = np.cross(Y, normal) / np.linalg.norm(np.cross(Y, normal))
    axes = 3 * np.array([ahead, np.cross(normal, ahead), normal])
    flat = grid(lambda x, y: 0 * x - RADIUS, 12, jitter=0.2) if tilt else grid(lambda x, y: 0 * x - RADIUS, 2)
    ground = Mesh(flat.vertices @ axes + 7, flat.triangles)
    problem = KINDS[kind](lambda points: points @ axes + 7, lambda way: way @ axes, model=MODEL, steps=32, up=normal)
    planar = solve(problem)
    # The same minimum: a straight body's mirror image costs the same, and rounding would choose between them.
    laid = solve(replace(problem, up=None, ground=ground), guess=planar, effort=0)
    again = solve(problem, guess=planar, effort=0)
    assert laid.solved
    assert laid.energy == pytest.approx(again.energy, rel=1e-6)
    assert np.abs(laid.points - again.points).max() < 1e-5
    assert np.abs(laid.normals - normal).max() < 1e-8
    assert laid.residuals["slip"] < 1e-6
    assert (laid.notes, laid.periodic, laid.keys) == (again.notes, again.periodic, again.keys)


def test_a_search_on_flat_ground_finds_the_planar_motion():
    arc = np.linspace(0.6, -0.6, 9)
    start = np.c_[np.sin(arc), np.cos(arc), 0 * arc]
    problem = Reach(start, start + 0.5 * X + 0.2 * Y, steps=24)
    assert np.abs(solve(replace(problem, ground=FLOOR)).points - solve(problem).points).max() < 1e-6


def test_on_a_cylinder_the_motion_unrolls_to_one_that_the_medium_produces():
    ground = grid(lambda x, y: np.sqrt(4 - x**2), 121, 1.7)
    start = np.linspace([0.2, 0.2], [-0.6, -0.4], 17)
    motion = solve(Reach(start, head=(0.9, 0.5), model=MODEL, ground=ground, steps=64))
    x, y, z = np.moveaxis(motion.points, -1, 0)
    unrolled = np.stack([(2 + RADIUS) * np.arctan2(x, z), y], axis=-1)
    assert np.abs(np.hypot(x, z) - 2 - RADIUS).max() < 1e-4
    assert np.abs(undula.lift(unrolled, model=MODEL).points[..., :2] - unrolled).max() < 1e-3
    assert motion.residuals["slip"] < 1e-3
    assert np.abs(motion.points[-1, 0, :2] - (0.9, 0.5)).max() < 1e-9


def test_the_slip_measures_a_push():
    from undula.staging.local_axes import LocalAxes
    from undula.terrain.slip import slip

    material, normals = LocalAxes.of(START, Z).material(MODEL), np.broadcast_to(Z, (2, 8, 3))
    assert slip(np.array([START, START + 0.01 * Y]), normals, material) == pytest.approx(1)
    # A rod that spins about its centre: a torque of 1/12 against a gross drag of 1/4.
    spun = START + 1e-5 * (START[:, :1] + 0.5) * Y
    assert slip(np.array([START, spun]), normals, material) == pytest.approx(1 / 3, rel=1e-4)


def test_a_mesh_along_the_axes_is_sampled_exactly():
    from undula.terrain.height_field import HeightField

    ground = grid(dunes, 21)
    middles = (corners := ground.vertices[ground.triangles]).mean(axis=1)[350:450]
    assert np.abs(HeightField(corners, 0).centres(middles[:, :2], 0.0) - middles).max() < 1e-9


def test_sharp_hills_are_reported():
    hills = grid(lambda x, y: (np.cos(12 * x) + np.cos(12 * y)) / 14, 161, 2)
    motion = solve(Reach(START, START + X, model=MODEL, ground=hills, steps=48))
    assert motion.residuals["slip"] > 0.1
    assert any("slips" in note for note in motion.notes)


@pytest.mark.parametrize(("times", "name"), [(None, "path"), ((0, 1), "prey")])
def test_the_note_names_what_was_dropped(times, name):
    floor = grid(lambda x, y: 0 * x - RADIUS, count=3)
    problem = Follow([(0, 0, 1), (0.3, 0, 1)], 0.2, start=START, times=times, model=MODEL, ground=floor)
    assert f"What did not rest on the ground was dropped onto it: {name}." in solve(problem).notes


def test_a_snake_rests_on_dunes_at_its_length():
    snake = undula.presets.SNAKE
    motion = solve(Follow([(-1, 0), (0.5, 0.2), (1.2, 0.6)], 0.2, model=snake, ground=DUNES))
    frames, radii = motion.resample(777), snake.radii(np.linspace(0, 1, snake.points))
    assert motion.solved
    assert np.ptp(frames[..., 2]) > 0.3
    assert np.abs(heights(DUNES, frames) - radii).max() < 0.1 * radii.mean()
    assert np.abs(edges(frames).sum(axis=1) - 1).max() < 1e-8
    assert motion.residuals["slip"] < 0.02
    assert "dropped" in motion.notes[0]
    x, y, _ = np.moveaxis(frames[:, 1:] + frames[:, :-1], -1, 0) / 2
    true = np.stack([dunes(x, y) - dunes(x + 1e-6, y), dunes(x, y) - dunes(x, y + 1e-6), 1e-6 + 0 * x], axis=-1)
    backs = motion.normals_at(motion.frame_times(777))
    assert ((backs * true).sum(axis=-1) / np.linalg.norm(true, axis=-1))[:, 3:].min() > np.cos(np.radians(6))


def test_poses_that_rest_are_met_exactly_and_a_guess_is_kept():
    problem = Reach(START, START + 0.8 * X + 0.2 * Y, via=[START + 0.4 * X], times=[0.3], model=MODEL, steps=40)
    first = solve(replace(problem, ground=DUNES))
    start, via, target = first.points[[0, *first.keys, -1]] + 0.03 * RADIUS * Z
    second = solve(replace(problem, start=start, via=[via], target=target, ground=DUNES), guess=first, effort=0)
    assert np.array_equal(second.points[[0, *second.keys, -1]], [start, via, target])
    assert np.abs(second.resample(11)[3] - via).max() < 1e-6
    assert np.abs(edges(second.points) - 1 / 8).max() < 1e-9
    assert second.energy == pytest.approx(first.energy, rel=0.01)
    assert not any("dropped" in note for note in second.notes)


def test_a_log_is_bridged_and_facets_do_not_jerk_the_body():
    around = np.linspace(0, 2 * np.pi, 8, endpoint=False)
    ground = joined(FLOOR, prism(0.05 * np.c_[np.cos(around) + 8, 0 * around, np.sin(around) + 1], 2 * Y + 0.4 * X))
    start = np.linspace([0, 0], [-1, 0], 25)
    motion = solve(Reach(start, head=(1, 0), model=MODEL, ground=ground, steps=120))
    frames = motion.resample(1000)
    assert frames[..., 2].max() == pytest.approx(0.1 + RADIUS, abs=0.2 * RADIUS)
    assert heights(ground, frames).min() > 0.8 * RADIUS
    assert np.abs(edges(frames) - 1 / 24).max() < 1e-9
    assert np.linalg.norm(np.diff(motion.normals, axis=0), axis=-1).max() < np.radians(25)  # a facet turns by 45°


@pytest.mark.slow
def test_a_loop_closes_and_a_gait_on_dunes_does_not_repeat():
    around = np.linspace(0, 2 * np.pi, 24)
    loop = solve(Follow(0.4 * np.c_[np.cos(around), np.sin(around)], 0.2, points=11, model=MODEL, ground=DUNES))
    assert loop.solved
    assert np.abs(loop.points[-1] - loop.points[0]).max() < 1e-6
    assert np.abs(heights(DUNES, loop.repeat(2).resample(200)) - RADIUS).max() < 0.1 * RADIUS
    gait = solve(Gait(START, model=MODEL, ground=DUNES, steps=24))
    assert gait.solved
    assert not gait.periodic
    assert "cannot repeat" in gait.notes[-1]


POST = prism(np.array([[0.4, -0.1, 0], [0.6, -0.1, 0], [0.6, 0.1, 0], [0.4, 0.1, 0]]), Z)


@pytest.mark.parametrize("obstacle", [Disc((0.5, 0), 0.1), Wall([(0.5, -0.1), (0.5, 0.1)], 0.1), POST])
@pytest.mark.slow
def test_obstacles_stand_on_the_ground(obstacle):
    limits = Limits(head_first=True, obstacles=[obstacle])
    motion = solve(Reach(START, head=(1, 0), model=MODEL, limits=limits, ground=DUNES))
    assert motion.solved
    assert np.linalg.norm(motion.resample(300)[..., :2] - (0.5, 0), axis=-1).min() > 0.1


def test_a_timed_path_and_doubled_points():
    start = START[[0, 1, 1, *range(2, 9)]]
    path = [(0, 0), (0.5, 0), (0.8, 0.2)]
    motion = solve(Follow(path, 0.15, start=start, times=[0, 0.8, 1], model=MODEL, ground=DUNES, steps=48))
    assert np.array_equal(motion.points[:, 1], motion.points[:, 2])
    assert np.linalg.norm(motion.resample(11)[8, 0, :2] - path[1]) < 0.15


def test_a_drag_leaves_the_rest_of_the_planar_problem_as_it_was():
    def along(bump, ground=DUNES):
        return Follow([(0, 0), (0.5, 0), (1, 0.2), (1.5, bump)], 0.2, start=START, model=MODEL, ground=ground)

    first = GroundProblem(along(0))
    near = GroundProblem(along(0.02, shifted(DUNES, 0)), first)
    assert near.keeps_map
    assert np.array_equal(near.planar.start, first.planar.start)
    assert np.array_equal(near.planar.path[:40], first.planar.path[:40])
    assert np.linalg.norm(near.planar.path[-1] - first.planar.path[-1]) == pytest.approx(0.02, rel=0.1)
    for other in (along(0.6), along(0, shifted(DUNES, 0.3 * X))):
        later = GroundProblem(other, near)
        assert not later.keeps_map
        assert np.abs(later.planar.path - GroundProblem(other).planar.path).max() < 1e-9


def test_a_draft_after_a_drag_looks_like_the_final_motion():
    first = GroundProblem(Reach(START, head=(0.5, 0.1), model=MODEL, ground=DUNES, steps=32))
    later = GroundProblem(Reach(START + 0.02 * Y, head=(0.5, 0.12), model=MODEL, ground=DUNES, steps=32), first)
    planar = solve(later.planar)
    draft, final = later.drape(planar, draft=True), later.drape(planar)
    assert later.keeps_map
    assert np.abs(final.points[-1, 0, :2] - (0.5, 0.12)).max() < 1e-9
    assert np.abs(heights(DUNES, final.points) - RADIUS).max() < 0.1 * RADIUS
    assert np.abs(draft.points - final.points).max() < 1e-3
    assert draft.notes == final.notes


def test_grounds_and_routes_do_not_wait_for_scipy():
    script = "import sys, undula.terrain, undula.engine.starts.grid_paths; sys.exit('scipy' in sys.modules)"
    subprocess.run([sys.executable, "-c", script], check=True)


def shifted(mesh, by):
    return Mesh(mesh.vertices + by, mesh.triangles)


@pytest.mark.parametrize(
    ("ground", "goal", "key", "words"),
    [
        (FLOOR, {"head": (5, 0)}, "head", "edge"),
        (FLOOR, {"target": START + 4.5 * X}, "target", "edge"),
        (FLOOR, {"target": START[:, ::-1]}, "target", "stands along up"),
        (shifted(FLOOR, 9 * Y), {"head": (1, 0)}, "start", "edge"),
        (joined(shifted(FLOOR, -3.7 * X), shifted(FLOOR, 4.5 * X)), {"head": (1, 0)}, "ground", "hole"),
        (joined(FLOOR, shifted(FLOOR, 4.5 * X + Z)), {"head": (1, 0)}, "ground", "overhang"),
        (joined(FLOOR, shifted(FLOOR, Z)), {"head": (1, 0)}, "start", "under an overhang"),
        (FLOOR, {"head": (1, 0), "space": "3d"}, "ground", "3d"),
        ("sand", {"head": (1, 0)}, "ground", "Mesh"),
    ],
)
def test_ground_that_cannot_be_crawled_on_is_refused(ground, goal, key, words):
    with pytest.raises(InputError, match=words) as caught:
        solve(Reach(START, model=MODEL, ground=ground, steps=32, **goal))
    assert caught.value.key == key


def test_files_and_the_command(tmp_path, capsys):
    source, output = tmp_path / "problem.json", tmp_path / "motion.json"
    problem = Maneuver(START, (0.2, 0), model=MODEL, ground=grid(dunes, 21), steps=16)
    undula.save_problem(problem, source)
    loaded = undula.load_problem(source).ground
    assert np.array_equal(loaded.vertices, problem.ground.vertices)
    assert np.array_equal(loaded.triangles, problem.ground.triangles)
    assert loaded.name == "Sand"

    command = ["solve", str(source), "-o", str(output), "--threads", "1", "--effort", "0.3"]
    assert main(command) == 0
    assert "dropped" in capsys.readouterr().err
    written, direct = undula.load_motion(output), solve(problem)
    assert np.array_equal(written.points, direct.points)
    assert np.array_equal(written.normals, direct.normals)
    assert written.residuals["slip"] == direct.residuals["slip"]

    source.write_text(json.dumps(json.loads(source.read_text()) | {"ground": {"vertices": [[0, 0, 0]]}}))
    assert main(command) == 2
    assert "ground.triangles: is missing" in capsys.readouterr().err


@pytest.mark.slow
def test_the_example_in_the_manual_solves():
    page = (Path(__file__).parents[2] / "docs" / "scripting" / "space.md").read_text(encoding="utf-8")
    names = {}
    script = page.split("```python\n")[2].split("```")[0]
    exec(script.replace("undula.solve", "solve"), {"solve": solve, "np": np, "undula": undula}, names)
    assert names["crawl"].solved
