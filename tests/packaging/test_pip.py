"""Each way to install gives a working `undula` in an empty environment, away from the checkout."""

import json
import sys
from pathlib import Path

import numpy as np
import pytest

pytestmark = pytest.mark.slow

PROBLEM = Path(__file__).with_name("problem.json")
PROBE = """
import importlib.util, undula._native
assert importlib.util.find_spec("bpy") is None
print(undula._native.__file__)
"""


@pytest.fixture
def requirement(request, root):
    if request.param == "git":  # pip builds a clone of the last commit just as it builds any folder
        return f"git+{root.as_uri()}"
    return request.getfixturevalue("wheels")("linux-x64", "undula", "3.11")


@pytest.mark.parametrize("requirement", ["wheel", "git"], indirect=True)
def test_pip_install_gives_a_working_command(requirement, run, root, tmp_path):
    environment = tmp_path / "environment"
    run(sys.executable, "-m", "venv", environment, cwd=tmp_path)
    run(environment / "bin/pip", "install", "--no-compile", requirement, cwd=root)

    origin = run(environment / "bin/python", "-c", PROBE, cwd=tmp_path)
    assert Path(origin.strip()).is_relative_to(environment)

    run(environment / "bin/undula", "solve", PROBLEM, "-o", "motion.json", cwd=tmp_path)
    problem, motion = json.loads(PROBLEM.read_text()), json.loads((tmp_path / "motion.json").read_text())
    assert motion["status"] == "solved"
    assert len(motion["points"]) == problem["steps"] + 1
    np.testing.assert_allclose(motion["points"][0], problem["start"], atol=1e-9)
    np.testing.assert_allclose(motion["points"][-1], problem["target"], atol=1e-9)
