"""The zips' wheels under Wine and on glibc 2.28 find the energies that the module of `make native` finds here."""

import json
import shutil
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow

SCRIPT = Path(__file__).with_name("solve_cases.py")


def report(output):
    lines = [line for line in output.splitlines() if line.startswith("{")]
    assert lines, f"Wine exits with 0 after some crashes:\n{output}"
    return json.loads(lines[0])


@pytest.fixture(scope="module")
def expected(make, run, root):
    make("native")
    return report(run(sys.executable, SCRIPT, cwd=root))["energies"]


@pytest.mark.parametrize(("age", "python"), [("oldest", "3.11"), ("newest", "3.13")])
@pytest.mark.parametrize(
    ("system", "platform", "sign"), [("windows", "windows-x64", "Windows"), ("glibc", "linux-x64", "glibc2.28")]
)
def test_the_wheels_solve(system, platform, sign, age, python, wheels, expected, make, run, root, tmp_path):
    make(f".cache/{system}-{age}/.ready")
    for project in ("undula", "scipy"):
        shutil.unpack_archive(wheels(platform, project, python), tmp_path / "unpacked", "zip")
    found = report(run(root / ".cache" / f"{system}-{age}" / "start", SCRIPT, cwd=tmp_path, PYTHONPATH="unpacked"))
    assert sign in found["system"]
    assert "unpacked" in found["module"]
    assert found["energies"] == pytest.approx(expected, rel=1e-6)
