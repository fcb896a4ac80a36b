"""Masses from a skin and from bare bones, and the joints of a land animal."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import undula
from undula import Air, InputError, Skeleton
from undula.animation.skins.animals.cat import cat

ONE = [("Body", None, (0, 0, 0), (0, -1, 0))]


def lathe(heights, radii, sides=48):
    """Rings round the Y axis."""
    around = (np.arange(sides) + 0.5) * 2 * np.pi / sides
    rings = np.broadcast_arrays(np.outer(radii, np.cos(around)), np.c_[heights], np.outer(radii, np.sin(around)))
    numbers = np.arange(len(heights) * sides).reshape(-1, sides)
    a, d = numbers[:-1], numbers[1:]
    b, c = np.roll(a, -1, 1), np.roll(d, -1, 1)
    return np.stack(rings, -1).reshape(-1, 3), np.stack([a, c, b, a, d, c], -1).reshape(-1, 3)


def box():
    vertices, triangles = lathe([-1.5, -1.5, 1.5, 1.5], [0, 0.5**0.5, 0.5**0.5, 0], 4)
    return vertices * [2, 1, 1], triangles


def ball(radius=1.0, y=0.0):
    angles = np.linspace(0, np.pi, 33)
    return lathe(y - radius * np.cos(angles), radius * np.sin(angles))


def solid(vertices, triangles):
    return Skeleton.from_skin(ONE, vertices, triangles, np.ones((len(vertices), 1))).bones[0]


ROD = (0.25 / 4 + 16 / 12, 0.25 / 2, 0.25 / 4 + 16 / 12)
SHAPES = {
    "box": (box(), np.array([9 + 1, 4 + 1, 4 + 9]) / 12),
    "ball": (ball(), (0.4, 0.4, 0.4)),
    "cylinder": (lathe([-2, -2, 2, 2], [0, 0.5, 0.5, 0]), ROD),
    "open tube": (lathe([-2, 2], [0.5, 0.5]), ROD),
}


@pytest.mark.parametrize("name", SHAPES)
@pytest.mark.parametrize("way", [1, -1], ids=["outward", "inside out"])
def test_a_solid_has_its_closed_form_wherever_it_lies(name, way):
    (vertices, triangles), moments = SHAPES[name]
    turn, place = Rotation.from_rotvec([0.4, -0.9, 0.6]).as_matrix(), np.array([30, -7, 2])
    bone = solid(5 * vertices @ turn.T + place, triangles[:, ::way])
    assert bone.mass == 1 and bone.centre == pytest.approx(place, abs=0.03)
    own = turn.T @ bone.inertia @ turn / 25
    assert np.diag(own) == pytest.approx(moments, rel=0.03)
    assert np.abs(own - np.diag(np.diag(own))).max() < 0.01 * max(moments)


def two_balls(radius, y, **keys):
    (first, faces), (second, _) = ball(), ball(radius, y)
    bones = [*ONE, ("Other", 0, (0, y / 2, 0), (0, y, 0)), ("Helper", 0, (3, 0, 0), (4, 0, 0))]
    weights = np.repeat(np.eye(3)[:2], len(first), axis=0)
    return Skeleton.from_skin(bones, np.r_[first, second], np.r_[faces, faces + len(first)], weights, **keys).bones


def test_bones_share_the_mass_by_volume():
    assert [bone.mass for bone in two_balls(0.5, 2)] == pytest.approx([8 / 9, 1 / 9, 0], abs=0.004)


def test_flesh_inside_two_skins_counts_once():
    bones = two_balls(0.5, 0.4)
    assert sum(bone.mass * bone.centre for bone in bones) == pytest.approx([0, 0, 0], abs=0.005)  # else 0.044


def test_a_sheet_has_the_inertia_of_a_plate():
    bone = solid(np.array([(-1, -2, 0), (1, -2, 0), (1, 2, 0), (-1, 2, 0)]), [(0, 1, 2), (0, 2, 3)])
    assert bone.inertia == pytest.approx(np.diag([16, 4, 20]) / 12, abs=1e-4)


def test_a_given_share_holds_and_the_others_share_the_rest():
    _, other, helper = bones = two_balls(0.5, 2, masses={"Helper": 0.1})
    assert [bone.mass for bone in bones] == pytest.approx([0.8, 0.1, 0.1], abs=0.004) and helper.inertia.any()
    assert two_balls(0.5, 2, masses={1: 0.5})[1].inertia == pytest.approx(other.inertia * 0.5 / other.mass)


@pytest.mark.parametrize(
    ("masses", "words"), [({0: 0.7, 1: 0.7}, "at most 1"), ({0: 0, 1: 0}, "no mass"), ({"Other": -1}, "Other")]
)
def test_bad_masses_are_refused(masses, words):
    with pytest.raises(InputError, match=words):
        two_balls(0.5, 2, masses=masses)


def person(turn=None):
    """Drillis and Contini's proportions, in a T pose, under a root on the floor and beside IK helpers."""
    bones = [("Base", None, (0, 0, 0), (0, 0.2, 0))]

    def chain(names, parent, joints):
        for name, head, tail in zip(names, joints, joints[1:], strict=False):
            bones.append((name, parent, head, tail))
            parent = len(bones) - 1

    chain(["Hips", "Belly", "Chest", "Neck", "Head"], 0, [(0, 0, z) for z in (0.53, 0.62, 0.72, 0.83, 0.88, 0.96)])
    for side, x in (("L", 1), ("R", -1)):
        arm = [(x * out, 0, 0.81) for out in (0.11, 0.296, 0.442, 0.53)]
        leg = [(x * 0.055, y, z) for y, z in ((0, 0.53), (0, 0.285), (0, 0.039), (-0.11, 0.01))]
        chain([f"{name}.{side}" for name in ("Arm", "Forearm", "Hand")], 3, arm)
        chain([f"{name}.{side}" for name in ("Thigh", "Shank", "Foot")], 1, leg)
        chain([f"Foot_IK.{side}"], 0, leg[2:])
        chain([f"KneePole.{side}"], 1, [(x * 0.055, -0.4, 0.285), (x * 0.055, -0.5, 0.285)])
    matrix = 1.8 * Rotation.from_rotvec(turn or (0, 0, 0)).as_matrix()
    return [(name, parent, matrix @ head, matrix @ tail) for name, parent, head, tail in bones]


@pytest.fixture(scope="module")
def upright():
    return Skeleton.from_bones(person(), medium=Air())


def test_bare_bones_give_a_person_the_published_shares(upright):
    found = {bone.name: bone.mass for bone in upright.bones}
    dempster = {"Hips Belly Chest": 49.7, "Neck Head": 8.1, "Arm.L": 2.8, "Forearm.L Hand.L": 2.2, "Thigh.R": 10}
    for names, percent in (dempster | {"Shank.R": 4.65, "Foot.R": 1.45}).items():
        assert 1 / 1.6 < 100 * sum(found[name] for name in names.split()) / percent < 1.6, names
    assert not any(found[name] for name in ("Base", "Foot_IK.L", "KneePole.R"))
    assert 0.53 < sum(bone.mass * bone.centre[2] for bone in upright.bones) / 1.8 < 0.61


@pytest.mark.parametrize("turn", [(-np.pi / 2, 0, 0), (0, 0, np.pi), (2, 1, -0.5)])
def test_a_person_is_the_same_any_way_up(upright, turn):
    turned = Skeleton.from_bones(person(turn), medium=Air())
    assert turned.back == pytest.approx(Rotation.from_rotvec(turn).apply([0, 1, 0]), abs=0.05)
    assert [bone.mass for bone in turned.bones] == pytest.approx([bone.mass for bone in upright.bones], abs=0.006)


@pytest.mark.parametrize("side", "LR")
@pytest.mark.parametrize(("name", "way"), [("Shank", 1), ("Forearm", -1), ("Thigh", -1)])
def test_knees_fold_back_and_elbows_and_hips_forward(upright, name, way, side):
    bone = next(bone for bone in upright.bones if bone.name == f"{name}.{side}")
    least, most = bone.limits[1]
    assert most > 90 and least > -30
    assert way * np.cross(bone.axes[1], bone.axes[0])[1] > 0.95


def test_clips_only_widen_the_ranges_in_air(upright):
    knee = [bone.name for bone in upright.bones].index("Shank.L")
    clips = [upright.pose(joints={"Shank.L": (0, -20, 0)}).rotations]
    shown = Skeleton.from_bones(person(), medium=Air(), clips=clips).bones[knee].limits
    assert shown[1, 0] <= -20 and shown[1, 1] == pytest.approx(upright.bones[knee].limits[1, 1])


def test_a_cat_rights_itself_with_its_spine_and_its_tail():
    body = cat()
    skeleton = Skeleton.from_skin(body.bones, body.vertices, body.triangles, body.weights, medium=Air())
    places = {bone.name: index for index, bone in enumerate(skeleton.bones)}
    assert 16 <= sum(bone.joint != "fixed" for bone in skeleton.bones) <= 22
    keys = {"medium": Air(), "model": undula.Model(neutral=0.4), "limits": undula.Limits(solid=True)}
    motion = undula.solve(undula.Reach(skeleton.pose(turn=(0, 180, 0)), skeleton.rest, skeleton=skeleton, **keys))
    assert motion.solved
    turns = {name: Rotation.from_quat(np.roll(motion.rotations[:, index], -1, 1)) for name, index in places.items()}
    for name in ("Chest", "Tail.4"):
        assert np.degrees((turns["Hips"].inv() * turns[name]).magnitude()).max() > 40


def test_bones_with_no_size_are_refused():
    with pytest.raises(InputError, match="no mass"):
        undula.Skeleton.from_bones([("Dot", None, (1, 1, 1), (1, 1, 1))])
