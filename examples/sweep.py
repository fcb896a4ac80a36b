"""From a sweep to a figure with units: how many waves should a flagellum carry?

python examples/sweep.py out/sweep.png

It needs matplotlib, and no Blender. Each point is the cheapest gait with so many waves, at its best stride.
"""

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import undula

WAVES = (0.75, 1.0, 1.25, 1.5, 1.75, 2.0, 2.25, 2.5)
# About a sperm's tail, beating at 25 Hz in water: metres, seconds and pascal seconds.
LENGTH, PERIOD, VISCOSITY = 50e-6, 1 / 25, 1e-3


def sweep() -> list[undula.Forces]:
    start = np.linspace([0, 0], [-1, 0], 25)
    models = [undula.Model(anisotropy=0.5, bend=0, rigid=True, thickness=0.005, waves=each) for each in WAVES]
    motions = undula.solve_many([undula.Gait(start, model=model) for model in models])
    for motion in motions:
        if not motion.solved:
            raise SystemExit(motion.message)
    return [motion.forces(length=LENGTH, period=PERIOD, viscosity=VISCOSITY) for motion in motions]


def figure(results: list[undula.Forces]) -> Figure:
    page = Figure(figsize=(9, 6), layout="constrained")
    speed, power, efficiency, torque = page.subplots(2, 2).flat
    for panel, label, values in (
        (speed, "speed (µm/s)", [1e6 * each.speed for each in results]),
        (power, "mean power (fW)", [1e15 * each.mean_power for each in results]),
        (efficiency, "Lighthill's efficiency (%)", [100 * each.efficiency for each in results]),
    ):
        panel.plot(WAVES, values, "o-", color="black")
        panel.set(xlabel="waves on the body", ylabel=label, ylim=(0, 1.1 * max(values)))
    for waves, each in list(zip(WAVES, results, strict=True))[1::2]:
        torque.plot(1e6 * each.joint_places, 1e18 * np.abs(each.torque).max(axis=0), label=f"{waves:g}")
    torque.set(xlabel="from the head (µm)", ylabel="peak torque (pN·µm)", xlim=(0, 1e6 * LENGTH), ylim=(0, None))
    torque.legend(title="waves", frameon=False)
    page.suptitle(f"A flagellum of {1e6 * LENGTH:g} µm at {1 / PERIOD:g} Hz, in {1e3 * VISCOSITY:g} mPa·s")
    return page


def main(file: Path) -> None:
    results = sweep()
    print("waves  speed (m/s)  power (W)  efficiency")
    for waves, each in zip(WAVES, results, strict=True):
        print(f"{waves:5g}  {each.speed:11.4g}  {each.mean_power:9.4g}  {each.efficiency:10.4f}")
    file.parent.mkdir(parents=True, exist_ok=True)
    figure(results).savefig(file, dpi=130)


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "out/sweep.png"))
