"""Gaits in grains, beside the wave count and angle of the shovel-nosed snake."""

from collections.abc import Sequence

from matplotlib.figure import Figure

import undula

from .figures import draw_poses, panels
from .report import Claim, span, table
from .runs import search
from .shapes import straight
from .waves import peak_tangent, wave_count

# Schiebel et al. 2020: the mean and the deviation of the wave count, then of the angle in degrees.
SNAKE = {"on sand": (1.90, 0.14, 48.3, 7.0), "buried": (3.53, 0.85, 54.7, 11.9)}
PRESETS = {"on sand": ("SNAKE", undula.presets.SNAKE), "buried": ("SAND_SWIMMER", undula.presets.SAND_SWIMMER)}
ANISOTROPIES = {"on sand": 0.1, "buried": 0.28}  # of the gaits with no style
BENDS = (2e-5, 1e-6)

Gaits = tuple[dict[float, undula.Motion], undula.Motion]  # with no style, by bend; and the preset's
Result = dict[str, Gaits]


def measure(bends: Sequence[float] = BENDS, steps: int = 64, effort: float = 1) -> Result:
    result = {}
    for place, (_, preset) in PRESETS.items():
        bare = [undula.Model(anisotropy=ANISOTROPIES[place], bend=bend, rigid=True) for bend in bends]
        *free, styled = (
            search(undula.Gait(straight(preset.points), model=each, steps=steps), effort) for each in (*bare, preset)
        )
        result[place] = dict(zip(bends, free, strict=True)), styled
    return result


def describe(result: Result) -> list[str]:
    rows: list[list[object]] = []
    for place, (bare, styled) in result.items():
        name, preset = PRESETS[place]
        waves, waves_spread, angle, angle_spread = SNAKE[place]
        rows.append([f"The snake, {place}‡", "–", f"{waves:.2f} ± {waves_spread}", f"{angle} ± {angle_spread}"])
        gaits = {f"No style, `bend` {bend:g}": each for bend, each in bare.items()} | {f"`presets.{name}`": styled}
        for label, each in gaits.items():
            anisotropy = preset.anisotropy if each is styled else ANISOTROPIES[place]
            rows.append([label, anisotropy, f"{wave_count(each.points):.2f}", f"{peak_tangent(each.points):.1f}"])
    return [
        f"""Gaits at their best stride stand beside the figures of the paper's shovel-nosed snake (Schiebel et al. 2020,
        eLife 51412). The buried drag ratio is {1 / ANISOTROPIES["buried"]:.1f}, against 2.6 to 4.5‡ for a rough rod in
        wet grains (arXiv 2111.04664); that on sand is chosen by eye. Our angle is the median over the body of each
        edge's swing. The presets take the snake's figures as their style, so their match is no evidence.""",
        table(["Gait", "Anisotropy", "Waves", "Peak angle (°)"], rows),
    ]


def judge(result: Result) -> list[Claim]:
    counts = [
        (wave_count(each.points), *SNAKE[place][:2]) for place, (bare, _) in result.items() for each in bare.values()
    ]
    above, below = result["on sand"][0], result["buried"][0]
    return [
        Claim(
            "with no style, the angle is larger when buried, as the paper expects",
            all(peak_tangent(below[bend].points) > peak_tangent(above[bend].points) for bend in above),
        ),
        Claim(
            "with no style, the wave count is within two deviations of the snake's",
            all(abs(count - mean) < 2 * deviation for count, mean, deviation in counts),
            f"It is {span(count for count, *_ in counts)}.",
        ),
    ]


def draw(result: Result) -> Figure:
    figure, axes = panels(1, 4, 3, sharex=True, sharey=True)
    for row, (place, (bare, styled)) in enumerate(result.items()):
        draw_poses(axes[2 * row], next(iter(bare.values())).resample(5), f"{place}: no style", drop=0.25)
        draw_poses(axes[2 * row + 1], styled.resample(5), f"{place}: preset", drop=0.25)
    return figure
