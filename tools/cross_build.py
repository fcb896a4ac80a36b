"""Compile and link the native module for Windows x64 and macOS arm64 with zig, into build/cross.

This shows that the C++ is portable. It makes no wheel, and loads neither module.
"""

import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import nanobind

ROOT = Path(__file__).resolve().parents[1]
NATIVE = ROOT / "native"
OUTPUT = ROOT / "build" / "cross"
FLAGS = ["-std=c++20", "-O2", "-DNDEBUG", "-shared", "-s", "-fvisibility=hidden", "-fno-strict-aliasing"]


class Target(NamedTuple):
    triple: str
    conda_platform: str
    headers: str  # this and the paths in `link` are relative to the target's Python
    link: list[str]
    module: str


TARGETS = [
    Target("x86_64-windows-gnu", "win-64", "include", ["libs/python311.lib"], "_native.cp311-win_amd64.pyd"),
    Target(
        "aarch64-macos.11.0",
        "osx-arm64",
        "include/python3.11",
        ["-undefined", "dynamic_lookup"],
        "_native.cpython-311-darwin.so",
    ),
]


def fetch_python(target: Target) -> Path:
    """The target's Python from conda-forge, for its headers and import library."""
    prefix = ROOT / ".cache" / f"python-{target.conda_platform}"
    if not (prefix / target.headers / "Python.h").is_file():
        if shutil.which("micromamba") is None:
            sys.exit("Install micromamba, which fetches each platform's Python headers, then run make again.")
        options = ["--yes", "--quiet", "--no-deps", "--override-channels", "--channel", "conda-forge"]
        where = ["--prefix", str(prefix), "--platform", target.conda_platform]
        subprocess.run(["micromamba", "create", *options, *where, "python=3.11"], check=True)
    return prefix


def build(target: Target, python: Path) -> bool:
    bindings = Path(nanobind.include_dir()).parent
    includes = [NATIVE, bindings / "include", bindings / "ext/robin_map/include", python / target.headers]
    sources = [*sorted(NATIVE.rglob("*.cpp")), bindings / "src/nb_combined.cpp"]
    module = OUTPUT / target.module
    module.unlink(missing_ok=True)
    command = [sys.executable, "-m", "ziglang", "c++", "-target", target.triple, *FLAGS]
    command += [*(f"-I{folder}" for folder in includes), *map(str, sources), *target.link, "-o", str(module)]
    done = subprocess.run(command, cwd=python, capture_output=True, text=True)
    # On success zig has nothing to show but the warnings of its own C++ library.
    print(done.stderr if done.returncode else f"Built {module.relative_to(ROOT)}", flush=True)
    return done.returncode == 0


def main() -> None:
    OUTPUT.mkdir(parents=True, exist_ok=True)
    pythons = [fetch_python(target) for target in TARGETS]
    print("Cross-building, which takes some minutes the first time", flush=True)
    with ThreadPoolExecutor() as pool:
        built = list(pool.map(build, TARGETS, pythons))
    if not all(built):
        sys.exit("The module did not cross-build.")


if __name__ == "__main__":
    main()
