"""From frames in order to a track: drop outliers, undo flips, fill short gaps and split at long ones."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from .. import polyline
from ..arrays import Bools, Floats, Ints
from ..errors import InputError
from . import faults
from .midlines import with_edge_lengths
from .recording import check_size, counted
from .track import Track

SHORT_GAP = 10  # frames
SHORT_MOVE = 0.3  # body lengths; across more, the shapes in between cannot be guessed


@dataclass(eq=False)
class _Log:
    times: Floats
    frames: Floats | None
    entries: list[tuple[float, str]] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)

    def add(self, kind: str, first: int, last: int, what: str, count: int = 1) -> None:
        ends = sorted({first, last})
        where = " to ".join(f"{self.times[row]:.10g}" for row in ends) + " s"
        if self.frames is not None:
            numbers = " to ".join(f"{self.frames[row]:.10g}" for row in ends)
            where = f"{'Frames' if first != last else 'Frame'} {numbers}"
        self.entries.append((self.times[first], f"{where}: {what}."))
        self.counts[kind] += count

    def add_runs(self, kind: str, rows: Ints, what: str) -> None:
        for run in np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1) if len(rows) else []:
            self.add(kind, run[0], run[-1], what.format(counted(len(run), "frame")), len(run))

    def summary(self) -> list[str]:
        phrases = {
            "end": ("dropped {} with missing points at the ends", "frame"),
            "outlier": ("dropped {}", "outlier"),
            "flip": ("turned round {} with head and tail swapped", "frame"),
            "gap": ("filled {}", "short gap"),
            "split": ("split the track at {}", "break"),
        }
        done = [
            text.format(counted(self.counts[kind], noun)) for kind, (text, noun) in phrases.items() if self.counts[kind]
        ]
        return [f"Repairs: {', '.join(done)}."] if done else []


def mended(times: Floats, frames: Floats | None, points: Floats, trusted: Bools, longest_gap: int | None) -> Track:
    """`frames` name the rows in reports. `trusted` marks those whose head is known."""
    log, points = _Log(times, frames), points.copy()
    rows = _usable(points, log)
    intervals = np.sort(np.diff(times))
    interval = float(intervals[(len(intervals) - 1) // 2]) if len(intervals) else 1.0

    def missing() -> Floats:
        """How many frames are lacking after each of `rows`."""
        return np.maximum(np.round(np.diff(times[rows]) / interval) - 1, np.diff(rows) - 1)

    most = SHORT_GAP if longest_gap is None else longest_gap
    for run in np.split(rows, np.flatnonzero(missing() > max(most, SHORT_GAP)) + 1):
        flips = run[faults.flipped(points[run], trusted[run])]
        points[flips] = points[flips, ::-1]
        log.add_runs("flip", flips, "head and tail were swapped in {}, now turned round")
    spikes = faults.spikes(points[rows])
    log.add_runs("outlier", rows[spikes], "dropped {} that leapt away and back, as an outlier")
    rows = rows[~spikes]

    lacking, known = missing(), points[rows]
    splits = (lacking > most) | (faults.jumps(known) & (lacking == 0))
    if longest_gap is None and points.shape[1] > 1:
        splits |= (lacking > 0) & (faults.moves(known[:-1], known[1:]) > SHORT_MOVE * faults.body_length(known))
    check_size(len(rows) + int(lacking[~splits].sum()), points.shape[1])
    for step in np.flatnonzero(splits | (lacking > 0)):
        gap = f"a gap of {counted(int(lacking[step]), 'frame')} between these" if lacking[step] else "a jump"
        kind, what = ("split", f"split at {gap}") if splits[step] else ("gap", f"filled {gap}")
        log.add(kind, rows[step], rows[step + 1], what)

    pieces = [
        _filled(times, points, rows[part], lacking[part[:-1]])
        for part in np.split(np.arange(len(rows)), np.flatnonzero(splits) + 1)
    ]
    all_times, all_points, filled = (np.concatenate(each) for each in zip(*pieces, strict=True))
    return Track(
        times=all_times,
        points=all_points,
        filled=filled,
        breaks=tuple(np.cumsum([len(piece[0]) for piece in pieces[:-1]], dtype=int).tolist()),
        notes=tuple(log.summary()),
        repairs=tuple(text for _, text in sorted(log.entries)),
    )


def _usable(points: Floats, log: _Log) -> Ints:
    whole = np.flatnonzero(np.isfinite(points).all(axis=(1, 2)))
    collapsed = ~(polyline.edge_lengths(points[whole]).sum(axis=1) > 1e-100) & (points.shape[1] > 1)
    rows = whole[~collapsed]
    rows = rows[~faults.misshapen(points[rows])]
    if not len(rows):
        cause = "has a missing point or an impossible length" if len(whole) else "has a missing point"
        raise InputError("file", f"has no usable frames: each of its {counted(len(points), 'frame')} {cause}")
    log.add_runs("end", np.arange(whole[0]), "dropped {} with missing points at the start")
    log.add_runs("end", np.arange(whole[-1] + 1, len(points)), "dropped {} with missing points at the end")
    log.add_runs("outlier", np.setdiff1d(whole, rows), "dropped {} of an impossible length, as an outlier")
    return rows


def _filled(times: Floats, points: Floats, rows: Ints, lacking: Floats) -> tuple[Floats, Floats, Bools]:
    """The times, poses and marks of one piece."""
    known = times[rows]
    all_times, all_points = [known], [points[rows]]
    for step in np.flatnonzero(lacking):
        before, after = rows[step : step + 2]
        wanted = times[before + 1 : after]
        if len(wanted) != lacking[step]:  # the file has no rows for them
            wanted = np.linspace(times[before], times[after], int(lacking[step]) + 2)[1:-1]
        all_times.append(wanted)
        all_points.append(_bridge(known, all_points[0], int(step), wanted))
    merged, order = np.unique(np.concatenate(all_times), return_index=True)
    return merged, np.concatenate(all_points)[order], order >= len(rows)


def _bridge(times: Floats, points: Floats, step: int, wanted: Floats) -> Floats:
    """A cubic through the gap's two ends and a frame beyond each, far enough out that noise does not tilt it."""
    span = times[step + 1] - times[step]
    outer = np.searchsorted(times, [times[step] - span / 3, times[step + 1] + span / 3]) - [1, 0]
    nodes = [step, step + 1, *(node for node in outer if 0 <= node < len(times))]
    at, places = (wanted - times[step]) / span, (times[nodes] - times[step]) / span
    weights = [
        np.prod([(at - other) / (place - other) for other in np.delete(places, node)], axis=0)
        for node, place in enumerate(places)
    ]
    poses: Floats = np.einsum("nt,npc->tpc", weights, points[nodes])
    if points.shape[1] == 1:
        return poses
    lengths = polyline.edge_lengths(points[nodes])  # blended apart, since blending points shortens an edge that turns
    return with_edge_lengths(poses, (np.transpose(weights) @ lengths).clip(lengths.min(axis=0), lengths.max(axis=0)))
