"""The rules of Blender's extension platform, in the source and in a run."""

import ast
import json
import re
import sys
from pathlib import Path

import pytest

# With these a program goes online, starts others, installs packages or meddles with imports.
FORBIDDEN = re.compile(
    r"(socket|ssl|http|urllib|requests|ftplib|smtplib|xmlrpc|webbrowser|subprocess|multiprocessing|pip|ensurepip"
    r"|site\.addsitedir|sys\.(path|modules|meta_path)|os\.(system|popen|exec\w+|spawn\w+)|bpy\.ops\.extensions|__file__)(\.|$)"
)
# The solver's child process is started with Blender's own Python, and is told the import path, which is only read.
ALLOWED = {
    "addon/solving/worker.py": {"subprocess", "multiprocessing", "sys.path"},
    "core/undula/child.py": {"multiprocessing"},
    "core/undula/io/gltf.py": {"urllib.parse.unquote"},  # glTF writes a file's name as a URI
}


def names_in(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Attribute):
            yield ast.unparse(node)
        elif isinstance(node, ast.Name) and node.id == "__file__":
            yield node.id


def offences(source):
    return sorted(filter(FORBIDDEN.match, names_in(source)))


@pytest.mark.parametrize(
    "source", ["import urllib.request", "from sys import path", "sys.path.append(a)", "f(__file__)"]
)
def test_an_offence_is_noticed(source):
    assert offences(source)


@pytest.mark.parametrize("folder", ["addon", "core"])
def test_the_source_names_no_network_installer_import_path_or_own_folder(root, folder):
    found = {path.relative_to(root).as_posix(): offences(path.read_text()) for path in (root / folder).rglob("*.py")}
    found = {
        path: {name.split(".")[0] if "process" in name else name for name in names} for path, names in found.items()
    }
    assert found and not {path: names for path, names in found.items() if names != ALLOWED.get(path, set())}


def test_the_manifest_asks_for_files_and_nothing_else(manifest):
    assert list(manifest["permissions"]) == ["files"]


@pytest.fixture(scope="module")
def report(run, tmp_path_factory):
    folder = tmp_path_factory.mktemp("behave")
    run(sys.executable, Path(__file__).with_name("in_blender") / "behave.py", cwd=folder)
    return json.loads((folder / "report.json").read_text())


def test_at_work_it_opens_no_socket_and_starts_only_one_python(report):
    assert report["reached"] == [f"subprocess.Popen {sys.executable}"]


def test_at_work_it_writes_nothing_beside_its_code(report, root):
    assert any(path.endswith(".glb") for path in report["written"])
    assert not [path for path in report["written"] if Path(path).is_relative_to(root)]


def test_unregistering_takes_back_all_that_registering_added(report):
    assert {"class", "property", "handler", "entry", "process"} <= {trace.split()[0] for trace in report["added"]}
    assert report["left"] == []
