"""Build the native module into core/undula, for the Python that runs this script.

CMake's folder is kept between runs, so only what has changed is compiled.
"""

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


def main() -> None:
    print(f"Building the core for Python {sys.version_info.major}.{sys.version_info.minor}", flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        place_module(build_wheel(Path(scratch)))


if __name__ == "__main__":
    main()
