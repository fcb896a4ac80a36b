"""The outside cases, solved by the command and judged by a program that shares no code with it."""

import os
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow


@pytest.fixture
def run_cases(shared, make, run, tmp_path):
    make("native")
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    return lambda *arguments: run(sys.executable, "-B", shared / "run_cases.py", *arguments, cwd=tmp_path, PATH=path)


def test_newton_reaches_the_best_known_energy_in_every_case(run_cases, shared):
    count = len(list((shared / "cases").glob("*.json")))
    assert f"{count} of {count} cases hold" in run_cases()


@pytest.mark.parametrize("case", ["paper-reach", "paper-gait", "paper-maneuver"])
def test_trust_constr_finds_a_motion_without_faults(run_cases, case):
    assert "1 of 1 cases hold" in run_cases(case, "--solver", "trust-constr", "--faults-only")


def test_the_directed_cases_have_no_faults(run_cases, shared):
    folder = shared / "cases" / "directed"
    count = len(list(folder.glob("*.json")))
    assert f"{count} of {count} cases hold" in run_cases("--faults-only", "--folder", folder)
