"""The loops of a body under a load rise, and all else stays."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from undula import Drag, InputError, Load, lift, motion_from_json, motion_to_json, presets

WAVE = 2 * np.pi * (2 * (np.arange(32) + 0.5) / 32 - np.linspace(0, 1, 33)[:, None])


def shapes(degrees=80.0):
    line = np.pad((-np.exp(1j * np.radians(degrees) * np.sin(WAVE)) / 32).cumsum(axis=1), ((0, 0), (1, 0)))
    return np.stack([line.real, line.imag, 0 * line.real], axis=-1)


@cache
def wound(side=1):
    return lift(shapes(), model=presets.SIDEWINDER, medium=Drag(load=Load(side, -0.7)))


def lengths(points):
    return np.linalg.norm(np.diff(points, axis=1), axis=-1)


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("height", [0.045, 0.1])
def test_what_moves_is_up_and_what_stands_stays(side, height):
    flat = wound(side)
    high = flat.raised(height)
    heights, speeds = high.points[..., 2], np.linalg.norm(np.gradient(flat.points, axis=0), axis=-1)
    touches = heights == 0
    np.testing.assert_array_equal(high.points[touches], flat.points[touches])
    np.testing.assert_allclose(lengths(high.points), 1 / 32, rtol=1e-8)
    assert heights.min() == 0 and 0.75 * height < heights.max() <= height
    assert speeds[touches].mean() < 0.12 * speeds.mean()
    assert heights[speeds > speeds.mean()].min() > heights.max() / 3
    # Two patches touch, and a third as one leaves at the tail and another comes at the head.
    assert set((np.diff(touches.astype(int), prepend=0) == 1).sum(axis=1)) <= {2, 3}
    np.testing.assert_allclose((high.normals * np.diff(high.points, axis=1)).sum(axis=-1), 0, atol=1e-12)


def test_it_does_not_depend_on_place_size_or_doubled_points():
    turn = np.linalg.qr([[1, 2, 3], [0, 1, -1], [2, 0, 1]])[0]
    turn *= np.linalg.det(turn)
    rows = np.r_[0, 0:10, 9:33]
    moved = replace(wound(), points=7 * wound().points[:, rows] @ turn + 3, up=turn[2])
    np.testing.assert_allclose(moved.raised().points, 7 * wound().raised().points[:, rows] @ turn + 3, atol=1e-7)


def test_a_straight_body_lies_flat():
    straight = replace(wound(), points=shapes(0))
    np.testing.assert_array_equal(straight.raised().points, straight.points)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: lift(shapes()).raised(), "no load"),
        (lambda: wound().raised().raised(), "no load"),
        (lambda: wound().raised().forces(), "raised for showing"),
        (lambda: motion_from_json(motion_to_json(wound().raised())).forces(), "raised for showing"),
        (lambda: wound().raised(0.5), "height"),
        (lambda: wound().raised(np.nan), "height"),
        (lambda: replace(wound(), status="failed").raised(), "failed"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(InputError, match=words):
        call()
