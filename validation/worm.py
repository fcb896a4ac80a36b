"""The cheapest motions between poses of a tracked worm, beside what the worm did."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

import undula

from .figures import draw_pose, panels
from .report import Claim, percent, table
from .runs import search
from .shapes import Floats, centre, curvature, edge_lengths, mean_curvature, travel, turned

SECONDS = 2.0  # of each leg
BENDS = (1e-4, 1e-6)  # the default, and next to none
ROUGH_LIFT = {2: 0.25, 10: 0.80, 20: 0.93, 40: 1.01}  # predicted over observed travel, by the drag ratio


class Leg(NamedTuple):
    start: float
    filled: float  # the share of its frames
    lifted: undula.TrackLift
    optimum: undula.Motion

    @property
    def poses(self) -> Floats:
        """The optimum's, at the animal's times."""
        return self.optimum.resample(len(self.lifted.observed))

    def miss(self, poses: Floats) -> float:
        """The root mean square distance from the animal, in body lengths."""
        seen = self.lifted.observed
        return float(np.sqrt(np.mean(np.sum((poses - seen) ** 2, axis=-1))) / edge_lengths(seen[0]).sum())

    @property
    def blend(self) -> Floats:
        """What knows no physics: each point goes straight from its first place to its last."""
        seen = self.lifted.observed
        return np.linspace(seen[0], seen[-1], len(seen))

    @property
    def cost_ratio(self) -> float:
        """Squared costs per distance, since the lift does not end quite where the animal does."""
        return (self.lifted.motion.cost_per_distance / self.optimum.cost_per_distance) ** 2


class Result(NamedTuple):
    fit: undula.TrackLift
    travels: dict[int, float]
    legs: dict[float, list[Leg]]  # by bend


def measure(path: Path) -> Result:
    return study(undula.load_track(path))


def study(track: undula.Track, bends: Sequence[float] = BENDS, effort: float = 1) -> Result:
    def leg(start: float, model: undula.Model) -> Leg:
        part = track.between(start, start + SECONDS)
        lifted = undula.lift_track(part, model=model)
        optimum = search(undula.Reach(lifted.observed[0], lifted.observed[-1], model=lifted.model), effort)
        return Leg(start, float(part.filled.mean()), lifted, optimum)

    fit = undula.fit_track(track)
    lifts = {ratio: undula.lift_track(track, model=undula.Model(anisotropy=1 / ratio)) for ratio in ROUGH_LIFT}
    starts = np.arange(fit.times[0], fit.times[-1] - SECONDS, SECONDS).tolist()
    legs = {bend: [leg(start, replace(fit.model, bend=bend)) for start in starts] for bend in bends}
    return Result(fit, {ratio: each.predicted_travel / each.observed_travel for ratio, each in lifts.items()}, legs)


def typical(legs: list[Leg]) -> int:
    return int(np.argsort([leg.miss(leg.poses) for leg in legs])[len(legs) // 2])


def describe(result: Result) -> list[str]:
    def cell(legs: list[Leg], value: Callable[[Leg], float]) -> str:
        return "{:#.3g} ({:#.3g} to {:#.3g})".format(*np.percentile([value(leg) for leg in legs], [50, 0, 100]))

    def row(name: str, legs: list[Leg], poses: Callable[[Leg], Floats]) -> list[str]:
        return [name, cell(legs, lambda leg: mean_curvature(poses(leg))), cell(legs, lambda leg: leg.miss(poses(leg)))]

    fit, travels, by_bend = result
    usual = next(iter(by_bend.values()))
    rows = [
        [*row("The worm", usual, lambda leg: leg.lifted.observed)[:2], "–", "–"],
        [*row("A straight blend of the two poses", usual, lambda leg: leg.blend), "–"],
    ]
    for bend, legs in by_bend.items():
        rows.append(
            [*row(f"The optimum, `bend` {bend:g}", legs, lambda leg: leg.poses), cell(legs, lambda leg: leg.cost_ratio)]
        )
    lifts = [
        ["Ours", *(f"{each:.2f}" for each in travels.values())],
        ["A rough, separate lift†", *(f"{each:.2f}" for each in ROUGH_LIFT.values())],
    ]
    return [
        f"""The paper's snake footage is not available, so this is *C. elegans* crawling on agar, recorded by Laura
        Grundy in the Schafer lab and published in OpenWorm's
        [movement_cloud](https://github.com/openworm/movement_cloud) (MIT, OpenWorm Foundation). The track is cut into
        {len(usual)} legs of {SECONDS:g} s and {np.mean([travel(leg.lifted.observed) for leg in usual]):.2f} lengths;
        {percent(float(np.mean([leg.filled for leg in usual])), ".0f")} of the frames are filled in. A rigid `Reach`
        joins each leg's end poses, at the anisotropy that [fits the whole track](scripting/tracks.md#lift-and-fit). The
        figure shows the median leg. The table gives the median and range of root mean squares. Tracking noise counts
        towards the worm's energy.""",
        table(["Motion", "Curvature", "Distance from the worm", "The worm's energy over this, for equal travel"], rows),
        "The travel that the worm's shapes produce, over the observed travel:",
        table(["Normal over tangential drag", *map(str, travels)], lifts),
        f"""The best fit is a drag ratio of {1 / np.mean(fit.model.anisotropy):.0f}, where the lift covers
        {percent(fit.predicted_travel / fit.observed_travel, ".0f")} of the travel. Others give about 10‡ on wet agar
        (arXiv 1112.1118), and 1.4‡ for a swimming worm.""",
    ]


def judge(result: Result) -> list[Claim]:
    claims = []
    for bend, legs in result.legs.items():
        nearer = sum(leg.miss(leg.poses) < leg.miss(leg.blend) for leg in legs)
        statement = f"at `bend` {bend:g}, the optimum is always nearer to the worm than the blend is"
        claims.append(Claim(statement, nearer == len(legs), f"It is in {nearer} of {len(legs)} legs."))
    return claims


def draw(result: Result) -> Figure:
    place = typical(next(iter(result.legs.values())))
    legs = {bend: each[place] for bend, each in result.legs.items()}
    leg = next(iter(legs.values()))
    seen = leg.lifted.observed
    shown = {"the worm": seen} | {f"bend {bend:g}": each.poses for bend, each in legs.items()}
    figure, (poses, *kymographs) = panels(1, 1 + len(shown), 4, width_ratios=(2, *[1] * len(shown)))
    first, last = centre(seen[[0, -1]])
    heading, length = np.arctan2(*(last - first)[::-1]), edge_lengths(seen[0]).sum()
    limit, extent = np.percentile(np.abs(curvature(seen)), 98), (0, 1, leg.start + SECONDS, leg.start)
    for axes, (title, each), colour in zip(kymographs, shown.items(), ("darkgrey", "C0", "C1"), strict=False):
        for row, frame in enumerate(np.linspace(0, len(seen) - 1, 6).round().astype(int)):
            pose = turned(each[frame, :, :2] - first, -heading) / length - [0, 0.32 * row]
            draw_pose(poses, pose, colour, 3.5 if each is seen else 1.3)
        image = axes.imshow(curvature(each), cmap="RdBu", vmin=-limit, vmax=limit, extent=extent, aspect="auto")
        axes.set_title(title, color=colour, fontweight="bold")
        axes.set(xlabel="from head to tail")
        axes.tick_params(labelleft=each is seen)
    poses.set(yticks=[])
    kymographs[0].set(ylabel="time (s)")
    figure.colorbar(image, label="curvature")
    return figure
