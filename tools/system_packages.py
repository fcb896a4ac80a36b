"""Install the system packages that a job needs and this machine lacks, or print the one command that does.

This runs before any environment exists, so it keeps to the standard library of Python 3.9.
"""

from __future__ import annotations

import argparse
import ctypes
import importlib.util
import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

INSTALL = {
    "apt-get": "apt-get update -qq && DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends",
    "dnf": "dnf install -y",
    "pacman": "pacman -S --needed --noconfirm",
}


class Need(NamedTuple):
    name: str
    is_present: Callable[[str], bool]
    packages: tuple[str, str, str]  # in the order of INSTALL


def is_program(name: str) -> bool:
    return shutil.which(name) is not None


def is_module(name: str) -> bool:
    return importlib.util.find_spec(name) is not None


def is_header_or_unused(name: str) -> bool:
    """The system's Python needs headers only if bpy runs on its version. Otherwise uv brings one that has them."""
    return sysconfig.get_python_version() not in ("3.11", "3.13") or Path(sysconfig.get_path("include"), name).is_file()


def is_library(name: str) -> bool:
    try:
        ctypes.CDLL(name)
    except OSError:
        return False
    return True


def is_driver(name: str) -> bool:
    return any(any(Path("/usr").glob(f"{folder}/dri/{name}")) for folder in ("lib*", "lib/*-linux-gnu"))


NEEDS = {
    "build": [
        Need("ensurepip", is_module, ("python3-venv", "python3", "python")),
        Need("Python.h", is_header_or_unused, ("python3-dev", "python3-devel", "python")),
        Need(os.environ.get("CXX", "c++").split()[0], is_program, ("g++", "gcc-c++", "gcc")),
    ],
    "bpy": [
        Need("libXi.so.6", is_library, ("libxi6", "libXi", "libxi")),
        Need("libXxf86vm.so.1", is_library, ("libxxf86vm1", "libXxf86vm", "libxxf86vm")),
        Need("libXfixes.so.3", is_library, ("libxfixes3", "libXfixes", "libxfixes")),
        Need("libXrender.so.1", is_library, ("libxrender1", "libXrender", "libxrender")),
        Need("libxkbcommon.so.0", is_library, ("libxkbcommon0", "libxkbcommon", "libxkbcommon")),
        Need("libSM.so.6", is_library, ("libsm6", "libSM", "libsm")),
        Need("libGL.so.1", is_library, ("libgl1", "mesa-libGL", "libglvnd")),
        Need("libEGL.so.1", is_library, ("libegl1", "mesa-libEGL", "libglvnd")),
        Need("swrast_dri.so", is_driver, ("libgl1-mesa-dri", "mesa-dri-drivers", "mesa")),
    ],
    "window": [
        Need("xvfb-run", is_program, ("xvfb", "xorg-x11-server-Xvfb", "xorg-server-xvfb")),
        Need("xauth", is_program, ("xauth", "xorg-x11-xauth", "xorg-xauth")),
        Need("import", is_program, ("imagemagick", "ImageMagick", "imagemagick")),
    ],
    "wine": [Need("wine", is_program, ("wine wine64", "wine", "wine"))],
    "node": [
        Need("node", is_program, ("nodejs", "nodejs", "nodejs")),
        Need("npm", is_program, ("npm", "npm", "npm")),
    ],
}


def install_command(needs: list[Need]) -> str | None:
    """The shell command for this system's package manager, to be run as root."""
    for column, (manager, command) in enumerate(INSTALL.items()):
        if is_program(manager):
            return " ".join([command, *dict.fromkeys(need.packages[column] for need in needs)])
    return None


def run_as_root(command: str) -> None:
    if os.geteuid() == 0:
        subprocess.run(["sh", "-c", command], check=False)
    elif is_program("sudo"):
        never_ask = [] if sys.stdin.isatty() else ["-n"]
        subprocess.run(["sudo", *never_ask, "sh", "-c", command], check=False)


def provide(needs: list[Need]) -> None:
    missing = [need for need in needs if not need.is_present(need.name)]
    if not missing:
        return
    names = ", ".join(need.name for need in missing)
    command = install_command(missing)
    if command is None:
        sys.exit(f"Install the packages that provide {names}, then run make again.")
    print(f"Missing from this system: {names}", flush=True)
    run_as_root(command)
    if not all(need.is_present(need.name) for need in missing):
        sys.exit(f"Run this, then make again:\n\n    sudo sh -c {shlex.quote(command)}\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="+", choices=NEEDS)
    jobs = parser.parse_args().jobs
    if sys.platform == "linux":
        provide([need for job in jobs for need in NEEDS[job]])
    elif sys.platform == "darwin" and subprocess.run(["xcode-select", "-p"], capture_output=True).returncode:
        sys.exit("Run this, then make again:\n\n    xcode-select --install\n")


if __name__ == "__main__":
    main()
