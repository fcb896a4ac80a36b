"""The wheels that an extension carries: the core's, put together around a cross-built module, and SciPy's."""

import base64
import csv
import hashlib
import io
import sys
import tomllib
import zipfile
from pathlib import Path

import ziglang
from commands import run
from packaging.requirements import Requirement
from platforms import ROOT, Platform, Python

PIP = (sys.executable, "-m", "pip")

# What zig links into a module, and where it keeps the licence of each.
RUNTIMES = {
    "zig": "LICENSE",
    "libcxx": "lib/libcxx/LICENSE.TXT",
    "libcxxabi": "lib/libcxxabi/LICENSE.TXT",
    "libunwind": "lib/libunwind/LICENSE.TXT",
}
WINDOWS_RUNTIMES = {"mingw-w64": "lib/libc/mingw/COPYING"}


def build_bare_wheel(folder: Path) -> Path:
    """The core without its module, from the same backend and metadata as `pip install`."""
    options = ["--no-deps", "--no-build-isolation", "-Cwheel.cmake=false", "-Cwheel.platlib=true"]
    run(*PIP, "wheel", *options, "--wheel-dir", folder, ROOT)
    (wheel,) = folder.glob("undula-*.whl")
    return wheel


def complete_wheel(bare: Path, module: Path, platform: Platform, python: Python) -> Path:
    """Write the wheel for one platform and Python beside the bare one."""
    name = "-".join(bare.name.split("-")[:2])
    info, tag = f"{name}.dist-info", f"{python.tag}-{platform.tags[0]}"
    with zipfile.ZipFile(bare) as archive:
        files = {path: archive.read(path) for path in archive.namelist() if path != f"{info}/RECORD"}
    files = {f"undula/{module.name}": module.read_bytes()} | files
    files[f"{info}/WHEEL"] = f"Wheel-Version: 1.0\nGenerator: undula\nRoot-Is-Purelib: false\nTag: {tag}\n".encode()
    for runtime, licence in (RUNTIMES | (WINDOWS_RUNTIMES if platform.system == "Windows" else {})).items():
        files[f"{info}/licenses/{runtime}.txt"] = (Path(ziglang.__file__).parent / licence).read_bytes()
    files[f"{info}/RECORD"] = record(files, f"{info}/RECORD")

    wheel = bare.with_name(f"{name}-{tag}.whl")
    with zipfile.ZipFile(wheel, "w") as archive:
        for path, content in files.items():
            entry = zipfile.ZipInfo(path)  # undated, so that equal files give an equal wheel
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return wheel


def record(files: dict[str, bytes], own_path: str) -> bytes:
    text = io.StringIO()
    rows = csv.writer(text, lineterminator="\n")
    for path, content in files.items():
        digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
        rows.writerow([path, f"sha256={digest}", len(content)])
    rows.writerow([own_path, "", ""])
    return text.getvalue().encode()


def fetch_scipy(platform: Platform, python: Python) -> Path:
    """The release that pyproject.toml pins for this Python."""
    groups = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["dependency-groups"]
    pins = map(Requirement, groups["bundled"])
    (pin,) = (pin for pin in pins if pin.marker is None or pin.marker.evaluate({"python_version": python.version}))
    wanted = f"{pin.name}{pin.specifier}"
    folder = ROOT / ".cache" / "wheels" / f"{wanted}-{python.version}-{platform.name}"
    if not any(folder.glob("*.whl")):
        target = [f"--python-version={python.version}", *(f"--platform={tag}" for tag in platform.tags)]
        run(*PIP, "download", "--no-deps", "--only-binary=:all:", *target, "--dest", folder, wanted)
    (wheel,) = folder.glob("*.whl")
    return wheel
