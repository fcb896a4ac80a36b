"""Write a release's fixtures: python tests/core/saved_files.py tests/fixtures/VERSION.

Between them, its problems and motions use every key that the first release's fixtures lack.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
from surface import surface
from trees import plate, tensor

import undula
from undula import (
    Air,
    Bone,
    Drag,
    Follow,
    Friction,
    Gait,
    Limits,
    Load,
    Maneuver,
    Mark,
    Model,
    Moving,
    Reach,
    Skeleton,
    Spheres,
    Timing,
)

LINE, RIGID = np.linspace([0, 0], [-1, 0], 6), Model(rigid=True, bend=1e-3)
SOLVED = ("air", "friction", "load", "spheres", "skeleton", "traffic")


def fish():
    def bone(name, parent, head, tail, **more):
        return Bone(
            name,
            parent,
            head,
            tail,
            drag=tensor(head, *plate(head, tail, (0, 0, 0.1) if name != "fin" else (0.05, 0, 0))),
            **more,
        )

    bones = [
        bone("body", None, (0.3, 0, 0), (0, 0, 0), mirror=0, balls=[(0.15, 0, 0, 0.05)]),
        bone("tail", 0, (0, 0, 0), (-0.3, 0, 0), range=60, bend=1e-4),
        bone("fluke", 1, (-0.3, 0, 0), (-0.6, 0, 0), joint="hinge", axis=(0, 0, 1), limits=(-50, 50)),
        bone("fin", 0, (0.2, 0, 0), (0.2, 0, 0.1), axes=[(0, 0, 1), (1, 0, 0), (0, 1, 0)], range=20, steers=True),
    ]
    return Skeleton(bones, forward=(1, 0, 0), back=(0, 0, 1))


def cat():
    mass = {"mass": 1, "inertia": np.diag([0.002, 0.008, 0.008])}
    front = Bone("front", None, (0, 0, 0), (0.3, 0, 0), centre=(0.14, 0, 0), **mass)
    return Skeleton([front, Bone("rear", 0, (0, 0, 0), (-0.3, 0, 0), range=70, **mass)])


def problems():
    swimmer, flyer = fish(), cat()
    keyed = [flyer.pose((t, 0, 0), turn=(0, 90 * t, 0)) for t in np.linspace(0, 1, 4)]
    boat = Moving([(0.3, -2, 0), (0.3, 2, 0)], radius=0.05, times=(0.1, 0.9), name="Boat")
    lifts = np.array([np.eye(4), np.eye(4) + np.eye(4, k=3)])
    kite = Moving([(0, 0, 3), (1, 0, 3), (0, 1, 3)], triangles=[(0, 1, 2)], transforms=lifts)
    look = replace(RIGID, waves=1, variety=0.2, seed=3, stroke="vertical", thickness=0.02, belly=0.5)
    return {
        "air": Reach(keyed[0], keyed[-1], skeleton=flyer, medium=Air((0, 0, -9.81), 0.5, "free"), wish=keyed, steps=8),
        "friction": Gait(LINE, (0.2, 0), model=RIGID, medium=Friction(0.11, 0.14, 0.2), steps=12),
        "load": Maneuver(LINE, (0, 0.2), model=RIGID, medium=Drag(load=Load(0.8, 0.9)), steps=12),
        "spheres": Gait(20 * LINE[::2] / 0.8, (0.1, 0), model=Model(strain=0), medium=Spheres(1), steps=12),
        "skeleton": Gait(swimmer.rest, skeleton=swimmer, model=Model(symmetry="either", neutral=0.5), steps=12),
        "traffic": Reach(LINE, head=(0.8, 0), model=RIGID, limits=Limits(obstacles=[boat]), steps=24),
        "directed": Follow(
            [(-1, 0, 0), (3, 0, 0)],
            0.3,
            start=LINE,
            space="3d",
            model=look,
            limits=Limits(fins=(0.03, 0.05), max_curvature=(9, 8, 7, 6), obstacles=[kite]),
            via=[LINE + np.array([1.5, 0])],
            via_normals=[np.tile([0, 0, 1], (5, 1))],
            via_times=[0.5],
            timing=Timing(momentum=0.1, marks=[Mark((0.5, 0), time=0.2, hold=0.05, speed=0.5)]),
        ),
    }


def main(folder):
    for part in ("problems", "motions"):
        (folder / part).mkdir(parents=True)
    for name, problem in problems().items():
        undula.save_problem(problem, folder / "problems" / f"{name}.json")
        if name in SOLVED:
            motion = replace(undula.solve(problem), alternatives=())
            assert motion.solved, f"{name}: {motion.message}"
            undula.save_motion(motion, folder / "motions" / f"{name}.json", frames=5)
    (folder / "surface.txt").write_text("\n".join(surface()) + "\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
