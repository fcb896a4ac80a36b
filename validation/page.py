"""The page: an introduction, then sections that can be replaced one at a time."""

import re
import textwrap
from collections.abc import Mapping
from pathlib import Path

from .report import Claim

INTRODUCTION = """\
# Validation

This page repeats the experiments of "the paper": Gross, Hartwig, Rumpf and Schröder,
[Sub-Riemannian boundary value problems for Optimal Geometric Locomotion](https://arxiv.org/abs/2602.12199).
It adds classical results, real animals and the other media.

Each section is written by a script in [`validation/`](../validation) that uses only the public interface. It ends in
claims, whose verdicts are computed from its figures. Edit the scripts, not this page.

```sh
make validation                           # every section
make validation ARGS="convergence 6"      # some, by name or number
make validation ARGS="worm --data DIR"    # DIR holds cases/ and data/, which are not in this repository
```

- † marks a fixed value that this project does not compute. It comes from a separate program, which is not included.
- ‡ marks a value or formula quoted from the literature, and not checked against the source's full text.
- The authors' weights are not ours: they are [converted](method/method.md#the-authors-weights).
- Lengths are in body lengths, and unnamed weights have their [defaults](scripting/library.md#describe-the-body).
  Poses go from dark to light in time, with a dot on the head.
"""
MARK = re.compile(r"^<!-- (\w+) -->\n", re.MULTILINE)


def section(name: str, title: str, blocks: list[str], claims: list[Claim]) -> str:
    """The first block leads, and the figure follows it."""
    lead, *rest = (block if block.startswith("|") else _wrapped(block) for block in blocks)
    verdicts = "\n".join(_wrapped(f"- {claim}", indent="  ") for claim in claims)
    source = f"Script: [`validation/{name}.py`](../validation/{name}.py)"
    return "\n\n".join([f"## {title}", lead, f"![{title}](images/validation/{name}.png)", *rest, verdicts, source])


def read(path: Path) -> dict[str, str]:
    parts = MARK.split(path.read_text(encoding="utf-8")) if path.exists() else []
    return {name: text.strip() for name, text in zip(parts[1::2], parts[2::2], strict=True)}


def write(path: Path, sections: Mapping[str, str]) -> None:
    parts = [f"<!-- {name} -->\n{text}\n" for name, text in sections.items()]
    path.write_text("\n".join([INTRODUCTION, *parts]), encoding="utf-8")


def _wrapped(paragraph: str, indent: str = "") -> str:
    unbroken = " ".join(paragraph.split()).replace(" %", "\0%")
    return textwrap.fill(
        unbroken, 120, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    ).replace("\0", " ")
