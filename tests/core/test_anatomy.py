"""`Skeleton.from_skin`, against closed forms, invariances, and bodies whose build is known."""

import numpy as np
import pytest
from rigged_shapes import Rigged, fish, one_bone, sphere, tube, turtle
from scipy.spatial.transform import Rotation

from undula import InputError, Skeleton
from undula.anatomy.selection import MOST_JOINTS
from undula.animation.skins.animals.ray import ray

TURN = Rotation.from_rotvec([0.9, -1.7, 0.6]).as_matrix()
RAY = ray()


def measured(body, **options):
    return Skeleton.from_skin(body.bones, body.vertices, body.triangles, body.weights, **options)


def named(skeleton):
    return {bone.name: bone for bone in skeleton.bones}


def moving(skeleton):
    return {bone.name for bone in skeleton.bones[1:] if bone.joint != "fixed"}


def with_slip(slip):
    return {"anisotropy": 2 * slip / (1 + slip), "streamlining": 0}


@pytest.mark.parametrize("streamlining", [0, 1])
def test_a_thin_tube_has_the_law_of_a_chain(streamlining):
    slip, length = 0.02, 0.25
    options = with_slip(slip) | {"streamlining": streamlining}
    drag = measured(tube((0, 0, 0), (0, 1, 0), 4, (1e-4, 1e-4)), **options).bones[2].drag
    across = 16 * 2e-4 * np.sin(np.pi / 16) * length * (1 + slip) / 2
    expected = np.diag([1, 2 * slip / (1 + slip), 1, length**2 / 3, 0, length**2 / 3])
    expected[2, 3] = expected[3, 2] = length / 2  # a turn about x lifts the part behind the head
    expected[0, 5] = expected[5, 0] = -length / 2
    np.testing.assert_allclose(drag / across, expected, atol=1e-8)


def test_a_plate_has_its_drag_in_closed_form():
    a, b, slip = 2.0, 3.0, 0.1
    plate = one_bone([(0, 0, 0), (a, 0, 0), (a, b, 0), (0, b, 0)], [(0, 1, 2), (0, 3, 2)], head=(a / 2, b / 2, 0))
    expected = a * b * np.diag([slip, slip, 1, b**2 / 12, a**2 / 12, slip * (a**2 + b**2) / 12])
    np.testing.assert_allclose(measured(plate, **with_slip(slip)).bones[0].drag, expected, atol=1e-12)


def test_a_sphere_has_its_drag_in_closed_form_and_streamlining_leaves_only_friction_ahead():
    radius, slip = 2.0, 0.1
    area, body = 4 * np.pi * radius**2, sphere(radius)
    expected = area * np.repeat([slip + (1 - slip) / 3, 2 / 3 * slip * radius**2], 3)
    np.testing.assert_allclose(np.diag(measured(body, **with_slip(slip)).bones[0].drag), expected, rtol=5e-3)
    drag = measured(body, forward=(1, 0, 0), anisotropy=with_slip(slip)["anisotropy"]).bones[0].drag
    np.testing.assert_allclose(np.diag(drag)[:3], [area * slip, *expected[1:3]], rtol=5e-3)


def test_a_paddle_keeps_its_drag_when_the_body_is_streamlined():
    body = tube((0, 0, 0), (0, 1, 0), 1, (0.1, 0.1)).with_pair(
        "oar", "spine.0", (0.1, 0.5, 0), (0.5, 0.5, 0), 1, (0.08, 0.002), (0, 0, 1)
    )
    plain, streamlined = (measured(body, streamlining=share).bones[1].drag[1, 1] for share in (0, 1))
    assert streamlined == pytest.approx(plain, rel=1e-3) and plain == pytest.approx(2 * 0.16 * 0.4, rel=0.02)


def test_weights_share_a_face_between_bones_by_where_they_are():
    bones = [("a", None, (0, 0, 0), (0, 1, 0)), ("b", 0, (0, 0, 0), (0, 1, 0))]
    square, weights = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)], [(5, 0), (2, 0), (0, 0.1), (0, 7)]
    first, second = Skeleton.from_skin(bones, square, [(0, 1, 2), (0, 2, 3)], weights, **with_slip(0.1)).bones
    assert [first.drag[3, 3], second.drag[3, 3]] == pytest.approx([1 / 12, 1 / 4])  # of (1 − y) y² and y³


def assert_alike(found, expected, turn=None, scale=1.0, cut=0.0):
    turn = np.eye(3) if turn is None else turn
    twist = np.kron(np.diag([scale, scale**2]), turn)
    np.testing.assert_allclose(
        [found.forward, found.back], np.array([expected.forward, expected.back]) @ turn.T, atol=1e-6
    )
    assert found.length == pytest.approx(scale * expected.length, rel=0.02)
    for a, b in zip(found.bones, expected.bones, strict=True):
        assert (a.joint, a.mirror, a.steers) == (b.joint, b.mirror, b.steers)
        back = np.linalg.inv(twist)
        np.testing.assert_allclose(back @ a.drag @ back.T, b.drag, atol=1e-8)
        assert a.bend == pytest.approx(scale**4 * np.array(b.bend), rel=0.02)
        if b.limits is not None:
            np.testing.assert_allclose(a.limits, b.limits, atol=0.3, rtol=cut * (b.name.startswith("flipper")))
            np.testing.assert_allclose(a.axes, b.axes @ turn.T, atol=1e-6)


@pytest.mark.parametrize("body", [fish(), turtle()], ids=["fish", "turtle"])
class TestInvariance:
    @pytest.mark.parametrize("scale", [1e-6, 1, 1e5])
    def test_under_rigid_motion_and_scale(self, body, scale):
        expected = measured(body)
        found = measured(
            body.moved(scale * TURN, scale * 50.0), forward=TURN @ expected.forward, back=TURN @ expected.back
        )
        assert_alike(found, expected, TURN, scale)

    def test_under_the_order_and_winding_of_the_mesh(self, body):
        order = np.random.default_rng(0).permutation(len(body.vertices))
        triangles = order.argsort()[body.triangles][::-1, ::-1]
        shuffled = body._replace(vertices=body.vertices[order], triangles=triangles, weights=body.weights[order])
        assert_alike(measured(shuffled), measured(body))

    def test_under_subdivision(self, body):
        """Where a flipper meets the shell is found by samples, in tenths of its range, and other faces give others."""
        assert_alike(measured(body.subdivided()), measured(body), cut=0.3)

    @pytest.mark.parametrize("seed", range(3))
    def test_left_and_right_are_found_with_no_names_however_the_body_lies(self, body, seed):
        turn = Rotation.random(random_state=seed).as_matrix()
        skeleton, names = measured(body.nameless().moved(turn)), [bone[0] for bone in body.bones]
        twins = [name.replace("a.", "*.").replace("b.", "a.").replace("*.", "b.") for name in names]
        for bone, name, twin in zip(skeleton.bones, names, twins, strict=True):
            assert name == "control" or names[bone.mirror] == twin
        assert abs(np.cross(skeleton.forward, skeleton.back) @ turn[:, 0]) > 0.9999
        assert abs(skeleton.forward @ turn[:, 1]) > 0.99


@pytest.mark.parametrize("degrees", [0, 90, 180, 250])
def test_a_level_body_faces_away_from_its_thin_end(degrees):
    turn = Rotation.from_euler("z", degrees, degrees=True).as_matrix()
    for body in (fish(), Rigged(*(getattr(RAY, key) for key in Rigged._fields))):
        skeleton = measured(body.nameless().moved(turn))
        np.testing.assert_allclose([skeleton.forward, skeleton.back], [-turn[:, 1], [0, 0, 1]], atol=1e-3)


def test_the_halves_of_a_body_with_its_root_in_the_middle_are_no_twins():
    body = tube((0, -0.05, 0), (0, 0.05, 0), 1, (0.02, 0.02))
    body = body.with_limb("front", "spine.0", (0, -0.05, 0), (0, -0.5, 0), 5).with_limb(
        "rear", "spine.0", (0, 0.05, 0), (0, 0.5, 0), 5
    )
    skeleton = measured(body)
    assert [bone.mirror for bone in skeleton.bones] == list(range(11))
    np.testing.assert_allclose([skeleton.forward, skeleton.back], [[0, -1, 0], [0, 0, 1]], atol=1e-9)


def test_a_fish_swims_with_its_spine_and_steers_with_its_pectoral_fins():
    skeleton = measured(fish())
    bones, fins = named(skeleton), {"pectorala.0", "pectoralb.0"}
    assert moving(skeleton) == {"trunk.1", "trunk.2", "stalk.0", "stalk.1", "fin.0"} | fins
    assert {name for name, bone in bones.items() if bone.steers} == fins
    assert bones["trunk.2"].bend[2] / bones["stalk.1"].bend[2] == pytest.approx(0.07 * 0.08 / (0.025 * 0.03), rel=0.02)
    twist, up, sideways = bones["stalk.1"].limits[:, 1]
    assert twist < up < sideways
    _, up, sideways = named(measured(fish(fluke=True)))["stalk.1"].limits[:, 1]
    assert up > sideways


def test_a_shell_a_neck_fingers_and_controls_are_fixed():
    skeleton = measured(turtle())
    assert moving(skeleton) == {f"flipper{side}.{number}" for side in "ab" for number in range(3)}
    assert not any(bone.steers for bone in skeleton.bones)
    assert skeleton.length == pytest.approx(1, abs=0.06)
    flipper = named(skeleton)["flippera.1"]
    assert flipper.axes[0, 0] > 0.98 and flipper.axes[2, 2] > 0.98


def test_a_limb_whose_tip_is_skinned_to_a_target_on_the_root_is_fixed():
    body = turtle()
    tip = [bone[0] for bone in body.bones].index("flippera.2")
    weights = np.c_[body.weights, body.weights[:, tip] * (body.vertices[:, 0] > 0.55)]
    tethered = body._replace(bones=[*body.bones, ("target", None, *body.bones[tip][2:])], weights=weights)
    assert moving(measured(tethered)) == set()


def test_a_limb_under_a_ledge_cannot_rise_into_it():
    free = tube((0, 0, 0), (0, 1, 0), 1, (0.05, 0.05))
    free = free.with_pair("arm", "spine.0", (0.05, 0.5, 0), (0.3, 0.5, 0), 1, (0.04, 0.004), (0, 1, 0))
    roofed = free.with_limb("ledge", "spine.0", (0, 0.4, 0.06), (0, 0.6, 0.06), 1, (0.25, 0.004))
    (rise, fall), (roofed_rise, roofed_fall) = (
        np.abs(named(measured(body, moving={"arma.0": True, "armb.0": True}))["arma.0"].limits[1])
        for body in (free, roofed)
    )
    touching = np.degrees(np.arctan2(0.06 - 2 * 0.004, 0.2))  # and less while the arm is feathered
    assert touching / 2 < roofed_rise < touching and rise > 40
    assert roofed_fall == pytest.approx(fall)


def test_a_long_spine_is_thinned_evenly_and_bends_as_far_in_all():
    few, many = (measured(tube((0, 0, 0), (0, 1, 0), count, (0.06, 0.06))) for count in (12, 90))
    places = [bone.head[1] for bone in many.bones[1:] if bone.joint != "fixed"]
    assert 10 <= len(places) <= MOST_JOINTS and np.diff(places).max() <= 2.01 * np.diff(places).min()
    totals = [sum(bone.limits[2, 1] for bone in each.bones if bone.limits is not None) for each in (few, many)]
    assert totals[1] == pytest.approx(totals[0], rel=0.2)


@pytest.mark.parametrize("body", [fish(), turtle(), RAY], ids=["fish", "turtle", "ray"])
def test_the_balls_lie_along_the_skin(body):
    skeleton = measured(body)
    balls = np.concatenate([bone.balls for bone in skeleton.bones])
    corners = body.vertices[body.triangles]
    points = np.concatenate(np.random.default_rng(0).dirichlet(np.ones(3), 12) @ corners)
    gaps = np.linalg.norm(points[:, None] - balls[:, :3], axis=2) - balls[:, 3]
    assert len(balls) <= 150 and all(len(bone.balls) for bone in skeleton.bones if bone.joint != "fixed")
    assert np.quantile(gaps.min(axis=1), 0.99) < 0.04 * skeleton.length
    assert skeleton.length == pytest.approx(1, abs=0.025)


def test_the_balls_do_not_swell_a_round_trunk_or_a_flat_fin():
    body = tube((0, 0, 0), (0, 1, 0), 1, (0.1, 0.1)).with_pair(
        "fin", "spine.0", (0.1, 0.5, 0), (0.5, 0.5, 0), 1, (0.1, 0.002), (0, 1, 0)
    )
    trunk, fin, _ = (bone.balls for bone in measured(body).bones)
    assert (np.hypot(trunk[:, 0], trunk[:, 2]) + trunk[:, 3]).max() < 0.125 and trunk[:, 3].max() > 0.09
    assert len(fin) > 10 and (np.abs(fin[:, 2]) + fin[:, 3]).max() < 0.035


def test_the_caller_overrules_what_is_found():
    options = {
        "moving": {"jaw.0": True, "trunk.2": False, "pectorala.0": True, "dorsal.0": "steers"},
        "mirrors": {"pectorala.1": None},
        "ranges": {"stalk.0": 7, "stalk.1": 0},
        "stiffness": {"fin.0": 3},
    }
    usual, skeleton = named(measured(fish(), **options | {"stiffness": None})), measured(fish(), **options)
    bones = named(skeleton)
    assert {"jaw.0", "dorsal.0"} <= moving(skeleton) and not {"trunk.2", "stalk.1"} & moving(skeleton)
    assert [bones[name].steers for name in ("pectorala.0", "pectoralb.0", "dorsal.0")] == [False, True, True]
    assert bones["pectorala.1"].mirror is bones["pectoralb.1"].mirror is None
    assert bones["stalk.0"].range == 7 and bones["fin.0"].bend == pytest.approx(3 * np.array(usual["fin.0"].bend))


def test_limits_about_the_callers_axes_allow_the_same_turns():
    axes, limits = [(0, 0, -1), (0, 1, 0), (1, 0, 0)], [(-10, 30), (0, 0), (-np.inf, 5)]
    bone, guess = (named(measured(fish(), **each))["stalk.1"] for each in ({"ranges": {"stalk.1": (axes, limits)}}, {}))
    np.testing.assert_allclose(bone.axes, [(0, 1, 0), (-1, 0, 0), (0, 0, 1)], atol=1e-9)
    np.testing.assert_allclose(bone.limits, [(0, 0), (-5, guess.limits[1, 1]), (-30, 10)])


def test_a_clip_of_one_flipper_gives_both_their_ranges():
    body = turtle()
    guess, names = named(measured(body)), [bone[0] for bone in body.bones]
    angles = np.radians(np.linspace(-30, 48, 9))
    lifts = Rotation.from_rotvec(np.outer(angles, guess["flippera.0"].axes[1]))
    wander = Rotation.random(9, random_state=0)  # of the whole body, which is no joint's doing
    turns = [wander * lifts if name.startswith("flippera") else wander for name in names]
    clips = np.roll(np.stack([each.as_quat() for each in turns], axis=1), 1, axis=-1)
    clips[::2, 0] *= -1
    bones = named(measured(body, clips=clips))
    for name in ("flippera.0", "flipperb.0"):
        np.testing.assert_allclose(bones[name].limits[1], [-1.25 * 30, 1.25 * 48])
    still, guessed = bones["flippera.1"].limits, guess["flippera.1"].limits
    assert (np.ptp(still, axis=1) < np.ptp(guessed, axis=1)).all() and np.ptp(still[1]) > 0.9 * np.ptp(guessed[1])


def test_skin_without_weights_goes_with_the_nearest_bone():
    body = tube((0, 0, 0), (0, 1, 0), 4, (0.02, 0.02))
    bare = body._replace(weights=body.weights * (body.vertices[:, 1:2] < 0.99))
    assert_alike(measured(bare), measured(body))


def changed(array, index, value):
    array = np.array(array, dtype=float)
    array[index] = value
    return array


FISH = fish()
REFUSED = [
    ("bones", [], "is empty"),
    ("bones", [("a", None, (0, 0, 0))], "name, parent, head, tail"),
    ("bones", [("a", 1, (0, 0, 0), (0, 1, 0)), ("b", 0, (0, 0, 0), (0, 1, 0))], "no tree"),
    ("bones", [("a", None, (0, np.nan, 0), (0, 1, 0))], "head"),
    ("bones", [FISH.bones[0]] * 2001, "2000|2,000"),
    ("vertices", [], "no skin"),
    ("vertices", changed(FISH.vertices, 3, np.inf), "finite|inf"),
    ("vertices", 1e60 * FISH.vertices, "too far apart"),
    ("triangles", [], "no skin"),
    ("triangles", [(0, 0, 1)], "no area"),
    ("triangles", [(0, 1, 10**6)], "numbers of vertices"),
    ("weights", FISH.weights.T, "a row for each"),
    ("weights", 0 * FISH.weights, "no bone moves the skin"),
    ("weights", changed(FISH.weights, (5, 2), np.nan), "vertex 5 has nan for bone 2"),
    ("weights", -FISH.weights, "0 or more"),
    ("anisotropy", 0, "must"),
    ("streamlining", 2, "must"),
    ("forward", (0, 0, 0), "no direction"),
    ("moving", {"jaw.9": True}, "jaw.0"),
    ("moving", {"jaw.0": "swims"}, "'steers'"),
    ("moving", ["jaw.0"], "dictionary"),
    ("mirrors", {"jaw.0": 99}, "99"),
    ("ranges", {"jaw.0": (np.ones((3, 3)), np.zeros((3, 2)))}, "right angles"),
    ("ranges", {"jaw.0": (np.eye(3), [(5, -5)] * 3)}, "least to the most"),
    ("ranges", {"jaw.0": (10, 20)}, "an angle, or"),
    ("stiffness", {"jaw.0": -1}, "jaw.0"),
    ("clips", np.ones((3, 2, 4)), "a quaternion for each"),
    ("clips", np.zeros((3, len(FISH.bones), 4)), "zero"),
]


@pytest.mark.parametrize(("key", "value", "words"), REFUSED, ids=[f"{key}-{words}" for key, _, words in REFUSED])
def test_bad_input_is_refused_by_name(key, value, words):
    with pytest.raises(InputError, match=words) as refusal:
        Skeleton.from_skin(**FISH._asdict() | {key: value})
    assert refusal.value.key == key


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(24))
def test_any_tree_in_any_soup_of_triangles_is_measured(seed):
    random = np.random.default_rng(seed)
    count, flat = random.integers(1, 25), np.array([1, 1, seed % 3 > 0])
    heads = random.integers(-1, 2, (count, 3)) * random.choice([0, 1, 1]) * flat
    bones = [
        (random.choice(["x.L", "x.R", "head", ""]).item(), int(random.integers(i)) if i else None, head, head)
        for i, head in enumerate(heads)
    ]
    vertices = random.integers(-3, 4, (30, 3)) * flat
    weights = random.random((30, count)) * (random.random((30, count)) < 0.2) * (random.random(count) < 0.7)
    weights[0, -1] = 1
    ways = [{}, {"forward": (0, 0, 1)}, {"back": (1, 0, 0)}, {"moving": dict.fromkeys(range(count), True)}][seed % 4]
    triangles = np.r_[np.arange(30).reshape(-1, 3), random.integers(30, size=(10, 3))]
    skeleton = Skeleton.from_skin(bones, vertices, triangles, weights, anisotropy=1, **ways)
    a, b, c = vertices[triangles.T]
    area = np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2
    np.testing.assert_allclose(sum(bone.drag[:3, :3] for bone in skeleton.bones), area * np.eye(3), atol=1e-9)
