"""Imports run in one direction. Those inside functions count too."""

import ast
import graphlib
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PACKAGES = {"undula": ROOT / "core" / "undula", "addon": ROOT / "addon"}
# Each part imports only from itself and from those before it.
LAYERS = {
    "undula": "errors stopping _native geometry checking task engine meshes moving limits media model anatomy skeleton "
    "presets timing plots mechanics motion terms problem io staging terrain traffic solving schools tracks animation "
    "child commands cli __main__",
    "undula.engine": "body program descent starts notes search reference",
    "addon": "errors blender settings armature skeletons traffic reading baking flights schooling solving ui revising "
    "skin rig travel duplicating schools export tracks example sidebar",
}
MOST_FILES = 15


def module_of(parts):
    """The longest beginning of a dotted name that is a module of ours, or else its first part."""
    while len(parts) > 1 and parts[0] in PACKAGES:
        path = PACKAGES[parts[0]].joinpath(*parts[1:])
        if path.is_dir() or path.with_suffix(".py").exists() or path.with_suffix(".pyi").exists():
            return ".".join(parts)
        parts = parts[:-1]
    return parts[0]


@cache
def imports_in(package):
    graph = {}
    for file in PACKAGES[package].rglob("*.py"):
        own, names = [package, *file.relative_to(PACKAGES[package]).with_suffix("").parts], []
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                names += [alias.name.split(".") for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                base = own[: -node.level or 0] + (node.module.split(".") if node.module else [])
                names += [[*base, alias.name] for alias in node.names]
        graph[".".join(own).removesuffix(".__init__")] = set(map(module_of, names))
    return graph


def part_of(module):
    return ".".join(module.split(".")[:2])


def crossings(package, is_forbidden):
    return [
        (module, other) for module, used in imports_in(package).items() for other in used if is_forbidden(module, other)
    ]


@pytest.mark.parametrize("package", PACKAGES)
def test_no_module_imports_itself_by_way_of_others(package):
    graph = imports_in(package)
    assert set(graph) <= set(graphlib.TopologicalSorter(graph).static_order())


def test_the_core_knows_nothing_of_blender_or_of_what_uses_it():
    outside = {"bpy", "bmesh", "mathutils", "gpu", "bpy_extras", "addon", "benchmarks", "validation"}
    assert crossings("undula", lambda _, other: other.split(".")[0] in outside) == []


@pytest.mark.parametrize(
    ("part", "users"),
    [
        ("undula.engine", {"undula.solving", "undula.terrain"}),
        ("undula.commands", {"undula.cli"}),
        ("undula._native", {"undula.engine", "undula.geometry", "undula.task"}),
    ],
)
def test_inner_parts_have_one_way_in(part, users):
    found = crossings("undula", lambda module, other: part_of(other) == part != part_of(module))
    assert {part_of(module) for module, _ in found} == users


def test_the_add_on_uses_neither_the_engine_nor_scipy():
    assert crossings("addon", lambda _, other: part_of(other) in ("undula.engine", "undula._native", "scipy")) == []


def test_importing_the_library_loads_no_heavy_package():
    script = "import sys, undula; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert {"scipy", "matplotlib", "bpy", "undula.engine"}.isdisjoint(loaded)
    assert "undula.problem" in loaded


@pytest.mark.parametrize("package", LAYERS)
def test_imports_run_one_way(package):
    order = LAYERS[package].split()

    def part(module):
        return module.removeprefix(f"{package}.").split(".")[0] if module.startswith(f"{package}.") else None

    def runs_up(module, other):
        return part(module) and part(other) and order.index(part(other)) > order.index(part(module))

    top = package.split(".")[0]
    assert {part(module) for module in imports_in(top)} - {None} <= set(order)
    assert crossings(top, runs_up) == []


@pytest.mark.parametrize(
    "folder",
    sorted({file.parent for package in PACKAGES.values() for file in package.rglob("*.py")}),
    ids=lambda each: each.relative_to(ROOT).as_posix(),
)
def test_a_folder_states_its_job_and_is_small(folder):
    assert ast.get_docstring(ast.parse((folder / "__init__.py").read_text(encoding="utf-8")))
    assert len(list(folder.glob("*.py"))) <= MOST_FILES
