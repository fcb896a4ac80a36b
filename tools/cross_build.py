"""Compile a platform's native modules with zig, which links its own C++ library into them."""

import os
import shutil
import sys
from pathlib import Path

import ziglang
from commands import run
from platforms import PYTHONS, ROOT, Platform, Python

PROGRAMS = Path(sys.executable).parent


def fetch_python(platform: Platform, python: Python) -> Path:
    """The platform's Python from conda-forge, for its headers and import libraries."""
    prefix = ROOT / ".cache" / f"python-{python.version}-{platform.conda}"
    if not any(prefix.glob("conda-meta/python-*.json")):
        if shutil.which("micromamba") is None:
            sys.exit("Install micromamba, which fetches other platforms' Python headers, or run `make zip-here`.")
        shutil.rmtree(prefix, ignore_errors=True)  # micromamba refuses what a failed run has left
        options = ["--yes", "--no-deps", "--override-channels", "--channel", "conda-forge"]
        wanted = ["--platform", platform.conda, f"python={python.version}"]
        run("micromamba", "create", *options, "--prefix", prefix, *wanted, CONDA_OVERRIDE_OSX="11.0")
    return prefix


def locate_python(platform: Platform, python: Python) -> dict[str, str | Path]:
    found: dict[str, str | Path] = {"Python_EXECUTABLE": python.environment / "bin" / "python"}
    if platform.is_here:
        return found
    prefix = fetch_python(platform, python)
    found["CMAKE_SYSTEM_NAME"] = platform.system
    if platform.system != "Windows":
        return found | {"Python_INCLUDE_DIR": prefix / "include" / f"python{python.version}"}
    return found | {
        "Python_INCLUDE_DIR": prefix / "include",
        "Python_LIBRARY": prefix / "libs" / f"python{python.version.replace('.', '')}.lib",
        "Python_SABI_LIBRARY": prefix / "libs" / "python3.lib",
    }


def build_modules(platform: Platform) -> list[Path]:
    """One module for each of PYTHONS. The later ones link the solver that the first has compiled."""
    zig = {"ZIG": str(Path(ziglang.__file__).with_name("zig")), "ZIG_TARGET": platform.triple}
    modules: list[Path] = []
    for python, name in zip(PYTHONS, platform.modules, strict=True):
        folder = ROOT / "build" / "zig" / f"{platform.name}-{python.tag}"
        settings = locate_python(platform, python) | {
            "CMAKE_TOOLCHAIN_FILE": ROOT / "tools" / "zig" / "toolchain.cmake",
            "CMAKE_MAKE_PROGRAM": PROGRAMS / "ninja",
            "UNDULA_SUFFIX": name.removeprefix("_native"),
            "UNDULA_SOLVER": modules[0].with_name("libsolver.a") if modules else "",
            "UNDULA_WERROR": os.environ.get("UNDULA_WERROR", "OFF"),
        }
        definitions = [f"-D{key}={value}" for key, value in settings.items()]
        run(PROGRAMS / "cmake", "-S", ROOT / "native", "-B", folder, "-G", "Ninja", *definitions, **zig)
        run(PROGRAMS / "cmake", "--build", folder, **zig)
        modules.append(folder / name)
    return modules
