import os
import shutil
import subprocess
import tomllib
from pathlib import Path

import pytest
from packaging.tags import cpython_tags
from packaging.utils import parse_wheel_filename
from packaging.version import Version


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
def manifest(root):
    return tomllib.loads((root / "blender_manifest.toml").read_text())


@pytest.fixture(scope="session")
def zips(make, root, manifest):
    """Each platform's zip, freshly built beside an in-place module that it must not pick up."""
    make("native")
    make("zip")
    platforms = ("linux-x64", "windows-x64", "macos-arm64")
    return {platform: root / "dist" / f"undula-{manifest['version']}-{platform}.zip" for platform in platforms}


@pytest.fixture(scope="session")
def extension(zips):
    return zips["linux-x64"]


@pytest.fixture(scope="session")
def wheels(zips, tmp_path_factory):
    """Find the one wheel of a project, in a platform's zip, that an installer would take for a version of Python."""
    folder = tmp_path_factory.mktemp("zips")
    for platform, path in zips.items():
        shutil.unpack_archive(path, folder / platform)

    def find(platform, project, python):
        suitable = {(tag.interpreter, tag.abi) for tag in cpython_tags(Version(python).release, platforms=["any"])}
        (wheel,) = (
            path
            for path in (folder / platform / "wheels").glob(f"{project}-*.whl")
            if suitable & {(tag.interpreter, tag.abi) for tag in parse_wheel_filename(path.name)[3]}
        )
        return wheel

    return find
