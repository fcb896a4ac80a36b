"""The command line: which experiments to run, each replacing its section of the page.

An experiment is a module with `measure()`, whose result goes to its `describe`, `judge` and `draw`.
"""

import argparse
import sys
import time
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from . import figures, page
from .report import duration


class Experiment(NamedTuple):
    number: str
    name: str
    title: str
    needs: str = ""  # a path in the folder of outside data, which `measure` is given


EXPERIMENTS = (
    Experiment("0", "authors", "The authors' own cases", "cases"),
    Experiment("1", "problems", "The three problems of Fig. 5", "data/poses"),
    Experiment("2", "sweeps", "Bend weight and anisotropy"),
    Experiment("3", "rate", "A constant rate of dissipation"),
    Experiment("4", "convergence", "Convergence and run times"),
    Experiment("5", "serpenoid", "Against the best serpenoid gait"),
    Experiment("6a", "purcell", "Purcell's swimmer: the best strokes"),
    Experiment("6b", "stiffness", "Purcell's swimmer: stiff joints"),
    Experiment("6c", "stretching", "Purcell's swimmer: arms that stretch"),
    Experiment("7", "sperm", "A sperm cell with a thick head"),
    Experiment("8", "turns", "Ω-turns"),
    Experiment("9a", "worm", "A crawling worm", "data/celegans_crawling.wcon"),
    Experiment("9b", "sand", "A snake in sand"),
    Experiment("10a", "lighthill", "Lighthill's bound"),
    Experiment("10b", "gray_hancock", "Gray and Hancock's speed"),
    Experiment("10c", "becker", "Becker's square stroke"),
    Experiment("11", "helix", "A helical gait"),
    Experiment("12", "spheres", "Three spheres"),
    Experiment("13", "friction", "Dry friction and load"),
)


def main(arguments: Sequence[str] | None = None) -> None:
    options = _parse(arguments)
    path = options.into / "validation.md"
    for experiment in options.chosen:
        if experiment.needs and not options.data:
            print(f"{experiment.name} needs --data, and stays as it is", file=sys.stderr)
            continue
        began = time.process_time()
        text = _run(experiment, options.data, options.into)
        sections = page.read(path) | {experiment.name: text}
        page.write(path, {each.name: sections[each.name] for each in EXPERIMENTS if each.name in sections})
        print(f"{experiment.name} took {duration(time.process_time() - began)}", file=sys.stderr)


def _run(experiment: Experiment, data: Path, into: Path) -> str:
    script = import_module(f".{experiment.name}", __package__)
    result = script.measure(data / experiment.needs) if experiment.needs else script.measure()
    title = f"{experiment.number}. {experiment.title}"
    text = page.section(experiment.name, title, script.describe(result), script.judge(result))
    figures.save(script.draw(result), into / "images" / "validation" / f"{experiment.name}.png")
    return text


def _named(word: str) -> list[Experiment]:
    return [each for each in EXPERIMENTS if word in (each.name, each.number, each.number.rstrip("abc"))]


def _parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    names, docs = ", ".join(each.name for each in EXPERIMENTS), Path(__file__).resolve().parents[1] / "docs"
    parser = argparse.ArgumentParser(prog="python -m validation", description="Regenerate docs/validation.md.")
    parser.add_argument("words", nargs="*", metavar="EXPERIMENT", help=f"a number, or {names} (default: all)")
    parser.add_argument("--data", type=Path, metavar="DIR", help="the outside folder that holds cases/ and data/")
    parser.add_argument("--into", type=Path, default=docs, metavar="DIR", help="where the page goes (default: docs)")
    options = parser.parse_intermixed_args(arguments)
    if unknown := [word for word in options.words if not _named(word)]:
        parser.error(f"there is no experiment {unknown[0]!r}; choose a number, or from {names}")
    asked = {each for word in options.words for each in _named(word)}
    options.chosen = [each for each in EXPERIMENTS if each in asked or not asked]
    if not options.data and all(each.needs for each in options.chosen):
        parser.error(f"{options.chosen[0].name} needs --data")
    for each in options.chosen:
        if each.needs and options.data and not (options.data / each.needs).exists():
            parser.error(f"{each.name} needs {options.data / each.needs}, which does not exist")
    return options
