"""Skeletons, their poses and their motions, with no solver: what is refused, what is kept, and what is written."""

import csv
import json
import pickle
from dataclasses import replace

import numpy as np
import pytest
import trees
from bodies import straight
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation
from trees import X, Y, Z, ray, ray_bones

import undula
from undula import Bone, Disc, Follow, Gait, InputError, Limits, Maneuver, Model, Pose, Reach, Skeleton
from undula.cli import main
from undula.solving import refusal
from undula.staging.to_task import stage_problem

RAY = ray()
FIXED = {"joint": "fixed"}
HINGED = ray(
    tail={"joint": "hinge", "axis": Y, "limits": (-10, 30)}, fluke=FIXED, left={"limits": [(-5, 5), None, (0, 0)]}
)
PATH = [(0, 0, 0), (0, 2, 0), (1, 3, -1)]


CYCLE = trees.cycle(HINGED, 32)


def gait(**changes):
    skeleton = ray(**changes)
    return Gait(skeleton.rest, skeleton=skeleton)


def each(change):
    return {bone.name: change for bone in RAY.bones}


def rod(count, **more):
    return [Bone(f"b{i}", i - 1 if i else None, (i, 0, 0), (i + 1, 0, 0), **more) for i in range(count)]


def turned(bone, degrees):
    rotations = HINGED.rest.rotations.copy()
    rotations[bone] = np.roll(Rotation.from_rotvec(degrees, degrees=True).as_quat(), 1)
    return Pose((0, 0, 0), rotations)


def reach(target=HINGED.rest, **more):
    return Reach(HINGED.rest, target, skeleton=HINGED, **more)


SKEWED = np.eye(6) + np.eye(6, k=1) * 0.1
INDEFINITE = np.eye(6) + 1.1 * (np.eye(6, k=3) + np.eye(6, k=-3))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Skeleton([]), "skeleton: has no bones"),
        (lambda: ray(tail={"parent": 2}), "skeleton: is no tree: bone 'tail' has the parent 2"),
        (lambda: ray(body={"parent": 0}), "skeleton: is no tree: bone 'body' has the parent 0"),
        (lambda: ray(left={"parent": None}), "skeleton: is no tree: bone 'left' has no parent"),
        (lambda: ray(left={"mirror": 9}), "skeleton: bone 'left' has the mirror 9"),
        (lambda: ray(right={"mirror": None}), "skeleton: bone 'left' mirrors bone 'right', which does not"),
        (lambda: ray(tail={"mirror": 2}, fluke={"mirror": 1}), "skeleton: bone 'fluke' mirrors bone 'tail', but hangs"),
        (lambda: ray(left={"drag": SKEWED}), "drag: is not symmetric.*in bone 'left'"),
        (lambda: ray(left={"drag": INDEFINITE}), "drag: is not positive"),
        (lambda: ray(left={"drag": -1e-12 * np.eye(6)}), "drag: is not positive"),
        (lambda: ray(left={"drag": np.eye(3)}), "drag: must be 6 rows of 6 numbers"),
        (lambda: ray(left={"drag": np.full((6, 6), np.nan)}), "drag: row 1 entry 1 must be a number, not NaN"),
        (lambda: ray(left={"joint": "hinge"}), "axis: is missing"),
        (lambda: ray(left={"limits": (-5, 5)}), "limits: must be 3 pairs"),
        (lambda: ray(left={"limits": [(5, 9)] * 3}), "limits: pair 1 must run from at most 0"),
        (lambda: ray(left={"axes": [X, Y, X + Z]}), "axes: must be at right angles"),
        (lambda: ray(left={"balls": [[0, 0, 0, 0]]}), "balls: must have radii above 0"),
        (lambda: Skeleton(ray_bones(), forward=Z, back=-Z), "back: lies along forward"),
        (lambda: Skeleton([Bone("dot", None, X, X)]), "skeleton: has no size"),
        (lambda: Skeleton(rod(49)), "skeleton: has 49 bones that move; the most is 48"),
        (lambda: Skeleton([None] * 2001), "skeleton: has 2001 bones; the most is 2000"),
        (lambda: gait(**each({"drag": None})), "skeleton: has no skin"),
        (lambda: gait(**each(FIXED)), "skeleton: has no joint that moves"),
        (lambda: gait(**each({"range": 0})), "skeleton: has no joint that moves"),
        (
            lambda: gait(fluke=FIXED, left=FIXED, right=FIXED),
            "skeleton: has only one joint that moves, that of bone 'tail'",
        ),
        (lambda: gait(left={"drag": None, "bend": 0}), "skeleton: bone 'left' can turn at no cost"),
        (lambda: gait(**each({"drag": np.diag([1, 0, 1, 1, 1, 1])})), r".*a shift along \(0, -?1, 0\)"),
        (lambda: Pose(X, [[1, 0, 0, 1]]), "rotations: must be quaternions of length 1, but number 1 has 1.414"),
        (lambda: reach(Pose(X, [[1, 0, 0, 0]])), "target: has 1 rotations, but the skeleton has 5 bones"),
        (lambda: reach(turned(2, 3 * Y)), "target: turns bone 'fluke' by 3° against its parent, but it is fixed"),
        (lambda: reach(turned([1, 2], 3 * Z)), "target: turns bone 'tail' 3° off its hinge's axis"),
        (lambda: reach(turned([1, 2], -12 * Y)), "target: turns bone 'tail' 2° past its limits"),
        (lambda: reach(turned(3, 8 * Y)), "target: turns bone 'left' 3° past its limits about its first axis"),
        (lambda: reach(via=[turned(4, 45 * X)]), "via: pose 1 turns bone 'right' by 45°, but its range is 40°"),
        (lambda: reach(straight(5)), "target: must be a Pose"),
        (lambda: Gait(RAY.rest), "start: is a skeleton's pose, but no skeleton is given"),
        (lambda: reach(model=Model(waves=2)), "model.waves: is only for a chain"),
        (lambda: reach(model=undula.presets.EEL), "model.anisotropy: is only for a chain.*its preset is the swimmer"),
        (lambda: reach(limits=Limits(max_curvature=9)), "limits.max_curvature: is only for a chain"),
        (lambda: Gait(straight(5), model=undula.presets.SWIMMER), "model.symmetry: is only for a skeleton"),
        (lambda: ray(left={"axis": X}), "axis: is only for a hinge, and this joint is a ball"),
        (lambda: Skeleton([*rod(2), Bone("b1", 0, X, Y)]).pose(joints={"b1": X}), "joints: 'b1' is the name of 2"),
        (lambda: RAY.pose(joints={"left": 350 * Y}), r"joints\['left'\]: is a turn of 350°"),
        (lambda: undula.lift([RAY.rest] * 2), "shapes: are a skeleton's poses, but no skeleton is given"),
        (lambda: reach(start_normals=Z), "start_normals: is only for a chain"),
        (lambda: reach(ground=undula.Mesh(np.eye(3), [0, 1, 2])), "ground: is only for a chain"),
        (lambda: Gait(RAY.rest, skeleton=RAY, pin="total"), "pin: is only for a chain"),
        (lambda: Follow(PATH, 0.2, skeleton=RAY, length=2), "length: is only for a chain"),
        (lambda: Follow([(0, 0), (0.5, 0)], 0.2, skeleton=RAY), "path: is 0.5 long"),
        (lambda: Gait(straight(5), model=Model(symmetry="together")), "model.symmetry: is only for a skeleton"),
        (lambda: Maneuver(RAY.rest, 2000 * X, skeleton=RAY), "move: is a trip of"),
        (
            lambda: Gait((s := Skeleton(rod(48, drag=np.eye(6)))).rest, skeleton=s, steps=3000),
            "steps: 3000 is too many",
        ),
        (lambda: RAY.pose(joints={"lift": X}), "joints: 'lift' is no bone; did you mean 'left'"),
        (lambda: undula.solve(reach(), guess=undula.lift([straight(5)] * 2)), "guess: is a chain's motion"),
        (lambda: undula.solve(Gait(straight(6)), guess=CYCLE), "guess: is a skeleton's motion"),
        (lambda: undula.lift([straight(5)] * 2).poses_at(0), "motion: is a chain's"),
        (lambda: undula.lift([RAY.rest], skeleton=RAY), "shapes: needs at least 2 poses"),
        (lambda: undula.string_gaits([CYCLE]), "gaits: gait 1 is not in a plane"),
    ],
)
def test_what_cannot_be_is_refused_with_its_cause(make, message):
    with pytest.raises(InputError, match=f"^{message}"):
        make()


def test_the_cost_per_distance_is_the_same_in_any_unit_of_length():
    large = Skeleton(trees.moved(HINGED.bones, np.eye(3), 100, np.zeros(3)), forward=X)
    costs = [
        undula.lift([trees.stroke(each, time) for time in np.linspace(0, 1, 9)], skeleton=each).cost_per_distance
        for each in (HINGED, large)
    ]
    assert costs[1] == pytest.approx(costs[0])


def test_a_symmetry_without_mirrors_is_noted():
    for skeleton, count in ((RAY, 0), (ray(**each({"mirror": None})), 1)):
        problem = Gait(skeleton.rest, skeleton=skeleton, model=Model(symmetry="together"))
        assert sum("no bone that moves has a mirror" in note for note in stage_problem(problem)[1].notes) == count


def test_a_file_names_the_swimmers_look_as_its_preset():
    document = json.loads(undula.problem_to_json(gait())) | {"preset": "swimmer", "model": {"neutral": 0.1}}
    problem = undula.problem_from_json(json.dumps(document))
    assert (problem.model.symmetry, problem.model.neutral, problem.limits.solid) == ("either", 0.1, True)


def test_a_problem_that_was_pickled_before_there_were_skeletons_opens():
    old = Gait(straight(5), model=Model(bend=0.5))
    del vars(old)["skeleton"], vars(old.model)["symmetry"], vars(old.model)["neutral"]
    problem = pickle.loads(pickle.dumps(old))
    assert problem.skeleton is None
    assert problem.model == Model(bend=0.5)


def test_a_link_without_skin_and_many_fixed_bones_are_taken():
    whiskers = [Bone(f"whisker {i}", 0, (9, 9, 9), (9, 9, 9), joint="fixed") for i in range(1995)]
    skeleton = Skeleton(ray_bones(tail={"drag": None, "balls": ()}) + whiskers, forward=X)
    assert refusal(Gait(skeleton.rest, skeleton=skeleton)) is None
    assert skeleton.length == pytest.approx(RAY.length)


def test_an_obstacle_may_not_overlap_a_fin_even_of_a_bone_without_balls():
    for skeleton in (RAY, ray(left={"balls": ()})):
        ends = skeleton.rest, skeleton.pose((3, 0, 0), turn=(0, 0, 180))
        for centre, cause in (((0.1, 0.35, 0), "start"), ((3.2, -0.35, 0), "target"), ((0.1, 0.35, 0.1), None)):
            error = refusal(Reach(*ends, skeleton=skeleton, limits=Limits(obstacles=[Disc(centre, 0.02, "Rock")])))
            assert (error and error.cause) == (cause and f"'Rock' overlaps the {cause}")


def test_a_solid_body_may_not_begin_with_one_fin_in_the_other():
    skeleton = ray(left={"range": 120}, right={"range": 120})
    for up, cause in ((-110, "overlaps itself, at bone 'left' and bone 'right'"), (-90, None)):
        start = skeleton.pose(joints={"left": (0, up, 0), "right": (0, up, 0)})
        error = refusal(Maneuver(start, X, skeleton=skeleton, limits=Limits(solid=True)))
        assert (error and error.cause) == cause


@pytest.mark.parametrize("degrees", [0, 90, 200])
def test_a_skeleton_faces_the_way_of_least_drag_with_its_root_in_front(degrees):
    turn = Rotation.from_euler("z", degrees, degrees=True).as_matrix()
    skeleton = Skeleton(trees.moved(ray_bones(), turn, 2.0, np.array([5.0, 6, 7])))
    assert_allclose([skeleton.forward, skeleton.back], [turn @ X, Z], atol=1e-9)
    assert skeleton.length == pytest.approx(2 * (1 - 0.17 * 0.7 + 0.1))  # from the first ball to the last


def test_a_pose_turns_joints_about_their_own_axes():
    mirrored = ray(left={"axes": [X, -Y, Z], "limits": [None, (0, 20), None]})
    pose = mirrored.pose(turn=(0, 0, 90), joints={"left": (0, 15, 0), "tail": (1, 2, 3)})
    assert_allclose(trees.joints(mirrored, pose.rotations)[[1, 2, 3]], [(-1, -2, 3), 0 * Y, -15 * Y], atol=1e-9)
    assert_allclose(trees.matrices(pose.rotations[0]) @ X, Y, atol=1e-12)
    Gait(pose, skeleton=mirrored)
    with pytest.raises(InputError, match="past its limits about its second axis"):
        Gait(mirrored.pose(joints={"left": (0, -15, 0)}), skeleton=mirrored)


def test_a_path_without_a_start_begins_with_the_nose_one_length_in():
    start = Follow(PATH, 0.2, skeleton=RAY).start
    assert_allclose(trees.matrices(start.rotations) @ np.c_[X, Z], [np.c_[Y, Z]] * 5, atol=1e-12)
    assert_allclose(trees.motion_of(RAY, [start] * 2).points[0, 0], RAY.length * Y, atol=1e-12)


def test_the_points_of_a_motion_are_the_tails():
    tails = [bone.tail[None] for bone in HINGED.bones]
    placed = trees.carried(HINGED, CYCLE.positions, trees.matrices(CYCLE.rotations), tails)
    assert_allclose(CYCLE.points[:, 1:], placed[:, :, 0], atol=1e-12)
    assert_allclose(CYCLE.resample(33), CYCLE.points, atol=1e-12)


def test_poses_between_steps_follow_the_formula_whatever_the_signs():
    signs = np.random.default_rng(0).choice([-1, 1], (33, 5, 1))
    motion, times = replace(CYCLE, rotations=signs * CYCLE.rotations), np.linspace(0, 1, 101)
    for cycles in (1, 3):
        positions, rotations = motion.repeat(cycles).poses_at(times)
        truth = [trees.stroke(HINGED, cycles * time) for time in times]
        assert_allclose(positions, [pose.position for pose in truth], atol=1e-5)
        assert_allclose(trees.matrices(rotations), trees.matrices([pose.rotations for pose in truth]), atol=2e-4)
        angles = trees.joints(HINGED, rotations)
        assert np.abs([angles[:, 1, ::2], angles[:, 2, ::2]]).max() < 1e-9
    assert [each.shape for each in motion.poses_at(0.5)] == [(3,), (5, 4)]


@pytest.mark.parametrize("problem", trees.problems(HINGED), ids=lambda problem: problem.kind)
def test_a_problem_survives_a_file_and_a_pickle(problem):
    text = undula.problem_to_json(problem)
    for again in (undula.problem_from_json(text), pickle.loads(pickle.dumps(problem))):
        assert undula.problem_to_json(again) == text
        assert again.skeleton.bones[3].limits.tolist() == [[-5, 5], [-np.inf, np.inf], [0, 0]]
        assert refusal(again) is None
    assert max(map(len, map(repr, (problem, problem.skeleton, *problem.skeleton.bones)))) < 400


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda file: file.update(medium={"kind": "air"}), "skeleton: has no mass"),
        (lambda file: file.update(medium={"kind": "honey"}), "medium.kind: 'honey' is not known"),
        (
            lambda file: file["skeleton"][3].update(drag=INDEFINITE.tolist()),
            r"skeleton: bone 4 has a bad drag: is not positive.*'left'",
        ),
        (lambda file: file["skeleton"][3].update(rang=3), r"skeleton: bone 4 .* did you mean 'range'"),
        (lambda file: file["skeleton"][3].pop("head"), r"skeleton: bone 4 \('left'\) needs the key 'head'"),
        (lambda file: file["start"].pop("position"), "start: must be a pose with just a 'position' and 'rotations'"),
        (lambda file: file.update(space="2d"), 'space: must be "3d" for a skeleton'),
        (lambda file: file.pop("skeleton"), "forward: is only for a skeleton"),
    ],
)
def test_a_bad_file_is_refused_with_the_bone_and_the_cause(change, message):
    file = json.loads(undula.problem_to_json(reach()))
    change(file)
    with pytest.raises(InputError, match=f"^{message}"):
        undula.problem_from_json(json.dumps(file))


def test_a_motion_survives_a_file():
    text = undula.motion_to_json(replace(CYCLE, alternatives=[CYCLE]), frames=5)
    again = undula.motion_from_json(text)
    assert undula.motion_to_json(again, frames=5) == text
    assert np.array_equal(again.alternatives[0].points, CYCLE.points)
    assert_allclose(json.loads(text)["frame_positions"], CYCLE.positions[::8], atol=1e-12)
    with pytest.raises(InputError, match=r"^rotations: pose 1 needs"):
        undula.motion_to_json(replace(CYCLE, rotations=2 * CYCLE.rotations))


def test_a_chains_motion_may_hold_a_tools_own_positions():
    file = json.loads(undula.motion_to_json(undula.lift([straight(5)] * 2))) | {"positions": "mine", "skeleton": 3}
    assert undula.motion_from_json(json.dumps(file)).skeleton is None


def test_the_command_plots_and_exports_a_skeleton(tmp_path, capsys):
    undula.save_motion(CYCLE, source := tmp_path / "motion.json")
    assert main(["export", str(source), "-o", str(tmp_path / "bones.csv"), "--frames", "3"]) == 0
    row = list(csv.DictReader((tmp_path / "bones.csv").read_text().splitlines()))[7]
    assert (row["frame"], row["time"], row["name"]) == ("1", "0.5", "fluke")
    values = [float(row[key]) for key in ("x", "y", "z", "qw", "qx", "qy", "qz")]
    assert_allclose(values, [*CYCLE.points[16, 2], *CYCLE.rotations[16, 2]], atol=1e-12)
    assert main(["export", str(source), "-o", str(tmp_path / "bones.wcon")]) == 2
    assert "WCON holds only a midline" in capsys.readouterr().err
    assert main(["plot", str(source), "-o", str(tmp_path / "plot.svg")]) == 0
    assert "<!-- right -->" in (tmp_path / "plot.svg").read_text()
