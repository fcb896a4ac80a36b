import tomllib

import undula


def test_the_library_the_wheel_and_the_extension_have_one_version(root):
    project = tomllib.loads((root / "pyproject.toml").read_text())["project"]
    manifest = tomllib.loads((root / "blender_manifest.toml").read_text())
    assert undula.__version__ == project["version"] == manifest["version"]
