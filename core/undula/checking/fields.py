"""Dataclass fields that check what they are given."""

from dataclasses import MISSING, dataclass, fields
from typing import Any, Generic, TypeVar, cast, dataclass_transform

import numpy as np

from .checks import Check
from .display import readable

Given = TypeVar("Given")
Kept = TypeVar("Kept")
Record = TypeVar("Record")


class Checked(Generic[Given, Kept]):
    """A field of a frozen dataclass that accepts a `Given` and holds a `Kept`.

    Declaring one is all that a new option needs to be validated, saved and loaded. `key` is the name in errors,
    where that is not the field's own.
    """

    def __init__(self, check: Check[Kept], *, default: object = MISSING, key: str = "") -> None:
        self._check = check
        self._default = default
        self._key = key

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, instance: object, owner: Any = None) -> Kept:
        if instance is not None:
            value: Kept = instance.__dict__[self._name]
            return value
        if self._default is MISSING:
            raise AttributeError(self._name)  # how `dataclass` learns that the field is required
        return cast("Kept", self._default)

    def __set__(self, instance: object, value: Given) -> None:
        vars(instance)[self._name] = self._check(self._key or self._name, value)


@dataclass_transform(eq_default=False, field_specifiers=(Checked,))
def record(cls: type[Record]) -> type[Record]:
    """A frozen dataclass. Told that it is frozen, mypy would take an inherited `Checked` field to hold its `Given`."""
    return stays_read_only(readable(dataclass(frozen=True, eq=False)(cls)))


@dataclass_transform(field_specifiers=(Checked,))
def equal_record(cls: type[Record]) -> type[Record]:
    """A `record` that is equal to another with the same values."""
    return stays_read_only(readable(dataclass(frozen=True)(cls)))


@dataclass_transform(kw_only_default=True, field_specifiers=(Checked,))
def value_record(cls: type[Record]) -> type[Record]:
    """An `equal_record` that takes only keywords."""
    return stays_read_only(readable(dataclass(frozen=True, kw_only=True)(cls)))


def stays_read_only(cls: type[Record]) -> type[Record]:
    """Arrays come out of a pickle or a deep copy writeable. Those of this class do not."""
    cls.__setstate__ = _restore  # type: ignore[attr-defined]
    return cls


def _restore(instance: Any, state: dict[str, object]) -> None:
    defaults = {each.name: each.default for each in fields(instance) if each.default is not MISSING}
    vars(instance).update(defaults | state)  # an older version's pickle lacks the newer fields
    for value in state.values():
        for each in value if isinstance(value, tuple) else (value,):
            if isinstance(each, np.ndarray):
                each.flags.writeable = False
