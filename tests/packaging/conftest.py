import os
import subprocess
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def root():
    return Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session")
def run():
    """Run a command that must succeed, and return its output. Keywords other than `cwd` are environment variables."""

    def run(*command, cwd, **variables):
        inherited = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        done = subprocess.run(
            command,
            cwd=cwd,
            env=inherited | {name: str(value) for name, value in variables.items()},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=1800,
        )
        assert done.returncode == 0, f"{' '.join(map(str, command))} exited with {done.returncode}:\n{done.stdout}"
        return done.stdout

    return run


@pytest.fixture(scope="session")
def make(run, root):
    """Tests ask make for what they need, so that none meets a stale build."""
    return lambda target: run("make", target, cwd=root)


@pytest.fixture(scope="session")
def extension(make, root):
    """The zip, freshly built beside in-place modules that it must not pick up."""
    for target in ("native", "native-newest", "zip"):
        make(target)
    return max((root / "dist").glob("undula-*.zip"), key=lambda path: path.stat().st_mtime)
