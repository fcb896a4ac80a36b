"""Turn what users pass into clean values. Each check takes a key and a value, and raises `InputError` by that key."""

import difflib
import math
import os
import reprlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import MISSING, fields
from itertools import chain
from numbers import Real
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from ..errors import InputError
from ..geometry.arrays import Floats, read_only

T = TypeVar("T")
Check = Callable[[str, Any], T]

LARGEST = 1e100  # squares and their sums stay finite
MOST_ENTRIES = 6_000_000  # of any list


def shown(value: object) -> str:
    """A value as a message quotes it: short and on one line."""
    if value is None:
        return "null"
    if isinstance(value, np.ndarray) and value.size > 12:
        return f"an array of shape {value.shape}"
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    words = " ".join(reprlib.repr(value).split())
    return words if len(words) <= 100 else f"{words[:97]}..."


def shown_key(key: str) -> str:
    return key if key.isidentifier() and len(key) < 40 else shown(key)


def printable(words: str) -> str:
    """On one line, and with nothing in it that a terminal would obey."""
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in " ".join(words.splitlines()))


def hint(word: object, known: Iterable[str]) -> str:
    """The nearest right word, or all of them where none is near."""
    words = list(known)
    nearest = difflib.get_close_matches(str(word)[:100].strip().lower(), words, n=1)
    return f"did you mean '{nearest[0]}'?" if nearest else f"use one of {', '.join(words)}"


def record_of(record: Any) -> Check[Any]:
    """An instance of a dataclass, or its arguments as a file has them."""

    def check(key: str, value: Any) -> Any:
        if isinstance(value, record):
            return value
        if not isinstance(value, dict):
            raise InputError(key, f"must be a {record.__name__}, not {shown(value)}")
        known = {field.name: field.default for field in fields(record)}
        called = f"({shown(value['name'])}) " if "name" in known and isinstance(value.get("name"), str) else ""
        for name in value:
            if name not in known:
                raise InputError(key, f"{called}has the unknown key {shown(name)}; {hint(name, known)}")
        for name, default in known.items():
            if default is MISSING and name not in value:
                raise InputError(key, f"{called}needs the key '{name}'")
        try:
            return record(**value)
        except InputError as error:
            raise InputError(key, f"has a bad {error}") from None

    return check


def is_list(value: Any) -> bool:
    """True for lists, tuples, arrays and their like, such as Blender's vectors."""
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return (
        hasattr(value, "__len__")
        and hasattr(value, "__getitem__")
        and not isinstance(value, str | bytes | Mapping | type)
    )


def number(key: str, value: Any) -> float:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(key, f"must be a number, not {'the text ' if isinstance(value, str) else ''}{shown(value)}")
    try:
        result = float(value)
    except OverflowError:
        result = math.inf
    if math.isnan(result):
        raise InputError(key, "must be a number, not NaN")
    if abs(result) > LARGEST:
        raise InputError(key, f"must be finite and smaller than {LARGEST:g}, not {result:g}")
    return result


def between(low: float, high: float = math.inf, *, open_below: bool = False) -> Check[float]:
    wanted = f"{'above' if open_below else 'at least'} {low:g}" + (f" and at most {high:g}" if high < math.inf else "")

    def check(key: str, value: Any) -> float:
        result = number(key, value)
        if not low <= result <= high or (open_below and result == low):
            raise InputError(key, f"must be {wanted}, not {shown(value)}")
        if open_below and result - low < 1 / LARGEST:
            raise InputError(key, f"is too near {low:g} to compute with: {shown(value)}")
        return result

    return check


def whole(low: int, high: int) -> Check[int]:
    def check(key: str, value: Any) -> int:
        result = number(key, value)
        if not (result.is_integer() and low <= result <= high):
            raise InputError(key, f"must be a whole number from {low} to {high}, not {shown(value)}")
        return int(result)

    return check


def flag(key: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(key, f"must be true or false, not {shown(value)}")
    return bool(value)


def text(key: str, value: Any) -> str:
    if not isinstance(value, str):
        raise InputError(key, f"must be text, not {shown(value)}")
    return value


def path(key: str, value: Any) -> Path:
    name = os.fspath(value) if isinstance(value, str | os.PathLike) else None
    if not isinstance(name, str) or not name or "\0" in name:
        raise InputError(key, f"must be the name of a file, not {shown(value)}")
    return Path(name)


def one_of(*words: str) -> Check[Any]:
    def check(key: str, value: Any) -> Any:
        if not isinstance(value, str) or value not in words:
            raise InputError(key, f"{shown(value)} is not known; {hint(value, words)}")
        return value

    return check


def instance_of(kind: type[T]) -> Check[T]:
    def check(key: str, value: Any) -> T:
        if not isinstance(value, kind):
            raise InputError(key, f"must be an undula.{kind.__name__}, not {shown(value)}")
        return value

    return check


def optional(check: Check[T]) -> Check[T | None]:
    return lambda key, value: None if value is None else check(key, value)


def at_most(key: str, value: Any, most: int, nouns: str) -> None:
    """Refuse a list for its length, before any of it is read."""
    if is_list(value) and len(value) > most:
        raise InputError(key, f"has {len(value)} {nouns}; the most is {most}")


def list_of(check: Check[T], noun: str, *, indexed: bool = False, most: int = MOST_ENTRIES) -> Check[tuple[T, ...]]:
    """If `indexed`, an error has the index of the item at fault."""

    def check_each(key: str, value: Any) -> tuple[T, ...]:
        if not is_list(value):
            raise InputError(key, f"must be a list, [{noun}, {noun}, ...], not {shown(value)}")
        at_most(key, value, most, "entries" if noun == "entry" else f"{noun}s")
        items: list[T] = []
        try:
            items.extend(check(key, item) for item in value)
        except InputError as error:
            raise InputError(key, f"{noun} {len(items) + 1} {error.cause}", len(items) if indexed else None) from None
        return tuple(items)

    return check_each


def one_or_many(check: Check[T]) -> Check[T | tuple[T, ...]]:
    return lambda key, value: list_of(check, "entry")(key, value) if is_list(value) else check(key, value)


def profile(low: float, high: float = math.inf) -> Check[float | tuple[float, ...]]:
    """One value, or any number of them spread evenly. Some may be `low`, but not all."""

    def check(key: str, value: Any) -> float | tuple[float, ...]:
        values = one_or_many(between(low, high))(key, value)
        if not np.max(values, initial=low) > low:
            raise InputError(key, f"needs a value above {low:g}")
        return values

    return check


def vector(key: str, value: Any) -> Floats:
    """(3,), from x, y and an optional z."""
    if not is_list(value) or len(value) not in (2, 3):
        raise InputError(key, f"must be [x, y] or [x, y, z], not {shown(value)}")
    coordinates = []
    for axis, item in zip("xyz", [*value, 0.0], strict=False):
        try:
            coordinates.append(number(key, item))
        except InputError as error:
            raise InputError(key, f"has a bad {axis}: it {error.cause}") from None
    return read_only(coordinates)


def direction(key: str, value: Any) -> Floats:
    result = vector(key, value)
    if np.abs(result).max() < 1 / LARGEST:
        raise InputError(key, "is zero, so it has no direction")
    return result


def points(key: str, value: Any) -> Floats:
    """(N, 3), from points of two or three coordinates."""
    at_most(key, value, MOST_ENTRIES, "points")
    if (plain := _plain_rows(value)) is not None and (np.abs(plain) <= LARGEST).all():  # spares meshes the loop
        return read_only(np.pad(plain, ((0, 0), (0, 3 - plain.shape[1]))))
    rows = list_of(vector, "point")(key, value)
    if len({len(row) for row in value}) > 1 and any(row[2] for row in rows):
        raise InputError(key, "gives z for some points and not for others")
    return read_only(np.reshape(rows, (-1, 3)))


def table(key: str, value: Any, columns: int, wanted: str, *, most: int) -> Floats:
    """(rows, columns) of finite numbers. `wanted` tells an error what they are."""
    at_most(key, value, most, "rows")
    is_plain = type(value) is np.ndarray and value.dtype.kind in "fiu" and value.shape[1:] == (columns,)
    if is_plain and (np.abs(value.astype(np.float64)) <= LARGEST).all():
        return read_only(value)
    if not is_list(value) or not all(is_list(row) and len(row) == columns for row in value):
        raise InputError(key, f"must be {wanted}, not {shown(value)}")
    return read_only(np.reshape(list_of(list_of(number, "entry"), "row")(key, value), (-1, columns)))


def _plain_rows(value: Any) -> Floats | None:
    """Points that are nothing but numbers, two or three to each."""
    if type(value) is np.ndarray:  # a masked array would show what it hides
        is_plain = value.dtype.kind in "fiu" and value.shape[1:] in ((2,), (3,))
    else:
        is_plain = (
            isinstance(value, list)
            and set(map(type, value)) <= {list, tuple}
            and set(map(len, value)) in ({2}, {3})
            and set(map(type, chain.from_iterable(value))) <= {int, float}
        )
    try:
        return np.asarray(value, dtype=np.float64) if is_plain else None
    except OverflowError:
        return None


def _plain_poses(value: Any) -> Floats | None:
    """At least two poses of as many plain points, none of them too large."""
    if type(value) not in (list, np.ndarray) or not is_list(value) or not 2 <= len(value) <= MOST_ENTRIES:
        return None
    rows = [_plain_rows(pose) for pose in (value if isinstance(value, list) else value[:1])]
    if (
        rows[0] is None
        or not 0 < len(rows[0]) <= MOST_ENTRIES
        or any(each is None or each.shape != rows[0].shape for each in rows)
    ):
        return None
    result = np.zeros((len(value), len(rows[0]), 3))
    result[..., : rows[0].shape[1]] = rows if isinstance(value, list) else value
    result.flags.writeable = False
    return result if result.min() >= -LARGEST and result.max() <= LARGEST else None


def array(key: str, value: Any) -> Floats:
    """Numbers in any shape, finite or not. Null is NaN."""
    if isinstance(value, np.ndarray) and value.dtype.kind in "fiu":
        return read_only(value)
    try:
        # NumPy alone would take true as 1, and the text "1" too.
        kinds = set(map(type, np.array(value, dtype=object).ravel())) - {type(None)}
        if bool not in kinds and all(issubclass(kind, Real) for kind in kinds):
            return read_only(value)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(key, "must be lists of numbers, all of one length")


def measure(key: str, value: Any) -> float:
    """A number that a failed solve may have left infinite or NaN. Null is NaN."""
    return math.nan if value is None else float(value) if isinstance(value, float) else number(key, value)


def sequence_of_poses(check: Check[Floats], all_pass: Callable[[Floats], bool] | None = None) -> Check[Floats]:
    """(K + 1, N, 3), with each pose passed through `check`.

    `all_pass` spares plain poses that loop. It gets them all, and is true only if `check` would pass each unchanged.
    """

    def check_all(key: str, value: Any) -> Floats:
        if (
            (all_pass or check is points)
            and (plain := _plain_poses(value)) is not None
            and (not all_pass or all_pass(plain))
        ):
            return plain
        poses = list_of(check, "pose")(key, value)
        if len(poses) < 2:
            raise InputError(key, f"needs at least 2 poses, but has {len(poses)}")
        for place, pose in enumerate(poses, 1):
            if len(pose) != len(poses[0]):
                raise InputError(key, f"pose {place} has {len(pose)} points, but the first has {len(poses[0])}")
        return read_only(poses)

    return check_all
