"""A user's own costs and constraints, and a curvature limit for each joint."""

import pickle
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import cache
from multiprocessing import get_context

import numpy as np
import pytest
from arrival import assert_answers
from bodies import Similarity, from_headings, rotation, shifted, straight, wave

import undula
from undula import Constraint, Cost, Follow, Gait, InputError, Limits, Maneuver, Model, Reach, solve
from undula.animation.preview import sketch

MODEL = Model(rigid=True, bend=3e-4)
GAIT = Gait(straight(7), (0.2, 0), model=MODEL, steps=16)
IN_SPACE = Reach(wave(5), head=(0.1, 0.05, 0.05), model=MODEL, steps=10, space="3d")
slow = pytest.mark.slow


@cache
def plain(problem):
    return solve(problem)


def solved(problem, *terms, **settings):
    motion = solve(replace(problem, terms=terms), **settings)
    assert motion.solved, motion.message
    if problem.space == "2d" and not problem.medium and motion.energy > 1e-12:
        assert_answers(motion, problem)
    return motion


def torques(steps):
    return abs(steps.torque)


def sway(steps):
    return steps.points[:, 0, 1]


def peak(motion):
    return abs(motion.forces().torque).max()


def turns(motion):
    """At each joint, in a level motion."""
    edges = np.diff(motion.points[..., 0] + 1j * motion.points[..., 1])
    return np.angle(edges[:, 1:] / edges[:, :-1])


@pytest.mark.parametrize("solver", ["newton", pytest.param("trust-constr", marks=slow)])
def test_a_cost_that_the_model_also_has_gives_the_same_motion(solver):
    more, span = 2e-3, 1 / 6
    problem = Reach(wave(7), shifted(wave(7), 0.1), model=MODEL, steps=16)
    stiff = solve(replace(problem, model=replace(MODEL, bend=MODEL.bend + more)), guess=plain(problem))
    own = solved(problem, Cost(lambda steps: steps.joint_rate**2, more / span / 2), guess=plain(problem), solver=solver)
    assert own.energy + own.style_cost == pytest.approx(stiff.energy, rel=1e-7)
    assert own.points == pytest.approx(stiff.points, abs=1e-3)
    assert abs(plain(problem).points - stiff.points).max() > 0.01


@pytest.mark.parametrize(
    "problem",
    [
        GAIT,
        IN_SPACE,
        pytest.param(Maneuver(wave(7), (0.1, 0.1), 40, model=MODEL), marks=slow),
        pytest.param(Gait(straight(7), (0.2, 0)), marks=slow),
        pytest.param(Gait(straight(5), (0.03, 0), model=MODEL, steps=16, medium=undula.Spheres(0.04)), marks=slow),
        pytest.param(Reach(wave(13), shifted(wave(13), 0.6, 0.2), model=undula.presets.SNAKE), marks=slow),
    ],
    ids=["gait", "in space", "maneuver", "elastic", "spheres", "preset"],
)
def test_a_torque_limit_is_reached_and_not_passed(problem):
    most = 0.85 * peak(plain(problem))
    motion = solved(problem, Constraint(torques, at_most=most, name="motors"))
    assert peak(motion) == pytest.approx(most, rel=2e-5)
    assert motion.residuals["constraint 'motors'"] == pytest.approx(max(peak(motion) - most, 0), abs=1e-9 * most)


@slow
def test_both_solvers_find_the_same_constrained_gait():
    terms = Constraint(torques, at_most=0.8 * peak(plain(GAIT))), Cost(lambda steps: sway(steps) ** 2)
    first, second = (solved(GAIT, *terms, solver=solver) for solver in ("newton", "trust-constr"))
    assert first.energy + first.style_cost == pytest.approx(second.energy + second.style_cost, rel=1e-4)
    assert first.energy > 1.01 * plain(GAIT).energy


def test_a_constraint_ends_on_the_optimum_that_a_cost_prices():
    """Whatever minimises the energy plus a cost also minimises the energy among motions with no more of that cost."""
    problem = Reach(wave(6), shifted(wave(6), 0.1), model=MODEL, steps=12)
    priced = solved(problem, Cost(lambda steps: steps.angle**2, 0.01), guess=plain(problem))
    bounds = (turns(priced)[1:] ** 2).sum(axis=1)

    def spare(steps):
        return np.interp(steps.times, np.arange(1, 13) / 12, bounds) - (steps.angle**2).sum(axis=1)

    held = solved(problem, Constraint(spare, at_least=0), guess=plain(problem))
    assert held.energy == pytest.approx(priced.energy, rel=1e-4)
    assert held.energy > 1.005 * plain(problem).energy


@pytest.mark.parametrize("tolerance", [1e-4, pytest.param(1e-9, marks=slow)])
def test_a_pinned_head_stays_to_its_tolerance(tolerance):
    problem = Reach(wave(7), wave(7, phase=1), model=MODEL)
    motion = solved(problem, Constraint(lambda steps: steps.points[:, 0], equal=0, tolerance=tolerance))
    assert abs(plain(problem).points[:, 0]).max() > 0.01
    assert abs(motion.points[:, 0]).max() <= tolerance


@pytest.mark.parametrize("problem", [replace(GAIT, model=Model()), IN_SPACE], ids=["plane", "space"])
def test_steps_show_the_motion_in_the_scene(problem):
    moved = Similarity(rotation([1, 2, 3], 50), 30.0, np.array([5.0, -70, 20]))
    ends = {"move": moved.vector(problem.move)} if problem.kind == "gait" else {"head": moved(problem.head)}
    problem, seen = replace(problem, start=moved(problem.start), up=moved.up, **ends), []

    def watch(steps):
        seen.append(steps)
        return 0 * steps.times

    motion = solved(problem, Cost(watch), threads=1)
    steps, forces = seen[-1], motion.forces()
    assert steps.times == pytest.approx(np.linspace(0, 1, motion.steps + 1)[1:])
    assert steps.points == pytest.approx(motion.points[1:])
    assert steps.normals == pytest.approx(motion.normals_at(steps.times))
    assert steps.velocity == pytest.approx(motion.steps * np.diff(motion.points, axis=0), abs=1e-8)
    for name in ("torque", "tension", "joint_rate"):
        assert getattr(steps, name) == pytest.approx(getattr(forces, name), abs=1e-8)
    sideways = steps.angle if problem.space == "2d" else steps.angle[..., 2]
    level = replace(motion, points=moved.undo(motion.points), normals=None)
    assert sideways == pytest.approx(turns(level)[1:], abs=1e-8 if problem.space == "2d" else 0.15)


def test_the_units_of_a_function_do_not_matter():
    small, large = (solved(GAIT, Constraint(lambda steps, by=by: by * sway(steps), equal=0)) for by in (1e-9, 1e9))
    assert small.energy == pytest.approx(large.energy, rel=1e-4)
    assert abs(small.points[:, 0, 1]).max() < 1e-5


def test_bounds_may_differ_by_column_and_by_side():
    least, most = np.array([-0.1, -np.inf, -1, -1, -1]), np.array([0.3, np.inf, 0.2, 1, 1])
    found = turns(solved(GAIT, Constraint(lambda steps: steps.angle, at_least=least, at_most=most)))
    assert (found >= least - 1e-4).all()
    assert (found <= most + 1e-4).all()
    assert np.ptp(found[:, 0]) == pytest.approx(0.4, abs=1e-4)


@slow
def test_a_gait_beats_twice_if_its_joints_are_too_stiff_for_once():
    problem = Gait(straight(9), (0.2, 0), model=MODEL)
    found = turns(solved(problem, Constraint(lambda steps: abs(steps.angle), at_most=0.15)))
    assert abs(found).max() == pytest.approx(0.15, abs=1e-4)
    assert abs(np.fft.rfft(found[1:, 3]))[1:].argmax() > 0


@slow
def test_three_spheres_run_into_the_corners_of_their_arms_ranges():
    def arms(steps):
        return np.linalg.norm(np.diff(steps.points, axis=1), axis=2)

    problem = Gait(straight(3), (0.01, 0), model=Model(strain=0), medium=undula.Spheres(0.05))
    found = arms(solved(problem, Constraint(arms, at_least=0.35, at_most=0.65)))
    assert [found.min(), found.max()] == pytest.approx([0.35, 0.65], abs=1e-5)


def test_a_constant_in_a_cost_changes_nothing_even_below_zero():
    first, second = (solved(GAIT, Cost(lambda steps, by=by: sway(steps) ** 2 - by, 10)) for by in (0, 0.1))
    assert second.energy == pytest.approx(first.energy, rel=1e-3)
    assert second.style_cost == pytest.approx(first.style_cost - 1, abs=1e-4)


def test_a_body_that_could_stay_still_moves_if_a_term_asks():
    problem = Reach(wave(6), wave(6), model=MODEL, steps=12)
    motion = solved(problem, Constraint(lambda steps: sway(steps) - 0.05 * np.sin(np.pi * steps.times) ** 2, equal=0))
    assert motion.points[6, 0, 1] == pytest.approx(0.05, abs=1e-5)
    assert solved(problem, Constraint(sway, at_most=1)).energy < 1e-12


@slow
def test_the_best_stride_is_found_under_a_constraint():
    problem, stiff = Gait(straight(6), model=MODEL, steps=20), Constraint(lambda steps: abs(steps.angle), at_most=0.4)
    best = solve(replace(problem, terms=[stiff]))
    assert best.solved
    assert abs(turns(best)).max() == pytest.approx(0.4, abs=1e-4)
    stride = (best.points[-1] - best.points[0])[0]
    for share in (0.9, 1.1):
        other = solve(replace(problem, move=share * stride, terms=[stiff]), guess=best, effort=0)
        assert not other.solved or other.cost_per_distance > best.cost_per_distance


@slow
@pytest.mark.parametrize(
    "problem",
    [
        Follow([[-1, 0], [0.8, 0.1]], start=straight(9), width=0.3, model=MODEL),
        Reach(straight(7), head=(0.3, 0), via=[shifted(wave(7), 0.15)], model=MODEL),
        Reach(straight(9), head=(0.8, 0), model=MODEL, limits=Limits(obstacles=[undula.Disc((0.3, 0.15), 0.1)])),
    ],
    ids=["path", "key pose", "obstacle"],
)
def test_terms_go_with_directions(problem):
    most = 0.8 * abs(turns(plain(problem))).max()
    motion = solve(replace(problem, terms=[Constraint(lambda steps: abs(steps.angle), at_most=most)]))
    assert motion.solved
    assert abs(turns(motion)).max() < most + 1e-4


@pytest.mark.parametrize("solver", ["newton", pytest.param("trust-constr", marks=slow)])
def test_a_constraint_that_cannot_hold_is_named(solver):
    problem = Reach(wave(5), shifted(wave(5), 0.05), model=MODEL, steps=8)
    terms = [Constraint(sway, at_most=5), Constraint(lambda steps: steps.points[:, 0, 0], at_most=0.02, name="fence")]
    motion = solve(replace(problem, terms=terms), solver=solver)
    assert motion.status == "failed"
    assert "constraint 'fence': it is off by 0.03" in motion.message
    assert motion.residuals["constraint 1"] == 0


def test_a_function_need_only_be_finite_near_the_motion():
    most = 1.02 * abs(turns(plain(GAIT))).max()
    motion = solved(GAIT, Cost(lambda steps: -np.log(1 - (steps.angle / most) ** 2), 1e-3), guess=plain(GAIT))
    assert abs(turns(motion)).max() < 0.95 * most


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda steps: 1 / 0, "raised ZeroDivisionError: division by zero"),
        (lambda steps: steps.torques, "reads 'torques', which steps do not have; did you mean 'torque'"),
        (lambda steps: steps.angle.max(), r"returned the shape \(\) for 10 steps"),
        (lambda steps: steps.points[0], r"returned the shape \(7, 3\) for 10 steps"),
        (lambda steps: None, "must return real numbers, not null"),
        (lambda steps: steps.angle < 1, "returned true or false"),
        (lambda steps: steps.angle - steps.angle.mean(axis=0), "mixes steps"),
        (lambda steps: steps.times.cumsum(), "mixes steps"),
        (lambda steps: np.sqrt(0.5 - steps.times), "returned nan at the time 0.562"),
        (lambda steps: steps.points.__iadd__(1), "raised ValueError: .*read-only"),
        (lambda steps: [1] * min(len(steps.times), 16), "returned the shape"),
    ],
)
@pytest.mark.parametrize("term", [Cost, lambda function: Constraint(function, at_most=9)], ids=["cost", "constraint"])
def test_a_faulty_function_is_named(function, cause, term):
    with pytest.raises(InputError, match=f"^terms: co[a-z]+ 2 {cause}") as caught:
        solve(replace(GAIT, terms=[Cost(sway, 0), term(function)]), guess=plain(GAIT))
    assert caught.value.index == 1


TERMS = (Cost(sway),)
FLOOR = undula.Mesh([[-9, -9, 0], [9, -9, 0], [0, 9, 0]], [0, 1, 2])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Cost(3), "function: must be a function"),
        (lambda: Cost(sway, np.nan), "weight: must be a number"),
        (lambda: Constraint(sway), "at_most: is missing"),
        (lambda: Constraint(sway, at_most="1"), "at_most: must be a number or an array"),
        (lambda: Constraint(sway, at_most=1, equal=0), "equal: cannot go with at_most"),
        (lambda: Constraint(sway, at_least=[0, 2], at_most=1), "at_least: is above at_most"),
        (lambda: Constraint(sway, at_least=[0, 0], at_most=[1, 1, 1]), "at_most: has a shape"),
        (lambda: Constraint(sway, equal=np.inf), "equal: is infinite"),
        (lambda: Constraint(sway, equal=0, tolerance=0), "tolerance: must be above 0"),
        (lambda: replace(GAIT, terms=[sway]), "terms: term 1 must be an undula.Cost or"),
        (lambda: replace(GAIT, terms=TERMS, ground=FLOOR), "terms: cannot go with a ground"),
        (lambda: Gait(wave(), turn=9, terms=TERMS, medium=undula.Air()), "terms: cannot go with air"),
        (lambda: Gait(straight(65), terms=TERMS), "terms: take a body of at most 64"),
        (lambda: solve(Gait(straight(5)[[0, 1, 1, 2, 3]], terms=TERMS)), "terms: .* doubled points"),
        (
            lambda: solve(replace(GAIT, move=(0.2, 0, 0.05), up=(0, 0, 1), terms=TERMS)),
            "terms: need poses that lie flat",
        ),
        (
            lambda: solve(replace(GAIT, terms=[Constraint(torques, equal=[0, 0])])),
            r"terms: .*\(5,\), but equal has \(2,\)",
        ),
        (
            lambda: solve(replace(GAIT, move=None, terms=[Cost(lambda steps: -9 + 0 * steps.times)])),
            "terms: .*negative",
        ),
        (lambda: undula.School(Reach(wave(), head=(3, 0), terms=TERMS), 3), "trip: has terms"),
        (lambda: undula.problem_to_json(replace(GAIT, terms=TERMS)), "terms: are Python functions"),
        (lambda: undula.problem_from_json('{"undula": 1, "kind": "gait", "terms": []}'), "terms: are Python functions"),
        (lambda: replace(GAIT, limits=Limits(max_curvature=[3, 3])), "limits.max_curvature: has 2 .* 5: one per joint"),
        (lambda: Follow([[0, 0], [3, 0]], 0.3, limits=Limits(max_curvature=[3])), "limits.max_curvature: has 1 "),
        (lambda: Limits(max_curvature=[3, 0]), "limits.max_curvature: entry 2 must be above 0"),
    ],
)
def test_bad_input_is_refused_by_name(make, message):
    with pytest.raises(InputError, match=f"^{message}"):
        make()


def test_a_preview_keeps_the_terms():
    found = sketch(replace(GAIT, terms=[Constraint(lambda steps: steps.points[:, 0, 1], equal=0)]))
    assert found.motion.solved and abs(found.motion.points[:, 0, 1]).max() < 1e-5


def test_many_problems_are_solved_on_threads_whatever_their_functions():
    problems = [replace(GAIT, terms=[Cost(lambda steps: sway(steps) ** 2, weight)]) for weight in (1, 100)]
    loose, tight = (np.ptp(each.points[:, 0, 1]) for each in undula.solve_many(problems))
    assert tight < 0.5 * loose
    with ProcessPoolExecutor(1) as pool, pytest.raises(InputError, match=r"^terms: cost 1 cannot be sent"):
        undula.solve_many(problems, executor=pool)


@slow
def test_a_function_that_pickles_goes_to_another_process():
    problem = pickle.loads(pickle.dumps(replace(GAIT, terms=[Constraint(sway, equal=0)])))
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        (motion,) = undula.solve_many([problem], executor=pool)
    assert motion.solved
    assert undula.motion_from_json(undula.motion_to_json(motion)).residuals == motion.residuals


@pytest.mark.parametrize(
    ("count", "keys"),
    [
        (9, {}),
        pytest.param(9, {"space": "3d"}, marks=slow),
        pytest.param(25, {"model": replace(MODEL, waves=1)}, marks=slow),
        pytest.param(81, {}, marks=slow),
    ],
    ids=["plane", "space", "sketched", "dense"],
)
def test_each_joint_keeps_its_own_curvature(count, keys):
    most = np.where(np.arange(count - 2) < count // 2 - 1, 1.5, 12)
    problem = Gait(straight(count), (0.25, 0), limits=Limits(max_curvature=most), **{"model": MODEL} | keys)
    motion = solved(undula.problem_from_json(undula.problem_to_json(problem)))
    tangents = np.diff(motion.points, axis=1) * (count - 1)
    found = np.arccos((tangents[:, 1:] * tangents[:, :-1]).sum(axis=-1).clip(max=1)).max(axis=0) * (count - 1)
    assert (found < 1.01 * most).all()
    assert found[most < 2].max() > 1.2
    assert found[most > 2].max() > 2.5


@pytest.mark.parametrize("medium", [None, undula.Air()])
def test_a_pose_is_refused_by_the_joint_that_is_bent(medium):
    def problem(*most):
        return Maneuver(from_headings([0, 0, 0, 0.5]), (0, 0), 0, limits=Limits(max_curvature=most), medium=medium)

    assert solve(problem(1, 1, 3)).solved
    with pytest.raises(InputError, match=r"^start: (.*max_curvature is 1;|turns bone 'edge 4')"):
        solve(problem(3, 3, 1))


def test_doubled_points_take_the_least_of_their_curvatures():
    start = from_headings([0, 0, 0, 0.5])[[0, 0, 1, 2, 3, 3, 4]]
    assert solve(Reach(start, start, limits=Limits(max_curvature=[1, 1, 1, 3, 3]))).solved
    with pytest.raises(InputError, match="max_curvature is 1;"):
        solve(Reach(start, start, limits=Limits(max_curvature=[3, 3, 3, 3, 1])))
