"""Damaged files are refused in one line, or else serve."""

import pytest
from fuzzing import try_file


@pytest.mark.parametrize(
    ("kind", "seeds", "solves"),
    [
        ("motions", range(80), False),
        ("problems", range(300), False),
        ("problems", range(500, 520), True),
        ("skeleton-motions", range(150), False),
        ("skeleton-problems", range(200), False),
        ("skeleton-problems", range(200, 240), True),
        ("flight-motions", range(100), False),
        ("flight-problems", range(150), False),
        ("flight-problems", range(150, 180), True),
    ],
    ids=[f"{body}{what}" for body in ("", "skeleton ", "flight ") for what in ("motions", "problems", "solves")],
)
def test_a_damaged_file_is_refused_or_serves(kind, seeds, solves, tmp_path):
    accepted = sum(try_file(kind, seed, tmp_path, solves) for seed in seeds)
    assert 0.1 < accepted / len(seeds) < 0.9
