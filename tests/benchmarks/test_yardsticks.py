import math

import numpy as np
import pytest
from benchmarks import lapack, search
from scipy.linalg import block_diag


def test_both_lapack_routes_give_the_cholesky_factor():
    def lower(blocks):
        matrix = np.tril(block_diag(*blocks[0]))
        matrix[3:, :-3] += block_diag(*blocks[1])
        return matrix

    blocks = lapack.random_blocks(4, 3)
    band, expected = lapack.band_of(blocks), np.linalg.cholesky(lower(blocks) + np.tril(lower(blocks), -1).T)
    lapack.factor_blocks(blocks)
    lapack.factor_band(band)
    assert lower(blocks) == pytest.approx(expected)
    assert sum(np.diag(row[: 12 - depth], -depth) for depth, row in enumerate(band)) == pytest.approx(expected)


def test_the_search_lists_what_it_missed():
    energies = [(1.005, 1), (1.2, 1), (math.inf, 1), (1, 1.2)]
    outcomes = [[search.Outcome(each, 1, "Try more steps." * math.isinf(each)) for each in row] for row in energies]
    totals, misses = (part.splitlines()[2:] for part in search.tables(outcomes).split("\n\n"))
    assert totals[0].startswith("| 1 | 3 of 4 | 2 (50.0 %)")
    assert totals[1].startswith("| 10 | 4 of 4 | 3 (75.0 %)")
    assert len(misses) == 2
    assert "| 20.0 % |" in misses[0]
    assert misses[1].endswith("| not solved | 1 | – | Try more steps. |")
