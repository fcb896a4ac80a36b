"""Versioned JSON files: read as editors and tools save them, and written whole or not at all."""

import json
import math
import os
import shutil
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..checking import checks
from ..errors import InputError
from ..media import Medium
from ..model import Model
from ..problem import Follow, Reach
from ..skeleton import Bone
from ..timing import Timing

FORMAT = 1
MOST_LINKS = 40  # in a row, as in Linux
BYTES_PER_VALUE = 16  # a file may hold as many values as fit at this size; once parsed, each takes up to 90 bytes

# Release 0.1 refuses these keys, so they are written only where they are used.
_NEWER: dict[type, tuple[str, ...]] = {
    Model: ("variety", "seed", "neutral"),
    Timing: ("marks", "momentum"),
    Follow: ("via", "via_normals"),
    Reach: ("wish",),
}

PathLike = str | os.PathLike[str]


def read_document(path: PathLike, most_bytes: int) -> dict[str, Any]:
    """The keys of a file, less the format number. Faults of the file as a whole have the key "file"."""
    with checks.path("path", path).open("rb") as file:
        size = os.fstat(file.fileno()).st_size
        _check_size(size, 0, most_bytes)
        data = file.read(size or most_bytes + 1)  # a pipe tells no size
    return decode_document(data, most_bytes)


def decode_document(data: bytes, most_bytes: int) -> dict[str, Any]:
    """What `read_document` gives for a file of these bytes."""
    _check_size(len(data), 0, most_bytes)
    if len(data) > most_bytes // BYTES_PER_VALUE:
        _check_size(len(data), _values_in_text(data), most_bytes)
    document = parse_json(data)
    if not isinstance(document, dict):
        raise InputError("file", f'must hold one object, {{"undula": {FORMAT}, ...}}, not {checks.shown(document)}')
    if "undula" not in document:
        raise InputError("undula", f'is missing; an Undula file begins with {{"undula": {FORMAT}, ...')
    version = checks.whole(1, 10**9)("undula", document.pop("undula"))
    if version > FORMAT:
        raise InputError("undula", f"the file has format {version}, newer than format {FORMAT}; update Undula")
    return document


def write_document(path: PathLike, document: Mapping[str, Any], most_bytes: int) -> None:
    write_whole(checks.path("path", path), encode_document(document, most_bytes))


def encode_document(document: Mapping[str, Any], most_bytes: int) -> bytes:
    """A file's bytes, with one key to a line. What `read_document` would refuse for its size is refused now."""
    entries = {"undula": FORMAT, **document}
    _check_size(0, _values_in_arrays(entries), most_bytes)
    lines = [f"  {json.dumps(key)}: {json.dumps(_plain(value), allow_nan=False)}" for key, value in entries.items()]
    data = ("{\n" + ",\n".join(lines) + "\n}\n").encode()
    _check_size(len(data), _values_in_text(data), most_bytes)
    return data


def _check_size(size: int, values: int, most_bytes: int) -> None:
    if size > most_bytes:
        raise InputError("file", f"is larger than {most_bytes >> 20} MB")
    if values > (most := most_bytes // BYTES_PER_VALUE):
        raise InputError("file", f"holds {values} numbers and lists; the most is {most}")


def _values_in_text(data: bytes) -> int:
    """Each but the outermost follows one of these marks."""
    codes, piece = np.frombuffer(data, dtype=np.uint8), 1 << 18
    return sum(
        int(np.count_nonzero(codes[at : at + piece] == mark)) for at in range(0, len(data), piece) for mark in b",[{"
    )


def _values_in_arrays(value: Any) -> int:
    if is_dataclass(value):
        value = entries_of(value)
    if isinstance(value, Mapping | tuple):
        return sum(map(_values_in_arrays, value.values() if isinstance(value, Mapping) else value))
    return value.size + math.prod(value.shape[:-1]) if isinstance(value, np.ndarray) else 0


def entries_of(record: Any) -> dict[str, Any]:
    """A dataclass's fields, less those that are not set."""
    unused = [name for name in _NEWER.get(type(record), ()) if not getattr(record, name)]
    entries = {field.name: getattr(record, field.name) for field in fields(record) if field.name not in unused}
    if isinstance(record, Medium):
        entries = {"kind": record.kind} | entries
    if skeleton := entries.get("skeleton"):  # its bones are a plain list, with its directions beside it
        entries |= {"skeleton": skeleton.bones, "forward": skeleton.forward, "back": skeleton.back}
        entries.pop("points", None)  # a motion's follow from its poses
    if isinstance(record, Bone) and record.parent is None:
        return {"name": record.name, "parent": None} | {key: each for key, each in entries.items() if each is not None}
    return {name: value for name, value in entries.items() if value is not None}


def parse_json(data: bytes) -> Any:
    try:
        text = data.decode(json.detect_encoding(data))
    except UnicodeDecodeError:
        raise InputError("file", "is not text in UTF-8 or UTF-16") from None
    if not text.strip():
        raise InputError("file", "is empty")
    try:
        return _parsed(text)
    except RecursionError:
        raise InputError("file", "is nested too deeply") from None
    except json.JSONDecodeError as error:
        raise InputError("file", _why_not_json(error)) from None


def _parsed(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_unique)
    except (json.JSONDecodeError, InputError):
        raise
    except ValueError:  # Python refuses integers of thousands of digits, and names no key; as floats they are infinite
        return json.loads(text, object_pairs_hook=_unique, parse_int=lambda s: int(s) if len(s) < 20 else float(s))


def _why_not_json(error: json.JSONDecodeError) -> str:
    before, rest = error.doc[: error.pos], error.doc[error.pos :]
    if before.count("{") > before.count("}") and "}" not in rest:
        return f"is cut off: it ends in line {len(error.doc.splitlines())} before the last '}}'"
    if rest.startswith(("//", "/*", "#")):
        cause = "JSON has no comments"
    elif before.rstrip().endswith(",") and rest.startswith(("}", "]")):
        cause = "remove the trailing comma"
    else:
        cause = error.msg
    return f"is not valid JSON at line {error.lineno}, column {error.colno}, before {checks.shown(rest[:12])}: {cause}"


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result: dict[str, Any] = {}
    for key, value in pairs:
        if key in result:
            raise InputError(checks.shown_key(key), "is given twice")
        result[key] = value
    return result


def _plain(value: Any) -> Any:
    """JSON has no NaN, which a failed motion may hold, so that becomes null."""
    if is_dataclass(value):
        value = entries_of(value)
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    if isinstance(value, np.ndarray):
        finite = np.isfinite(value)
        return (value if finite.all() else np.where(finite, value, np.array(None))).tolist()
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _descriptor(path: Path) -> int | None:
    """The open file that a name such as /dev/stdout stands for."""
    for _ in range(MOST_LINKS):
        if path.name.isdecimal() and os.path.realpath(path.parent) == os.path.realpath("/dev/fd"):
            return int(path.name)
        if not path.is_symlink():
            break
        path = path.parent / path.readlink()
    return None


def write_whole(path: Path, data: bytes) -> None:
    if (descriptor := _descriptor(path)) is not None:  # it may be a log, which goes on from where it stands
        with open(descriptor, "wb", closefd=False) as stream:
            stream.write(data)
        return
    if path.exists() and not path.is_file():  # a pipe or a device must be written to, not replaced
        path.write_bytes(data)
        return
    path = Path(os.path.realpath(path))  # write through a link
    draft = path.with_name(f".undula-{os.urandom(6).hex()}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    except OSError as error:
        error.filename = str(path)  # the draft's name means nothing to the caller
        raise
    finally:
        draft.unlink(missing_ok=True)
