"""The command's flags for the search, its progress bar, and what its files keep of a search."""

import json
import os
import re
import subprocess
import sys
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

import pytest
from arrival import assert_answers
from numpy.testing import assert_equal
from trips import TRIPS, found

from undula import InputError, load_motion, load_problem, save_motion, save_problem, solve
from undula.cli import main

SOLVE = ["solve", "problem.json", "-o", "motion.json"]
COMMAND = [sys.executable, "-m", "undula", *SOLVE]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_problem(TRIPS["reach"], "problem.json")


def test_the_file_keeps_the_alternatives_and_the_error(capsys):
    assert main([*SOLVE, "--threads", "3"]) == 0
    assert_equal(asdict(load_motion("motion.json")), asdict(found("reach")))
    document = json.loads(Path("motion.json").read_text())
    assert document["energy_error"] == found("reach").energy_error
    assert [each["energy"] for each in document["alternatives"]] == [m.energy for m in found("reach").alternatives]
    assert f"about {document['energy_error']:.1%} from its limit" in capsys.readouterr().err


def test_a_bad_alternative_in_a_file_is_named():
    save_motion(found("reach"), "motion.json")
    document = json.loads(Path("motion.json").read_text())
    del document["alternatives"][1]["points"]
    Path("motion.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match=r"^alternatives: .*2.*points"):
        load_motion("motion.json")


def test_a_gait_file_may_leave_out_its_move():
    save_problem(TRIPS["open stride"], "problem.json")
    assert "move" not in json.loads(Path("problem.json").read_text())
    assert load_problem("problem.json").move is None
    assert main(SOLVE) == 0
    assert_equal(load_motion("motion.json").repeat(2).points, found("open stride").repeat(2).points)


def test_effort_is_passed_on():
    assert main([*SOLVE, "--effort", "0.1"]) == 0
    assert load_motion("motion.json").iterations == solve(TRIPS["reach"], effort=0.1).iterations


def test_a_guess_keeps_its_branch_and_may_be_the_output():
    dearer = found("reach").alternatives[0]
    save_motion(dearer, "motion.json")
    assert main([*SOLVE, "--guess", "motion.json"]) == 0
    assert load_motion("motion.json").energy == pytest.approx(dearer.energy, rel=1e-8)


def test_a_time_limit_writes_the_stopped_motion_and_exits_1(capsys):
    assert main([*SOLVE, "--time-limit", "0"]) == 1
    motion = load_motion("motion.json")
    assert_answers(motion, TRIPS["reach"], "stopped")
    assert_equal(asdict(motion), asdict(solve(TRIPS["reach"], time_limit=0)))
    assert "undula: stopped: " in capsys.readouterr().err


@pytest.mark.parametrize(
    ("flag", "value", "begins"),
    [
        ("--effort", "0", "--effort: must be above 0"),
        ("--effort", "nan", "--effort: "),
        ("--threads", "0", "--threads: "),
        ("--time-limit", "-1", "--time-limit: "),
        ("--guess", "absent.json", "absent.json: cannot be read"),
        ("--guess", "problem.json", "problem.json: file: holds a problem"),
        ("--guess", "dense.json", "dense.json: guess: has 100 points"),
    ],
)
def test_a_bad_flag_exits_2_and_is_not_blamed_on_the_problem(flag, value, begins, capsys):
    save_motion(found("dense"), "dense.json")
    assert main([*SOLVE, flag, value]) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert line.startswith(f"undula: {begins}")
    assert not Path("motion.json").exists()


def test_a_pipe_gets_no_progress_bar():
    done = subprocess.run(COMMAND, capture_output=True, check=True, timeout=120)
    assert done.stdout == b""
    assert re.fullmatch(rb"undula: solved: [^\r\n]*\r?\n", done.stderr)


@pytest.mark.parametrize("columns", [0, 30])  # a terminal that does not know its size says 0
def test_a_terminal_gets_a_bar_that_fits_fills_and_is_wiped(columns):
    termios = pytest.importorskip("termios")
    screen, terminal = os.openpty()
    termios.tcsetwinsize(terminal, (24, columns))
    with subprocess.Popen(COMMAND, stdout=subprocess.DEVNULL, stderr=terminal) as process:
        os.close(terminal)
        shown = b""
        with suppress(OSError):  # how Linux says that the other end has closed
            while chunk := os.read(screen, 4096):
                shown += chunk
    os.close(screen)
    assert process.returncode == 0

    *bars, wipe, verdict = shown.decode().strip("\r\n").split("\r")
    percents = [int(re.fullmatch(r"solving \[#*-*\] +(\d+)%", bar)[1]) for bar in bars]
    assert percents == sorted(percents)
    assert (percents[0], percents[-1]) == (0, 100)
    assert len(set(percents)) > 10
    assert "#" not in bars[0] and "-" not in bars[-1]
    assert wipe.isspace()
    assert 20 < max(map(len, bars)) <= len(wipe) < (columns or 80)
    assert verdict.startswith("undula: solved: ")
