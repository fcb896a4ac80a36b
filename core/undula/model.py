"""The body's material and the medium around it."""

# ruff: noqa: RUF009  (Checked is a descriptor, not a shared default)

from dataclasses import dataclass
from typing import get_args

from numpy.typing import ArrayLike

from .checks import between, flag, one_of, one_or_many
from .errors import InputError
from .fields import Checked
from .task import Scheme

Weights = Checked[ArrayLike, float | tuple[float, ...]]
Flags = Checked[ArrayLike, bool | tuple[bool, ...]]

PER_EDGE = ("anisotropy", "drag", "strain", "rigid")
PER_JOINT = ("bend",)


@dataclass(frozen=True, kw_only=True)
class Model:
    """Weights are in body lengths, so they suit a body of any size.

    `anisotropy` (drag along the body over drag across it), `drag`, `strain` and `rigid` are one value or one per
    edge; `bend` is one value or one per joint. A rigid edge keeps the length it has in the start pose.
    """

    anisotropy: Weights = Checked(one_or_many(between(0, 1, open_below=True)), 0.1, key="model.anisotropy")
    bend: Weights = Checked(one_or_many(between(0)), 1e-4, key="model.bend")
    drag: Weights = Checked(one_or_many(between(0, open_below=True)), 1.0, key="model.drag")
    strain: Weights = Checked(one_or_many(between(0)), 5.0, key="model.strain")
    rigid: Flags = Checked(one_or_many(flag), False, key="model.rigid")
    scheme: Checked[Scheme, Scheme] = Checked(one_of(*get_args(Scheme)), "segment", key="model.scheme")


def check_counts(model: Model, points: int) -> None:
    """Refuse a model whose lists do not suit a body of so many points."""
    for names, part, count in ((PER_EDGE, "edge", points - 1), (PER_JOINT, "joint", points - 2)):
        for name in names:
            values = getattr(model, name)
            if isinstance(values, tuple) and len(values) != count:
                raise InputError(
                    f"model.{name}",
                    f"has {len(values)} values, but a body of {points} points takes one, or {count}: one per {part}",
                )
