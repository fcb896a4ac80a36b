"""tools/system_packages.py on a machine with no compiler, whose package manager is a script that logs its calls."""

import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="other systems have no package manager to call")


@pytest.fixture
def programs(tmp_path):
    """The only folder on PATH."""
    (tmp_path / "sh").symlink_to("/bin/sh")
    add_program(tmp_path / "sudo", 'shift; exec "$@"')
    return tmp_path


def add_program(path, body):
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)


def provide(root, programs):
    command = [sys.executable, root / "tools" / "system_packages.py", "build"]
    return subprocess.run(command, env={"PATH": programs}, stdin=subprocess.DEVNULL, capture_output=True, text=True)


def test_a_missing_package_is_installed_once(root, programs):
    log = programs / "log"
    add_program(programs / "apt-get", f'echo "$@" >> {log}; [ "$1" = update ] || /bin/cp /bin/sh {programs}/c++')
    assert provide(root, programs).returncode == 0
    assert provide(root, programs).returncode == 0
    update, install = (line.split() for line in log.read_text().splitlines())
    assert (update[0], install[0], install[-1]) == ("update", "install", "g++")


@pytest.mark.parametrize(("manager", "package"), [("apt-get", "g++"), ("dnf", "gcc-c++"), ("pacman", "gcc")])
def test_the_command_is_printed_when_installing_fails(root, programs, manager, package):
    add_program(programs / manager, "exit 1")
    done = provide(root, programs)
    assert done.returncode == 1
    command = done.stderr.strip().splitlines()[-1].strip()
    assert command.startswith(f"sudo sh -c '{manager} ")
    assert command.endswith(f" {package}'")


def test_what_is_missing_is_named_when_the_package_manager_is_unknown(root, programs):
    done = provide(root, programs)
    assert done.returncode == 1
    assert "provide c++" in done.stderr
