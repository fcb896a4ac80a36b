"""Limits, obstacles, paths and key poses on the real solver, measured in the baked frames and between them."""

import addon
import bpy
import numpy as np
import pytest
from scenery import add_box, census, creature_between, distance, draw, edge_lengths, length, link, played, snake, wave

STRAIGHT = wave(2, height=0)


def halves(creature):
    return played(creature.baked, *np.arange(creature.frame_start, creature.frame_end + 0.25, 0.5))


def assert_alive(creature, frames):
    """Head first, within the curvature limit, and out of itself at the baked bevel's thickness."""
    edges = np.diff(frames[..., :2], axis=1) @ [1, 1j]
    moves = np.diff((frames[:, 1:] + frames[:, :-1])[..., :2], axis=0) @ [1, 1j]
    assert -(moves * edges[1:].conj()).real.sum(axis=1).max() > 0
    curvature = np.abs(np.angle(edges[:, 1:] / edges[:, :-1])) / np.abs(edges[:, 1:]) * length(frames[0])
    assert curvature.max() < 1.01 * creature.max_curvature
    curve = creature.baked.data
    radii = curve.bevel_depth * np.array([point.radius for point in curve.splines[0].bezier_points])
    first, second = np.triu_indices(len(radii), 3)
    assert (np.linalg.norm(frames[:, first] - frames[:, second], axis=-1) > radii[first] + radii[second]).all()
    return radii, curvature.max()


def test_a_snake_turns_round_to_get_its_head_to_an_empty_behind_it():
    creature = snake(start=draw(STRAIGHT), target=link("Goal", None), max_curvature=14, frame_end=90)
    creature.target.location = (-0.7, 0.35, 0)
    addon.solve(creature)
    frames = halves(creature)
    np.testing.assert_allclose(frames[-1, 0], creature.target.location, atol=1e-4)
    assert assert_alive(creature, frames)[1] > 12  # so the limit mattered


def test_a_snake_goes_round_a_mesh_that_is_in_its_way():
    creature = snake(start=draw(STRAIGHT), target=draw(wave(2, head=1.7, height=0)), frame_end=90)
    creature.obstacles = bpy.data.collections.new("Rocks")
    add_box(creature.obstacles, (0.35, 0, 0), 0.08)
    addon.solve(creature)
    frames = halves(creature)
    radii, _ = assert_alive(creature, frames)
    gaps = np.linalg.norm(np.maximum(np.abs(frames[..., :2] - (0.35, 0)) - 0.08, 0), axis=-1) - radii
    assert 0 < gaps.min() < 0.1


def test_a_closed_path_loops_with_no_doubled_frame():
    angles = np.linspace(0, 2 * np.pi, 60, endpoint=False)
    ring = draw(0.4 * np.column_stack([np.cos(angles), np.sin(angles), 0 * angles]))
    ring.data.splines[0].use_cyclic_u = True
    creature = snake(kind="FOLLOW", path=ring, length=1, width=15, frame_end=100)
    addon.solve(creature)
    frames = halves(creature)
    assert_alive(creature, frames)
    assert np.abs(np.linalg.norm(frames, axis=-1) - 0.4).max() < 0.15
    np.testing.assert_allclose(length(frames[::2]), 1, rtol=1e-4)
    lap = played(creature.baked, *range(1, 102))
    np.testing.assert_allclose(lap[-1], lap[0], atol=1e-5)
    strides = np.linalg.norm(np.diff(lap, axis=0), axis=-1).mean(axis=1)
    assert strides[-1] == pytest.approx(strides[0], rel=0.1)
    assert np.unwrap(np.angle(lap[:, 0, :2] @ [1, 1j]))[[0, -1]] @ [-1, 1] == pytest.approx(2 * np.pi)
    np.testing.assert_allclose(played(creature.baked, 130.5), played(creature.baked, 30.5), atol=1e-5)


def test_a_chase_keeps_the_timing_of_a_hidden_parented_object(scene):
    carrier, prey = link("Carrier", None), link("Prey", None)
    keys = ((1, 0), (25, 0.7), (40, 0.7), (60, 1.2))
    for frame, carrier.location.x in keys:
        carrier.keyframe_insert("location", frame=frame)
    prey.parent, prey.hide_viewport = carrier, True
    creature = snake(kind="CHASE", prey=prey, length=1, frame_end=60)
    scene.frame_set(7)
    before = census()
    addon.make_problem(creature)
    assert (scene.frame_current, census()) == (7, before)
    addon.solve(creature)
    for frame, x in keys:
        assert np.linalg.norm(played(creature.baked, frame)[0, 0] - (x, 0, 0)) < 0.2
    assert np.ptp(played(creature.baked, 26, 32, 39), axis=0).max() < 1e-5


def test_key_poses_are_passed_at_their_frames_which_can_change_with_no_solve():
    poses = [wave(head=0.25, height=-0.1), wave(head=0.5)]
    creature = creature_between(wave(), wave(head=0.75, height=-0.1), frame_end=100, point_count=25, ease_in=10)
    for pose in poses:
        creature.key_poses.add().pose = draw(pose)
    creature.key_poses[1].use_frame = True
    for job, frame in ((addon.solve, 40), (addon.retime, 80)):
        creature.key_poses[1].frame = frame
        job(creature)
        assert distance(played(creature.baked, frame)[0], poses[1]) < 3e-3
        assert min(distance(pose[::4], poses[0]) for pose in played(creature.baked, *range(1, frame))) < 0.015
    creature.key_poses.remove(0)
    with pytest.raises(addon.SceneError, match="Solve again"):
        addon.retime(creature)


def test_purcells_swimmer_is_baked_as_three_straight_links():
    creature = creature_between(STRAIGHT, wave(2, head=0.02, height=0), preset="PURCELL")
    addon.solve(creature)
    pose = played(creature.baked, 9)[0]
    np.testing.assert_allclose(edge_lengths(pose), [1 / 3] * 3, rtol=1e-5)
    points = creature.baked.data.splines[0].bezier_points
    handles = np.array([point.handle_right for point in points[:-1]])
    assert distance(handles, np.array([point.co for point in points])) < 1e-6
