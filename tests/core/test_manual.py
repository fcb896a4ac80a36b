"""The examples in the manual run, its links and code paths lead somewhere, and it covers the public interface."""

import re
from dataclasses import fields
from inspect import signature
from pathlib import Path

import pytest

import undula
from undula.cli import main

ROOT = Path(__file__).parents[2]
DOCS = ROOT / "docs"
README = ROOT / "README.md"
PAGES = sorted(DOCS.rglob("*.md"))
LIBRARY = [
    f"scripting/{name}.md"
    for name in (
        "library",
        "directing",
        "space",
        "skeletons",
        "air",
        "media",
        "research",
        "own-terms",
        "search",
        "schools",
    )
]
CODE_PATH = re.compile(
    r"(?<![\w/.])(?:addon|benchmarks|core|examples|native|tests|tools|validation|\.ci|\.github)/[\w/.-]*"
)


def text_of(*pages):
    return "".join((DOCS / page).read_text(encoding="utf-8") for page in pages)


def examples(page, language):
    return re.findall(rf"```{language}\n(.*?)```", text_of(page), re.DOTALL)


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
    found = [(page, link) for page in (README, *PAGES) for link in links(page)]
    assert found
    assert [(page.name, link) for page, link in found if not leads_somewhere(page, link)] == []


def test_the_readme_lists_every_page():
    listed = re.findall(r"\]\((docs/.*?)\)", prose(README).partition("## Manual")[2])
    assert sorted(ROOT / link for link in listed) == PAGES


def test_every_path_into_the_code_exists():
    named = {path.rstrip(".") for path in CODE_PATH.findall(text_of(README, *PAGES))}
    assert named
    assert [path for path in named if not (ROOT / path).exists()] == []


def test_every_picture_is_shown():
    shown = {(page.parent / link).resolve() for page in (README, *PAGES) for link in links(page)}
    assert [file for file in (DOCS / "images").rglob("*.*") if file.resolve() not in shown] == []


def test_the_example_in_the_readme_solves():
    names = run_examples(README)
    assert names["motion"].solved
    assert names["frames"].shape == (120, 33, 3)


@pytest.mark.parametrize(
    ("page", "stopped"),
    [
        ("library.md", {}),
        ("directing.md", {}),
        ("space.md", {}),
        ("skeletons.md", {}),
        ("air.md", {}),
        ("research.md", {}),
        ("own-terms.md", {}),
        ("schools.md", {}),
        ("search.md", {"draft": "stopped"}),
    ],
)
def test_the_examples_solve(page, stopped):
    statuses = {
        name: value.status
        for name, value in run_examples(f"scripting/{page}").items()
        if isinstance(value, undula.Motion)
    }
    assert "motion" in statuses
    assert statuses == dict.fromkeys(statuses, "solved") | stopped


@pytest.mark.parametrize("text", examples("reference/files.md", "json"), ids=["gait", "follow"])
def test_the_example_problem_files_solve(text, tmp_path):
    (tmp_path / "problem.json").write_text(text)
    assert main(["solve", str(tmp_path / "problem.json"), "-o", str(tmp_path / "motion.json")]) == 0


def test_every_setting_member_key_and_flag_is_described(capsys):
    files = text_of("reference/files.md")
    library = text_of(*LIBRARY) + files.partition("## The motion file")[2]
    keys = [field.name for field in fields(undula.Motion)]
    members = [name for name in dir(undula.Motion) if not name.startswith("_")]
    settings = list(signature(undula.solve).parameters)[1:]
    with pytest.raises(SystemExit):
        main(["solve", "--help"])
    flags = set(re.findall(r"--[a-z-]+", capsys.readouterr().out)) - {"--help"}
    assert [name for name in keys + members + settings if f"`{name}" not in library] == []
    assert [name for name in [*keys, *flags] if f"`{name}" not in files] == []


def test_every_public_name_is_described():
    page = text_of(*LIBRARY, "scripting/tracks.md")
    assert [name for name in undula.__all__ if not re.search(rf"`{name}\b", page)] == []


def test_every_key_of_a_problem_is_described():
    files, library = text_of("reference/files.md"), text_of(*LIBRARY)
    records = (undula.Reach, undula.Gait, undula.Follow, undula.Model, undula.Limits, undula.Timing)
    keys = {field.name for record in records for field in fields(record)}
    assert [key for key in keys if f"`{key}`" not in files] == []
    assert [key for key in keys if not re.search(rf"[`(]{key}\b", library)] == []
