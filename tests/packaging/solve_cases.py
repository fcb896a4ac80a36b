"""Solve a case in the plane and one in space with whichever `undula` is installed, and print what came of them."""

import json
import platform
from pathlib import Path

import numpy as np

import undula
from undula import _native

flat = undula.load_problem(Path(__file__).with_name("problem.json"))
start = np.array(json.loads(Path(__file__).with_name("problem.json").read_text())["start"])
dive = undula.Reach(start, np.add(start, [0.2, 0, -0.1]), space="3d", steps=8)

# An exception has to unwind through whichever C++ runtime the module was linked with.
try:
    _native.Surface(np.zeros((0, 3, 3)))
except ValueError:
    pass
else:
    raise AssertionError("An empty surface was accepted")

motions = {"plane": undula.solve(flat), "space": undula.solve(dive, effort=0.25)}
motions["scipy"] = undula.solve(flat, solver="trust-constr")
assert all(motion.solved for motion in motions.values())
energies = {name: motion.energy for name, motion in motions.items()}
print(json.dumps({"system": platform.platform(), "module": _native.__file__, "energies": energies}))
