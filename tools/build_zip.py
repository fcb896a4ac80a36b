"""Pack the add-on and the given folders of wheels into a Blender extension, with Blender's own builder."""

import argparse
import importlib.metadata
import json
import platform
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PLATFORMS = {
    ("Linux", "x86_64"): "linux-x64",
    ("Darwin", "arm64"): "macos-arm64",
    ("Windows", "AMD64"): "windows-x64",
}


def find_builder() -> Path:
    """The script behind `blender --command extension`, which the bpy package carries too."""
    (script,) = (file for file in importlib.metadata.files("bpy") or [] if file.name == "blender_ext.py")
    return Path(script.locate())


def stage(folder: Path, wheels: list[Path], manifest: str, target: str) -> None:
    """Lay out the extension: Blender wants `__init__.py` beside the manifest."""
    shutil.copytree(ROOT / "addon", folder, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "LICENSES" / "GPL-3.0-or-later.txt", folder / "LICENSE")
    (folder / "wheels").mkdir()
    for wheel in wheels:
        shutil.copy(wheel, folder / "wheels")
    built = {"platforms": [target], "wheels": [f"./wheels/{wheel.name}" for wheel in wheels]}
    # First in the file, because a key after a table's header would belong to that table.
    keys = "".join(f"{key} = {json.dumps(value)}\n" for key, value in built.items())
    (folder / "blender_manifest.toml").write_text(keys + manifest, encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    wheels = sorted(wheel for folder in parser.parse_args().folders for wheel in folder.glob("*.whl"))
    target = PLATFORMS.get((platform.system(), platform.machine()))
    if target is None:
        sys.exit(f"The extension is built on {', '.join(PLATFORMS.values())} only.")

    manifest = (ROOT / "blender_manifest.toml").read_text(encoding="utf-8")
    output = ROOT / "dist" / "{id}-{version}-{target}.zip".format(target=target, **tomllib.loads(manifest))
    output.parent.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "extension")
        stage(folder, wheels, manifest, target)
        build: list[str | Path] = ["build", "--source-dir", folder, "--output-filepath", output]
        sys.exit(subprocess.run([sys.executable, find_builder(), *build]).returncode)


if __name__ == "__main__":
    main()
