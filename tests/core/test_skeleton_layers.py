"""What a bake lays over a skeleton's motion, on motions that are made by formula."""

import dataclasses

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import undula
from undula.animation.acting import layer
from undula.animation.skeletons import coasting, phase, spreading, steering, trailing
from undula.animation.skeletons.poses import BonePoses
from undula.geometry import quaternions

WIDE = np.radians([[-60, 60]] * 3)


def eel(count=12, moving=(3, 6, 9), extra=()):
    """One unit long, facing +X."""
    ends = [(-index / count, 0, 0) for index in range(count + 1)]
    bones = [
        undula.Bone(f"b{i}", i - 1 if i else None, ends[i], ends[i + 1], joint="ball" if i in moving else "fixed")
        for i in range(count)
    ]
    return undula.Skeleton([*bones, *extra], forward=(1, 0, 0))


def swim(skeleton, *, beats=3, swing=25, far=2.0, turn=0.0, periodic=False, steps=120, axis=2):
    """A wave runs down the joints, while the root goes along an arc."""
    times, poses = np.linspace(0, 1, steps + 1), []
    moving = [bone for bone in skeleton.bones[1:] if bone.joint != "fixed"]
    for time in times:
        angles = {bone.name: swing * np.cos(2 * np.pi * beats * time + 3 * bone.head[0]) for bone in moving}
        place = far * time * np.sinc(turn * time / (2 * np.pi)) * np.exp(0.5j * turn * time)
        joints = {name: angle * np.eye(3)[axis] for name, angle in angles.items()}
        poses.append(skeleton.pose((place.real, place.imag, 0), turn=(0, 0, np.degrees(turn * time)), joints=joints))
    return undula.Motion(
        status="solved",
        energy=0,
        periodic=periodic,
        up=(0, 0, 1),
        dissipation=undula.Dissipation(np.zeros(steps), np.zeros(steps)),
        skeleton=skeleton,
        positions=[pose.position for pose in poses],
        rotations=[pose.rotations for pose in poses],
    )


def frames_of(motion, count=121):
    return BonePoses.of(motion, motion.frame_times(count))


def bends(poses):
    """Degrees between each bone of a level chain and the next, to the left."""
    edges = np.diff(np.concatenate([poses.positions[:, None], poses.points[:, 1:]], axis=1), axis=1) @ [1, 1j, 0]
    return np.degrees(np.angle(edges[:, 1:] / edges[:, :-1]))


def test_spreading_softens_the_kinks_and_keeps_the_solved_joints():
    solved = frames_of(swim(eel()))
    smooth = spreading.spread(solved, {1, 2, 4, 5, 7, 8, 10, 11})
    assert np.abs(bends(smooth)).max() < 0.6 * np.abs(bends(solved)).max()
    assert np.abs(smooth.points - solved.points)[:, [0, 3, 6, 9, 12]].max() < 0.01
    assert np.allclose(smooth.rotations[:, 0], solved.rotations[:, 0])


def test_spreading_leaves_a_locked_joint_straight_and_a_branch_on_its_parent():
    fin = undula.Bone("fin", 4, (-0.35, 0, 0), (-0.35, 0.2, 0), joint="fixed")
    smooth = spreading.spread(frames_of(swim(eel(extra=[fin]))), {1, 2, 4, 5, 8, 10, 11, 12})
    assert np.abs(bends(smooth)[:, 6]).max() < 1e-9 < 2 < np.abs(bends(smooth)[:, 3]).max()
    assert np.allclose(smooth.rotations[:, 12], smooth.rotations[:, 4])


def test_spreading_follows_the_joints_where_tails_point_anywhere():
    skeleton = eel()
    bones = [dataclasses.replace(bone, tail=np.add(bone.head, (0, 0, 0.05))) for bone in skeleton.bones[:-1]]
    solved = frames_of(swim(skeleton))
    odd = solved._replace(layout=dataclasses.replace(skeleton, bones=[*bones, skeleton.bones[-1]])._layout)
    soft = {1, 2, 4, 5, 7, 8, 10, 11}
    assert np.abs(spreading.spread(odd, soft).heads - spreading.spread(solved, soft).heads).max() < 0.003


@pytest.mark.parametrize("turn", [0, 3])
def test_the_phase_counts_the_beats(turn):
    poses = frames_of(swim(eel(moving=[6]), beats=5, turn=turn, axis=1), 241)
    strokes = phase.strokes(poses, is_cycle=False)
    assert np.allclose(strokes - strokes[0], np.linspace(0, 5, 241), atol=0.06)
    whole = np.interp([1, 2, 3, 4], strokes, poses.points[:, -1, 2])
    assert (whole > 0.98 * poses.points[:, -1, 2].max()).all()


def test_the_phase_comes_round_in_a_cycle_and_rests_in_a_pause():
    assert np.ptp(phase.strokes(frames_of(swim(eel(), beats=2, periodic=True), 33), is_cycle=True)) == pytest.approx(2)
    strokes = phase.strokes(frames_of(swim(eel()).retimed(undula.Timing(pauses=[(0.4, 0.6)]))), is_cycle=False)
    assert np.ptp(strokes[49:72]) < 1e-6
    assert np.ptp(strokes) == pytest.approx(3, abs=0.1)


def test_a_trailing_tail_follows_in_the_track_of_a_turn():
    stiff = frames_of(swim(eel(moving=[1]), swing=0, far=4, turn=2))
    loose = trailing.trailed(stiff, dict.fromkeys(range(2, 12), WIDE), 1, is_cycle=False)
    off, now = (abs(np.linalg.norm(each.points[-1, -1] - (0, 2, 0)) - 2) for each in (stiff, loose))
    assert now < 0.6 * off
    assert np.allclose(loose.points[0], stiff.points[0])


def test_a_trailing_tail_lags_within_its_range_and_is_seamless():
    stiff = frames_of(swim(eel(moving=[6]), beats=1, far=0.6, periodic=True), 61)
    narrow = np.radians([[0, 0], [0, 0], [-3, 8]])
    loose = trailing.trailed(stiff, dict.fromkeys(range(7, 12), narrow), 1, is_cycle=True)
    trail = bends(loose)[:, 6:]
    assert -3 <= trail.min() < -2 < 5 < trail.max() <= 8
    assert 0.02 < (loose.points[:, -1, 1].argmax() - stiff.points[:, -1, 1].argmax()) % 60 / 60 < 0.3
    assert np.allclose(trail[0], trail[-1], atol=1e-6)
    around = np.abs(np.diff(np.r_[trail[-3:-1], trail[:3]], 2, axis=0))
    assert around.max() <= np.abs(np.diff(trail, 2, axis=0)).max()


def test_a_fin_stays_neutral_in_straight_steady_swimming():
    fin = undula.Bone("fin", 0, (0, 0, 0), (0, 0, 0.3), joint="fixed")
    stiff = frames_of(swim(eel(extra=[fin]), swing=0))
    assert np.allclose(trailing.trailed(stiff, {12: WIDE}, 2, is_cycle=False).points, stiff.points)


@pytest.mark.parametrize("way", [1, -1])
def test_a_skeleton_banks_into_a_turn_as_one_piece(way):
    motion = swim(eel(), beats=8, swing=5, far=5, turn=3 * way, steps=240)
    banked = layer.act(motion, layer.Acting(frames=241, fps=24, bank=1))[0]
    roots = Rotation.from_quat(np.roll(banked.rotations[:, 0], -1, axis=1))
    left = roots.apply((0, 1, 0))
    assert 10 < -way * np.degrees(np.arcsin(left[120, 2])) < 40
    assert np.abs(left[[0, -1], 2]).max() < 1e-6
    spans = [np.linalg.norm(each.points[:, 1:] - each.points[:, :1], axis=-1) for each in (banked, motion)]
    assert np.allclose(*spans)
    assert np.abs(banked.points.mean(axis=1) - motion.points.mean(axis=1)).max() < 0.02


def surging(periodic, turn):
    """The root halts twice in each beat, while the joints go on."""
    motion = swim(
        eel(), beats=1 if periodic else 6, far=0.5 if periodic else 3, turn=turn, periodic=periodic, steps=240
    )
    times, halts = np.linspace(0, 1, 241), 4 * np.pi * (1 if periodic else 6)
    positions, rotations = motion.poses_at(times - np.sin(halts * times) / halts)
    turns = quaternions.product(rotations[:, :1], quaternions.inverse(motion.rotations[:, :1]))
    return dataclasses.replace(
        motion, positions=positions, rotations=quaternions.product(turns, motion.rotations)
    ), motion


@pytest.mark.parametrize(("periodic", "turn"), [(False, 0), (False, 2), (True, 0), (True, 0.3)])
def test_coasting_evens_the_pace_and_the_turn_and_leaves_the_joints(periodic, turn):
    halting, even = surging(periodic, turn)
    coasted = coasting.coasted(halting, 1)
    for name in ("positions", "rotations"):
        before, after = (np.abs(getattr(each, name) - getattr(even, name)).max() for each in (halting, coasted))
        assert after <= 0.1 * before + 1e-12
    assert np.allclose(bends(frames_of(coasted, 241))[:, 1:], bends(frames_of(halting, 241))[:, 1:])
    assert np.allclose(coasted.points[[0, -1]], halting.points[[0, -1]])


def test_coasting_keeps_key_poses_and_stops():
    halting, _ = surging(False, 1)
    rows = np.r_[:126, [125] * 20, 126:241]
    held = dataclasses.replace(
        halting, positions=halting.positions[rows], rotations=halting.rotations[rows], keys=(45,)
    )
    moved = np.abs(coasting.coasted(held, 1).points - held.points).max(axis=(1, 2))
    assert moved[[45, *range(125, 146)]].max() < 1e-9 < 0.02 < moved.max()


def test_a_skeleton_glides_without_beating():
    motion = swim(eel(), beats=12, far=6, steps=240)
    glided = layer.act(motion, layer.Acting(frames=241, fps=24, glides=[(80, 150)]))[0]
    angles = np.abs(bends(frames_of(glided, 241))).max(axis=1)
    assert angles[100:148].max() < 2 < 15 < angles[:70].min()
    assert np.allclose(glided.points[[0, -1]], motion.points[[0, -1]])


def finned(**trip):
    """An eel with a fin on either side of its head, bones 12 (left) and 13, that are held still."""
    fins = [
        undula.Bone(name, 0, (-0.1, 0.05 * side, 0), (-0.1, 0.25 * side, 0), limits=[(-20, 20)] * 3, steers=True)
        for name, side in (("left", 1), ("right", -1))
    ]
    return frames_of(swim(eel(extra=fins), swing=0, **trip))


def fin_axes(poses, axis):
    """(F, 2, 3): where each fin takes an axis, as the head sees it."""
    own = quaternions.product(quaternions.inverse(poses.rotations[:, :1]), poses.rotations[:, 12:])
    return quaternions.applied(own, np.array(axis, float))


def test_fins_roll_the_body_into_a_turn_within_their_ranges_and_rest_on_a_straight():
    straight, left = (finned(far=4, turn=turn) for turn in (0, 1.5))
    assert np.allclose(steering.steered(straight, [12, 13], 1, is_cycle=False).points, straight.points)
    shown = steering.steered(left, [12, 13], 1, is_cycle=False)
    edges = np.degrees(np.arcsin(fin_axes(shown, (1, 0, 0))[..., 2]))
    assert edges[0] == pytest.approx(0, abs=1e-6)
    assert -21 < edges[-1, 0] < -10 < 10 < edges[-1, 1] < 21
    assert np.abs(np.diff(edges, axis=0)).max() < 1.5
    assert shown.points[-1, 13, 2] < -0.02 < 0.02 < shown.points[-1, 14, 2]  # the inner tip is the lower
    assert np.allclose(shown.points[:, :13], left.points[:, :13])
    early = steering.steered(left.rows(slice(70)), [12, 13], 1, is_cycle=False)
    assert np.allclose(early.points, shown.points[:70])


def test_both_fins_tip_down_for_a_dive_and_hold_still_in_a_cycle():
    level = finned(far=0.6, turn=0.2, periodic=True)
    # Laid on its side, with the body rolled upright again, a left turn is a dive.
    roll = quaternions.exp(np.array([-np.pi / 2, 0, 0]))
    rotations = quaternions.product(quaternions.product(roll, level.rotations), quaternions.inverse(roll))
    dive = BonePoses(level.layout, quaternions.applied(roll, level.positions), rotations)
    assert dive.positions[-1, 2] < 0
    edges = np.degrees(np.arcsin(fin_axes(steering.steered(dive, [12, 13], 1, is_cycle=True), (1, 0, 0))[..., 2]))
    assert edges.max() < -10 and np.ptp(edges) < 0.01
