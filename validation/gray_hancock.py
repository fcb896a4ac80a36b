"""The speed of a travelling sine wave, against the formula for small amplitudes and many waves."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from scipy.integrate import cumulative_trapezoid

from .figures import panels
from .report import Claim, percent, table
from .runs import WATER, lift
from .shapes import from_angles, places, travel

SLOPES = (0.1, 0.2, 0.4, 0.7, 1.0, 1.5)  # amplitude times wavenumber
WAVES = (1, 2, 4, 8)
EDGES_PER_WAVE, STEPS = 40, 80

Result = dict[int, dict[float, float]]


def formula(slope: float) -> float:
    ratio, q = 1 / float(np.mean(WATER.anisotropy)), slope**2 / 2
    return (ratio - 1) * q / (1 + ratio * q)


def speed(slope: float, waves: int) -> float:
    """Over the wave's speed, for a body that keeps its length and lies on y = b sin(kx − ωt)."""
    x = np.linspace(0, 1, 4001)
    gradient = slope * np.cos(2 * np.pi * x)
    length = cumulative_trapezoid(np.hypot(1, gradient), x, initial=0)
    along = waves * places(waves * EDGES_PER_WAVE + 1) - np.linspace(0, 1, STEPS + 1)[:, None]
    angles = np.interp(along % 1, length / length[-1], np.arctan(gradient))
    return travel(lift(from_angles(angles), WATER).points) * waves * float(length[-1])


def measure(slopes: Sequence[float] = SLOPES, waves: Sequence[int] = WAVES) -> Result:
    return {count: {slope: speed(slope, count) for slope in slopes} for count in waves}


def describe(result: Result) -> list[str]:
    def error(waves: int, slope: float) -> str:
        return percent(result[waves][slope] / formula(slope) - 1, "+.1f")

    rows = [
        [slope, f"{formula(slope):.5f}", *(error(waves, slope) for waves in result)] for slope in result[max(result)]
    ]
    return [
        f"""A sine wave of amplitude b, wavenumber k and speed c swims at U/c = (r − 1) q / (1 + r q),
        where q = (bk)²/2 and r = 1/anisotropy. That is for small amplitudes and many waves. Here `lift` gives U/c at
        anisotropy {WATER.anisotropy}, with {EDGES_PER_WAVE} edges in a wave and {STEPS} steps. The table gives
        our difference from the formula.""",
        table(["bk", "Formula‡", *(f"{waves} wave{'s' * (waves > 1)}" for waves in result)], rows),
    ]


def judge(result: Result) -> list[Claim]:
    slope = min(result[max(result)])
    return [
        Claim(
            f"at bk {slope}, the formula is within 1 % for {count} wave{'s' * (count > 1)}",
            abs(result[count][slope] / formula(slope) - 1) < 0.01,
        )
        for count in (max(result), min(result))
    ]


def draw(result: Result) -> Figure:
    figure, (speeds, ratios) = panels(1, 2, 3.4)
    slopes = np.linspace(0, max(SLOPES), 100)
    speeds.plot(slopes, [formula(slope) for slope in slopes], "k:", label="formula")
    ratios.axhline(1, color="k", ls=":")
    for waves, row in result.items():
        speeds.plot(list(row), list(row.values()), "o-", label=f"{waves} wave{'s' * (waves > 1)}")
        ratios.plot(list(row), [value / formula(slope) for slope, value in row.items()], "o-")
    speeds.set(xlabel="bk", ylabel="U/c")
    ratios.set(xlabel="bk", ylabel="ours over the formula")
    speeds.legend(fontsize=9)
    return figure
