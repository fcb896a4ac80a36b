"""`undula solve`: its exit codes, messages and output file."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
from bodies import shifted, wave
from resistive import assert_physical

import undula
from undula.cli import main

POSE = wave(4)
EASY = {"undula": 1, "kind": "reach", "start": POSE.tolist(), "target": shifted(wave(4, phase=1), 0.05).tolist()}
# With one joint, a cycle undoes its own progress.
SCALLOP = {"undula": 1, "kind": "gait", "start": wave(3).tolist(), "move": [0.3, 0]}
IMPOSSIBLE = SCALLOP | {"steps": 4, "model": {"rigid": True}}
SOLVE = ["solve", "problem.json", "-o", "motion.json"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(EASY | {"steps": 8})


def write(problem):
    Path("problem.json").write_text(json.dumps(problem))


def python(*arguments):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, timeout=120)


@pytest.mark.parametrize("solver", ["newton", "trust-constr"])
def test_a_solved_problem_exits_0_and_writes_the_motion(solver, capsys):
    assert main([*SOLVE, "--solver", solver]) == 0
    motion = undula.load_motion("motion.json")
    assert_physical(motion, POSE, undula.Model())
    assert motion.points[-1].tolist() == EASY["target"]
    assert f"solved: energy {motion.energy:.6g} in 8 steps" in capsys.readouterr().err


def test_notes_are_printed(capsys):
    write(EASY | {"steps": 8, "target": shifted(wave(20), 0.05).tolist()})
    assert main(SOLVE) == 0
    assert "note: The target's 20 points were resampled" in capsys.readouterr().err


def test_an_unsolved_problem_exits_1_and_writes_nothing(capsys):
    write(IMPOSSIBLE)
    assert main(SOLVE) == 1
    assert not Path("motion.json").exists()
    assert f"not solved: {undula.solve(undula.load_problem('problem.json')).message}" in capsys.readouterr().err


def test_an_earlier_motion_survives_a_failure_and_is_pointed_out(capsys):
    write(IMPOSSIBLE)
    Path("motion.json").write_text("earlier")
    assert main(SOLVE) == 1
    assert Path("motion.json").read_text() == "earlier"
    assert "from an earlier run" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("source", "output", "message"),
    [
        ("absent.json", "motion.json", "absent.json: cannot be read"),
        (".", "motion.json", ".: cannot be read"),
        ("problem.json", ".", "it is a folder"),
        ("problem.json", "absent/motion.json", "there is no folder absent"),
        ("problem.json", "./problem.json", "it is the problem file"),
    ],
)
def test_a_bad_path_exits_2_with_one_line(source, output, message, capsys):
    assert main(["solve", source, "-o", output]) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert message in line
    assert [path.name for path in Path().iterdir()] == ["problem.json"]


@pytest.mark.parametrize("arguments", [[], ["solve"], SOLVE[:2], [*SOLVE, "--solver", "ipopt"]])
def test_bad_usage_exits_2(arguments):
    with pytest.raises(SystemExit) as caught:
        main(arguments)
    assert caught.value.code == 2


def test_a_bad_file_ends_the_process_with_2_and_one_line():
    write(EASY | {"model": {"anisotropy": 2}})
    done = python("-m", "undula", *SOLVE)
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr == "undula: problem.json: model.anisotropy: must be above 0 and at most 1, not 2\n"


def test_the_default_solve_needs_neither_scipy_nor_blender():
    done = python("-c", f"import sys, undula.cli; assert undula.cli.main({SOLVE}) == 0; print(*sys.modules)")
    assert done.returncode == 0, done.stderr
    assert not {"scipy", "bpy", "matplotlib"} & set(done.stdout.split())
