"""Build the core's wheel for the Python that runs this script.

CMake's folder is kept between runs, so the in-place module and the zip's wheel share one compilation.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def build_wheel(folder: Path) -> Path:
    options = ["--quiet", "--no-deps", "--no-build-isolation", "--config-settings=build-dir=build/cmake/{wheel_tag}"]
    if subprocess.run([sys.executable, "-m", "pip", "wheel", *options, "--wheel-dir", folder, ROOT]).returncode:
        sys.exit("The core did not build.")
    (wheel,) = folder.glob("undula-*.whl")
    return wheel


def place_module(wheel: Path) -> None:
    with zipfile.ZipFile(wheel) as archive:
        (name,) = (name for name in archive.namelist() if "/_native." in name and name.endswith((".so", ".pyd")))
        module = ROOT / "core" / name
        module.unlink(missing_ok=True)  # writing over a loaded module would crash the process that has it
        module.write_bytes(archive.read(name))


def keep_wheel(wheel: Path, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    shutil.copy(wheel, folder)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--into", type=Path, help="keep the wheel in this folder; else put its module in core/undula")
    folder = parser.parse_args().into
    print(f"Building the core for Python {sys.version_info.major}.{sys.version_info.minor}", flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        wheel = build_wheel(Path(scratch))
        if folder:
            keep_wheel(wheel, folder)
        else:
            place_module(wheel)


if __name__ == "__main__":
    main()
