"""What `repr`, `help` and an editor show of the public classes."""

import ast
from collections import ChainMap
from dataclasses import MISSING, Field, fields, is_dataclass
from types import FunctionType
from typing import Any, Protocol, TypeVar

import numpy as np

T = TypeVar("T")

MOST_ITEMS = 4  # of a tuple or an array that is shown in full
MOST_WIDTH = 60  # characters of one value


class Array(Protocol):
    """A list, a tuple, a NumPy array or their like, such as a Blender vector. It may be nested.

    It stands in for NumPy's `ArrayLike`, which type checkers spell out in some 300 characters.
    """

    def __len__(self) -> int: ...

    def __getitem__(self, index: int, /) -> Any: ...


def readable(cls: type[T]) -> type[T]:
    """The dataclass, with a short repr, and a signature that names the types that its fields accept.

    Its module needs `from __future__ import annotations`, so that types keep the names that they were written with.
    """
    cls.__repr__ = short_repr  # type: ignore[method-assign]
    if others := [vars(base)["__init__"].__globals__ for base in cls.__mro__[1:-1] if is_dataclass(base)]:
        cls.__init__ = _with_names(cls.__init__, others)  # type: ignore[method-assign]
    cls.__init__.__annotations__ = {each.name: _accepted(each) for each in fields(cls)}  # type: ignore[arg-type]
    return cls


def _with_names(function: Any, modules: list[dict[str, Any]]) -> Any:
    """A copy in whose globals the types of fields that were inherited from those modules can be looked up."""
    names = dict(ChainMap(function.__globals__, *modules))
    copy = FunctionType(function.__code__, names, function.__name__, function.__defaults__, function.__closure__)
    copy.__kwdefaults__, copy.__qualname__ = function.__kwdefaults__, function.__qualname__
    return copy


def _accepted(field: Field[Any]) -> Any:
    """The field's type, or of a `Checked[Given, Kept]` its `Given`."""
    match ast.parse(field.type, mode="eval").body if isinstance(field.type, str) else None:
        case ast.Subscript(value=ast.Name(id="Checked"), slice=ast.Tuple(elts=[given, _])):
            return ast.unparse(given)
    return field.type


def short_repr(self: Any) -> str:
    """The fields that are not at their defaults, with long values summed up."""
    values = ((each, getattr(self, each.name)) for each in fields(self) if each.repr)
    parts = [f"{each.name}={_brief(value)}" for each, value in values if not _is_default(each, value)]
    return f"{type(self).__name__}({', '.join(parts)})"


def _is_default(field: Field[Any], value: Any) -> bool:
    return field.default is not MISSING and type(value) is type(field.default) and value == field.default


def _brief(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.6g}"
    if isinstance(value, np.ndarray):
        is_small = value.ndim == 1 and value.size <= MOST_ITEMS
        return f"[{', '.join(map(_brief, value.tolist()))}]" if is_small else f"<array {value.shape}>"
    if isinstance(value, tuple):
        words = f"({', '.join(map(_brief, value[:MOST_ITEMS]))}{',' * (len(value) == 1)})"
        fits = len(value) <= MOST_ITEMS and len(words) <= MOST_WIDTH
        return words if fits else f"<{len(value)} item{'s' * (len(value) > 1)}>"
    if len(words := repr(value)) <= MOST_WIDTH:
        return words
    return f"{type(value).__name__}(...)" if is_dataclass(value) else f"{words[: MOST_WIDTH - 4]}...{words[-1]}"
