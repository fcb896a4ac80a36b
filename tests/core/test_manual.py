"""The examples in the library's manual run, and it covers the public names."""

import re
from pathlib import Path

import undula
from undula.cli import main

DOCS = Path(__file__).parents[2] / "docs"


def examples(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"), re.DOTALL)


def test_the_library_examples_solve():
    names = {}
    exec("\n".join(examples("library.md", "python")), names)
    assert {value.status for value in names.values() if isinstance(value, undula.Motion)} == {"solved"}


def test_the_example_problem_file_solves(tmp_path):
    [text] = examples("files.md", "json")
    (tmp_path / "problem.json").write_text(text)
    assert main(["solve", str(tmp_path / "problem.json"), "-o", str(tmp_path / "motion.json")]) == 0


def test_every_public_name_is_described():
    page = (DOCS / "library.md").read_text(encoding="utf-8")
    assert [name for name in undula.__all__ if not re.search(rf"`{name}\b", page)] == []
