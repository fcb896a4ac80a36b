"""Problem files and motion files. Their keys are the fields of the classes that they hold."""

import math
from dataclasses import MISSING, fields
from typing import Any, TypeVar, get_args

import numpy as np

from . import checks, exporting, framing, presets
from .arrays import Floats
from .documents import PathLike, entries_of, read_document, write_document
from .errors import InputError
from .limits import Limits
from .meshes import Mesh
from .model import Model
from .motion import Dissipation, Motion
from .problem import KINDS, Problem
from .task import Status
from .timing import Timing

T = TypeVar("T")

MOST_PROBLEM_BYTES = 256 << 20  # room for a ground of the most triangles
MOST_MOTION_BYTES = 512 << 20

_SECTIONS: dict[str, Any] = {"model": Model, "limits": Limits, "timing": Timing}  # objects with keys of their own


def save_problem(problem: Problem, path: PathLike) -> None:
    if not isinstance(problem, Problem):
        raise InputError("problem", f"must be a Reach, a Gait, a Maneuver or a Follow, not {checks.shown(problem)}")
    write_document(path, {"kind": problem.kind, **entries_of(problem)})


def save_motion(
    motion: Motion, path: PathLike, *, frames: int | None = None, seconds: float | None = None, unit: str | None = None
) -> None:
    """With `frames`, the file also holds so many poses, by the motion's timing.

    A path that ends in .csv or .wcon gets only poses: the `frames`, or else the steps. They last `seconds`, 1 by
    default. `unit` names their unit of length; WCON needs one, and has "mm" by default.
    """
    entries = entries_of(checks.instance_of(Motion)("motion", motion))
    if exporting.is_export(path):
        return exporting.export(motion, path, frames, seconds, unit)
    for key, value in (("seconds", seconds), ("unit", unit)):
        if value is not None:
            raise InputError(key, "is only for a .csv or a .wcon file")
    if frames is not None:
        entries["frames"] = motion.resample(frames)
        if motion.normals is not None:
            entries["frame_normals"] = motion.normals_at(motion.frame_times(frames))
    write_document(path, entries)


def load_problem(path: PathLike) -> Problem:
    """Raises `InputError` for what the file holds, and `OSError` if it cannot be read."""
    document = _with_preset(read_document(path, MOST_PROBLEM_BYTES))
    if "kind" not in document:
        if "status" in document and "points" in document:
            raise InputError("file", "holds a motion, not a problem")
        _refuse_unknown(document, ["kind", *(key for kind in KINDS.values() for key in _keys(kind))])
        raise InputError("kind", f"is missing; use one of {', '.join(KINDS)}")
    kind = KINDS[checks.one_of(*KINDS)("kind", document.pop("kind"))]
    for key in document:
        if key not in _keys(kind) and (owners := [name for name, other in KINDS.items() if key in _keys(other)]):
            raise InputError(key, f"belongs to a {' or a '.join(owners)}, not to a {kind.kind}")
    if document.get("ground") is not None:
        document["ground"] = _ground(_object("ground", document["ground"]))
    return _build(kind, document)


def _ground(entries: dict[str, Any]) -> Mesh:
    try:
        return _build(Mesh, entries)
    except InputError as error:
        raise InputError(f"ground.{error.key}", error.cause) from None


def load_motion(path: PathLike) -> Motion:
    """Raises as `load_problem` does. Keys that it does not know are skipped, since tools may add their own."""
    document = read_document(path, MOST_MOTION_BYTES)
    if "kind" in document and "points" not in document:
        raise InputError("file", "holds a problem, not a motion")
    return _motion(document)


def _motion(document: dict[str, Any]) -> Motion:
    _require(Motion, document)
    motion = Motion(**{key: check(key, document[key]) for key, check in _MOTION_KEYS.items() if key in document})
    if motion.points.ndim != 3 or motion.steps < 1 or motion.points.shape[1] < 2 or motion.points.shape[2] != 3:
        raise InputError("points", "must be at least 2 poses of at least 2 points [x, y, z]")
    if {motion.dissipation.inner.shape, motion.dissipation.outer.shape} != {(motion.steps,)}:
        raise InputError("dissipation", f"must have {motion.steps} inner and outer rates, one per step")
    if motion.normals is not None and motion.normals.shape != motion.points[:, 1:].shape:
        raise InputError("normals", "must be a direction [x, y, z] for each edge of each pose")
    if motion.keys and (np.diff([0, *motion.keys, motion.steps]) < 0).any():
        raise InputError("keys", f"must be steps from 0 to {motion.steps}, in order")
    if (np.diff(motion.marks, axis=0) < 0).any():
        raise InputError("marks", "must not go back in time")
    if motion.status != "failed":
        checks.number("energy", motion.energy)
        if not np.isfinite([motion.dissipation.inner, motion.dissipation.outer]).all():
            raise InputError("dissipation", "must be finite numbers, unless the motion failed")
        checks.sequence_of_poses(checks.points)("points", motion.points)
        if motion.normals is not None:
            framing.across("normals", motion.points, checks.sequence_of_poses(checks.points)("normals", motion.normals))
    return motion


def _keys(record: Any) -> list[str]:
    return [field.name for field in fields(record)]


def _build(record: type[T], entries: dict[str, Any], prefix: str = "") -> T:
    values = dict(entries)
    for name in (name for name in _SECTIONS if name in _keys(record)):
        section = _SECTIONS[name]
        if misplaced := [key for key in entries if key in _keys(section) and key not in _keys(record)]:
            raise InputError(prefix + misplaced[0], f"belongs inside '{name}'")
        if values.get(name) is None:
            values.pop(name, None)
        else:
            values[name] = _build(section, _object(prefix + name, values[name]), f"{prefix}{name}.")
    _refuse_unknown(entries, _keys(record), prefix)
    _require(record, entries, prefix)
    return record(**values)


def _with_preset(document: dict[str, Any]) -> dict[str, Any]:
    """The key `preset` gives the model and the limits all that the file does not."""
    name = checks.optional(checks.one_of(*presets.ALL))("preset", document.pop("preset", None))
    if name is None:
        return document
    preset = presets.ALL[name]
    for key, defaults in (("model", preset), ("limits", preset.limits)):
        given = _object(key, {} if document.get(key) is None else document[key])
        document[key] = {field: getattr(defaults, field) for field in _keys(_SECTIONS[key])} | given
    if "path" in document and document.get("start") is None:
        document.setdefault("points", preset.points)
    return document


def _refuse_unknown(entries: dict[str, Any], known: list[str], prefix: str = "") -> None:
    for key in entries:
        if key not in known:
            name = key if key.isidentifier() and len(key) < 40 else checks.shown(key)
            raise InputError(prefix + name, f"is not a known key; {checks.hint(key, dict.fromkeys(known))}")


def _require(record: Any, entries: dict[str, Any], prefix: str = "") -> None:
    for field in fields(record):
        if field.name not in entries and field.default is MISSING and field.default_factory is MISSING:
            raise InputError(prefix + field.name, "is missing")


def _object(key: str, value: Any) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(key, f"must be an object with keys, {{...}}, not {checks.shown(value)}")
    return value


def _measure(key: str, value: Any) -> float:
    return math.nan if value is None else checks.number(key, value)


def _array(key: str, value: Any) -> Floats:
    try:
        # NumPy alone would take true as 1, and the text "1" too.
        if set(map(type, np.array(value, dtype=object).ravel())) <= {int, float, type(None)}:
            return np.array(value, dtype=np.float64)
    except (TypeError, ValueError):
        pass
    raise InputError(key, "must be lists of numbers, all of one length")


def _dissipation(key: str, value: Any) -> Dissipation:
    _require(Dissipation, _object(key, value), f"{key}.")
    return Dissipation(*(_array(f"{key}.{name}", value[name]) for name in _keys(Dissipation)))


def _mark(key: str, value: Any) -> tuple[float, ...]:
    if not checks.is_list(value) or len(value) != 2:
        raise InputError(key, f"must be two times, not {checks.shown(value)}")
    return tuple(checks.between(0, 1)(key, time) for time in value)


def _alternative(key: str, value: Any) -> Motion:
    try:
        return _motion({name: item for name, item in _object(key, value).items() if name != "alternatives"})
    except InputError as error:
        raise InputError(key, error.cause if error.key == key else f"has a bad {error}") from None


_MOTION_KEYS: dict[str, checks.Check[Any]] = {
    "status": checks.one_of(*get_args(Status)),
    "message": checks.text,
    "notes": checks.list_of(checks.text, "note"),
    "energy": _measure,
    "energy_error": checks.optional(checks.number),
    "residuals": lambda key, value: {name: _measure(key, item) for name, item in _object(key, value).items()},
    "iterations": checks.whole(0, 10**15),
    "periodic": checks.flag,
    "style_cost": _measure,
    "keys": checks.list_of(checks.whole(0, 10**9), "step"),
    "timing": checks.optional(lambda key, value: _build(Timing, _object(key, value), f"{key}.")),
    "marks": checks.list_of(_mark, "mark"),
    "up": checks.direction,
    "dissipation": _dissipation,
    "points": _array,
    "normals": checks.optional(_array),
    "alternatives": checks.list_of(_alternative, "motion"),
}
