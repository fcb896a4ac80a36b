"""The platforms and the Pythons that the extension is built for."""

import platform
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]


class Python(NamedTuple):
    version: str
    tag: str  # of the core's wheel
    environment: Path  # whose interpreter has this version


class Platform(NamedTuple):
    name: str  # Blender's
    system: str
    machine: str
    triple: str  # zig's
    conda: str
    tags: tuple[str, ...]  # the core's wheel has the first, and SciPy's may have any
    modules: tuple[str, str]  # in the order of PYTHONS

    @property
    def is_here(self) -> bool:
        return (self.system, self.machine) == (platform.system(), platform.machine())


PYTHONS = (Python("3.11", "cp311-cp311", ROOT / ".venv"), Python("3.13", "cp312-abi3", ROOT / ".venv-newest"))

PLATFORMS = (
    Platform(
        name="linux-x64",
        system="Linux",
        machine="x86_64",
        triple="x86_64-linux-gnu.2.28",
        conda="linux-64",
        tags=("manylinux_2_28_x86_64", "manylinux2014_x86_64"),
        modules=("_native.cpython-311-x86_64-linux-gnu.so", "_native.abi3.so"),
    ),
    Platform(
        name="windows-x64",
        system="Windows",
        machine="AMD64",
        triple="x86_64-windows-gnu",
        conda="win-64",
        tags=("win_amd64",),
        modules=("_native.cp311-win_amd64.pyd", "_native.pyd"),
    ),
    Platform(
        name="macos-arm64",
        system="Darwin",
        machine="arm64",
        triple="aarch64-macos.11.0",
        conda="osx-arm64",
        tags=("macosx_11_0_arm64", "macosx_12_0_arm64"),
        modules=("_native.cpython-311-darwin.so", "_native.abi3.so"),
    ),
)
