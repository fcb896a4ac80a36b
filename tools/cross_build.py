"""Compile and link the native module for Windows x64 and macOS arm64 with zig, into build/cross.

This shows that the C++ is portable. It makes no wheel, and loads neither module.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import ziglang

ROOT = Path(__file__).resolve().parents[1]
OUTPUT = ROOT / "build" / "cross"
PROGRAMS = Path(sys.executable).parent


class Target(NamedTuple):
    triple: str
    system: str
    conda_platform: str
    headers: str  # relative to the target's Python, as is `library`
    library: str | None
    suffix: str


TARGETS = [
    Target("x86_64-windows-gnu", "Windows", "win-64", "include", "libs/python311.lib", ".cp311-win_amd64.pyd"),
    Target("aarch64-macos.11.0", "Darwin", "osx-arm64", "include/python3.11", None, ".cpython-311-darwin.so"),
]


def fetch_python(target: Target) -> Path:
    """The target's Python from conda-forge, for its headers and import library."""
    prefix = ROOT / ".cache" / f"python-{target.conda_platform}"
    if not (prefix / target.headers / "Python.h").is_file():
        if shutil.which("micromamba") is None:
            sys.exit("Install micromamba, which fetches each platform's Python headers, then run make again.")
        options = ["--yes", "--quiet", "--no-deps", "--override-channels", "--channel", "conda-forge"]
        run("micromamba", "create", *options, "--prefix", prefix, "--platform", target.conda_platform, "python=3.11")
    return prefix


def settings(target: Target, python: Path) -> dict[str, str | Path]:
    chosen: dict[str, str | Path] = {
        "CMAKE_TOOLCHAIN_FILE": ROOT / "tools" / "zig" / "toolchain.cmake",
        "CMAKE_SYSTEM_NAME": target.system,
        "CMAKE_MAKE_PROGRAM": PROGRAMS / "ninja",
        "Python_EXECUTABLE": sys.executable,
        "Python_INCLUDE_DIR": python / target.headers,
        "NB_SUFFIX": target.suffix,
        "UNDULA_WERROR": os.environ.get("UNDULA_WERROR", "OFF"),
    }
    if target.library:
        chosen["Python_LIBRARY"] = python / target.library
    return chosen


def build(target: Target) -> None:
    print(f"Building for {target.triple}, which takes some minutes the first time", flush=True)
    folder = OUTPUT / target.system.lower()
    definitions = [f"-D{name}={value}" for name, value in settings(target, fetch_python(target)).items()]
    os.environ.update(ZIG=str(Path(ziglang.__file__).with_name("zig")), ZIG_TARGET=target.triple)
    run(PROGRAMS / "cmake", "-S", ROOT / "native", "-B", folder, "-G", "Ninja", *definitions)
    run(PROGRAMS / "cmake", "--build", folder)
    print(f"Built {folder.relative_to(ROOT)}/_native{target.suffix}")


def run(*command: str | Path) -> None:
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    if done.returncode:
        sys.exit(done.stdout)


if __name__ == "__main__":
    for each in TARGETS:
        build(each)
