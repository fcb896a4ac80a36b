"""The command that writes the page, and the page that is committed."""

import ast
import re
from pathlib import Path

import pytest
from validation import page
from validation.command import EXPERIMENTS, main
from validation.report import Check, met

import undula

ROOT = Path(__file__).parents[2]


def test_one_experiment_is_regenerated_and_the_others_stay(tmp_path):
    path = tmp_path / "validation.md"
    page.write(path, {"problems": "## Before", "rate": "## Stale", "worm": "## Needs data"})
    main(["3", "worm", "--into", str(tmp_path)])
    sections = page.read(path)
    assert list(sections) == ["problems", "rate", "worm"]
    assert (sections["problems"], sections["worm"]) == ("## Before", "## Needs data")
    assert "| 200 |" in sections["rate"]
    assert [file.name for file in (tmp_path / "images" / "validation").iterdir()] == ["rate.png"]


@pytest.mark.parametrize(
    ("words", "cause"),
    [(["99"], "no experiment '99'"), (["worm"], "needs --data"), (["0", "--data", "{}"], "does not exist")],
)
def test_bad_requests_are_refused_before_anything_is_written(words, cause, tmp_path, capsys):
    with pytest.raises(SystemExit) as stop:
        main([*(word.format(tmp_path) for word in words), "--into", str(tmp_path)])
    assert stop.value.code == 2
    assert cause in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == []


def test_the_page_has_a_table_a_verdict_and_a_small_figure_for_every_experiment():
    sections = page.read(ROOT / "docs" / "validation.md")
    assert list(sections) == [each.name for each in EXPERIMENTS]
    for name, text in sections.items():
        assert "|---|" in text
        assert re.search(r"^- (Holds|\*\*Does not hold)", text, re.MULTILINE)
        assert (ROOT / "docs" / "images" / "validation" / f"{name}.png").stat().st_size < 100_000


@pytest.mark.parametrize(
    ("ours", "verdict"), [(1.009, "Holds"), (0.989, "**Does not hold"), (float("nan"), "**Does not hold")]
)
def test_a_verdict_follows_the_worst_figure(ours, verdict):
    assert str(met([Check("exact", 2, 2), Check("other", 1, ours)])).startswith(verdict)


def test_the_page_begins_as_the_command_writes_it():
    assert (ROOT / "docs" / "validation.md").read_text(encoding="utf-8").startswith(page.INTRODUCTION)


def test_the_scripts_use_only_the_public_interface():
    used = set()
    for script in (ROOT / "validation").glob("*.py"):
        for node in ast.walk(ast.parse(script.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == "undula":
                used.add(f"undula.{node.attr}")
            elif isinstance(node, ast.Import):
                used |= {each.name for each in node.names}
            elif isinstance(node, ast.ImportFrom):
                used |= {f"{node.module}.{each.name}" for each in node.names}
    names = {name.removeprefix("undula.") for name in used if name.startswith("undula.")}
    assert "solve" in names
    assert names - set(undula.__all__) == set()
