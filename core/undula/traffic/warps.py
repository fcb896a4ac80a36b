"""The cheapest way to wait and hurry, through a table of what is blocked at each time and place.

Dissipation grows with the square of the rate, so that is the cost. Dynamic programming finds on which side of each
blocked patch to pass, and a quadratic program then the smooth way on those sides.
"""

import numpy as np

from ..geometry.arrays import Bools, Floats, Ints
from ..motion import Motion
from ..stopping import checkpoint
from .courses import PLACES

MOST_HURRY = 2.5  # times the rate that the timing asks for
EASE = 0.05  # of the whole time: about how long a change of rate takes
PLAY = 1e-6  # spans; an interior point needs an interior
ROUNDS = 60


def cost_of(warp: Floats) -> float:
    """The mean square of the rate, which is 1 if nothing changes."""
    times, places = np.diff(warp, axis=0).T
    return float((places**2 / times).sum())


def kept_times(motion: Motion, spans: int) -> Bools:
    """At which ends of the spans the body must be on time: round its timed poses and marks, and through its stops."""
    timing = motion._schedule()[0]
    given = zip(timing.marks, motion.timing.marks if motion.timing else (), strict=True)
    marks = [(mark.time or 0, mark.hold) for mark, asked in given if asked.hold or asked.time is not None]
    periods = [*timing.pauses, *((time, time + hold) for time, hold in marks)]
    is_kept = np.zeros(spans + 1, bool)
    for begin, end in [(0, 0), (1, 1), *periods, *motion.marks[:, [0, 0]]]:
        is_kept[int(begin * spans) : int(np.ceil(end * spans)) + 1] = True
    is_kept[[1, -2]] |= motion.periodic  # so that the rate has no seam
    return is_kept


def warp_through(blocked: Bools, is_kept: Bools) -> Floats | None:
    """Rows of a time and a place, or None if there is no way. `blocked` has a row for each span of time."""
    path = _cheapest_path(blocked, is_kept)
    if path is None:
        return None
    spans, places = len(blocked), np.arange(blocked.shape[1])
    behind = np.where(blocked & (places < path[:-1, None]), places + 1, 0).max(axis=1)
    ahead = np.where(blocked & (places > path[1:, None]), places - 1, places[-1]).min(axis=1)
    # The body only goes forward, so it is hindmost as a span begins, and foremost as it ends.
    low = np.where(is_kept, path, np.append(behind, 0)) / PLACES
    high = np.where(is_kept, path, np.append(0, ahead)) / PLACES
    smooth = np.maximum.accumulate(_smoothest(path / PLACES, low, high).clip(low, high))
    return np.column_stack([np.arange(spans + 1), smooth]) / spans


def _cheapest_path(blocked: Bools, is_kept: Bools) -> Ints | None:
    """The place at each end of a span."""
    spans, count = blocked.shape
    places, strides = np.arange(count), np.arange(int(MOST_HURRY * PLACES) + 1)[:, None]
    origins = places - strides
    costs, choices = np.where(places == 0, 0, np.inf), np.zeros(blocked.shape, np.int8)
    for span, row in enumerate(blocked):
        checkpoint(origins.size)
        last_blocked = np.maximum.accumulate(np.where(row, places, -1))
        ways = np.where(origins > last_blocked, costs[origins] + strides**2, np.inf)
        choices[span], costs = ways.argmin(axis=0), ways.min(axis=0)
        if is_kept[span + 1]:
            costs[places != PLACES * (span + 1)] = np.inf
        if costs.min() == np.inf:
            return None
    path = np.full(spans + 1, count - 1)
    for span in reversed(range(spans)):
        path[span] = path[span + 1] - choices[span, path[span + 1]]
    return path


def _smoothest(start: Floats, low: Floats, high: Floats) -> Floats:
    """The places within these bounds, in spans, whose rate is least and changes least, from 1 and back to 1.

    This is a primal-dual interior point method.
    """
    from scipy import sparse
    from scipy.sparse.linalg import spsolve

    count = len(start)
    same = sparse.identity(count, format="csr")
    rates = same[1:] - same[:-1]
    changes = sparse.vstack([rates[:1], rates[1:] - rates[:-1], rates[-1:]])
    hessian = rates.T @ rates + (EASE * count) ** 2 * changes.T @ changes
    # The unknowns are how far ahead of its timing the body is, and `rows @ lead >= bounds`.
    on_time, ones = np.arange(count), np.ones(count - 1)
    rows = sparse.vstack([same, -same, rates, -rates], format="csr")
    bounds = np.concatenate([low - on_time, on_time - high, -ones, (1 - MOST_HURRY) * ones]) - PLAY
    lead = start - on_time
    slack, forces = np.maximum(rows @ lead - bounds, 1), np.ones(len(bounds))
    for _ in range(ROUNDS):
        missing, aim = bounds + slack - rows @ lead, 0.2 * (slack * forces).mean()
        if aim < 1e-9 and np.abs(missing).max() < PLAY:
            break
        weights = forces / slack
        matrix = hessian + rows.T @ sparse.diags(weights) @ rows
        move = spsolve(matrix.tocsc(), rows.T @ (aim / slack + weights * missing) - hessian @ lead)
        loosening = rows @ move - missing
        pushing = aim / slack - forces - weights * loosening
        step = 1 / max(1, 1.01 * (-loosening / slack).max(), 1.01 * (-pushing / forces).max())
        lead, slack, forces = lead + step * move, slack + step * loosening, forces + step * pushing
    result: Floats = on_time + lead
    return result
