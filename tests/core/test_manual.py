"""The examples in the manual run, its links lead somewhere, and it covers the public interface."""

import re
from dataclasses import fields
from inspect import signature
from pathlib import Path

import pytest

import undula
from undula.cli import main

DOCS = Path(__file__).parents[2] / "docs"
README = DOCS.parent / "README.md"


def examples(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"), re.DOTALL)


def run_examples(page):
    names = {}
    exec("\n".join(examples(page, "python")), names)
    return names


def prose(path):
    return re.sub(r"```.*?```", "", path.read_text(encoding="utf-8"), flags=re.DOTALL)


def links(path):
    return [link for link in re.findall(r"\]\(([^)\s]+)\)", prose(path)) if "://" not in link]


def anchors(path):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", prose(path), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def leads_somewhere(page, link):
    name, _, anchor = link.partition("#")
    target = page.parent / name if name else page
    return target.exists() and (not anchor or anchor in anchors(target))


def test_every_link_leads_to_a_file_and_its_heading():
    found = [(page, link) for page in (README, *DOCS.glob("*.md")) for link in links(page)]
    assert found
    assert [(page.name, link) for page, link in found if not leads_somewhere(page, link)] == []


def test_the_readme_lists_every_page():
    listed = re.findall(r"^\| \[.*?\]\(docs/(.*?)\)", prose(README), re.MULTILINE)
    assert sorted(listed) == sorted(page.name for page in DOCS.glob("*.md"))


def test_the_example_in_the_readme_solves():
    names = run_examples(README)
    assert names["motion"].solved
    assert names["frames"].shape == (120, 33, 3)


@pytest.mark.parametrize(
    ("page", "stopped"),
    [("library.md", {}), ("directing.md", {}), ("space.md", {}), ("search.md", {"draft": "stopped"})],
)
def test_the_examples_solve(page, stopped):
    statuses = {name: value.status for name, value in run_examples(page).items() if isinstance(value, undula.Motion)}
    assert "motion" in statuses
    assert statuses == dict.fromkeys(statuses, "solved") | stopped


@pytest.mark.parametrize("text", examples("files.md", "json"), ids=["gait", "follow"])
def test_the_example_problem_files_solve(text, tmp_path):
    (tmp_path / "problem.json").write_text(text)
    assert main(["solve", str(tmp_path / "problem.json"), "-o", str(tmp_path / "motion.json")]) == 0


def test_every_setting_member_key_and_flag_is_described(capsys):
    library, files = ((DOCS / page).read_text(encoding="utf-8") for page in ("library.md", "files.md"))
    keys = [field.name for field in fields(undula.Motion)]
    members = [name for name in dir(undula.Motion) if not name.startswith("_")]
    settings = list(signature(undula.solve).parameters)[1:]
    with pytest.raises(SystemExit):
        main(["solve", "--help"])
    flags = set(re.findall(r"--[a-z-]+", capsys.readouterr().out)) - {"--help"}
    assert [name for name in keys + members + settings if f"`{name}" not in library] == []
    assert [name for name in [*keys, *flags] if f"`{name}" not in files] == []


def test_every_public_name_is_described():
    page = (DOCS / "library.md").read_text(encoding="utf-8")
    assert [name for name in undula.__all__ if not re.search(rf"`{name}\b", page)] == []


def test_every_key_of_a_problem_is_described():
    files, *others = ((DOCS / page).read_text(encoding="utf-8") for page in ("files.md", "library.md", "directing.md"))
    records = (undula.Reach, undula.Gait, undula.Follow, undula.Model, undula.Limits, undula.Timing)
    keys = {field.name for record in records for field in fields(record)}
    assert [key for key in keys if f"`{key}`" not in files] == []
    assert [key for key in keys if not re.search(rf"[`(]{key}\b", "".join(others))] == []
