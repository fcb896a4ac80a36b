"""Problems and motions as JSON, in files or as text. The keys are the fields of the classes that they hold."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import MISSING, fields
from typing import Any, TypeVar

import numpy as np

from .. import media, presets
from ..checking import checks
from ..errors import InputError
from ..geometry import edge_frames, polyline
from ..limits import Limits
from ..media import Air
from ..meshes import Mesh
from ..model import Model
from ..motion import MOST_FRAMES, Dissipation, Motion
from ..problem import KINDS, Problem
from ..skeleton import Skeleton
from ..skeleton.pose import check_poses
from ..timing import Timing
from . import exports
from .documents import (
    BYTES_PER_VALUE,
    PathLike,
    decode_document,
    encode_document,
    entries_of,
    read_document,
    write_document,
)

T = TypeVar("T")

MOST_PROBLEM_BYTES = 256 << 20  # room for a ground of the most triangles
MOST_MOTION_BYTES = 512 << 20

_SECTIONS: dict[str, Any] = {"model": Model, "limits": Limits, "timing": Timing}  # objects with keys of their own
_BONES = ("skeleton", "positions", "rotations")  # what a skeleton's motion has in place of points
_PRESETS = presets.ALL | {"swimmer": presets.SWIMMER}
_DIRECTIONS = ("forward", "back")  # of a skeleton


def save_problem(problem: Problem, path: PathLike) -> None:
    """Write a problem file, which `load_problem` and the command `undula solve` read."""
    write_document(path, _problem_entries(problem), MOST_PROBLEM_BYTES)


def problem_to_json(problem: Problem) -> str:
    """The text that `save_problem` writes."""
    with _as_text():
        return encode_document(_problem_entries(problem), MOST_PROBLEM_BYTES).decode()


def _problem_entries(problem: Problem) -> dict[str, Any]:
    if not isinstance(problem, Problem):
        raise InputError("problem", f"must be a Reach, a Gait, a Maneuver or a Follow, not {checks.shown(problem)}")
    if problem.terms:
        raise InputError("terms", "are Python functions, which a file cannot hold; save the problem without them")
    entries = {"kind": problem.kind, **entries_of(problem)}
    del entries["terms"]
    if problem.skeleton:
        entries.setdefault("medium", {"kind": "drag"})
    if problem.limits:
        obstacles = tuple({"kind": each.kind, **entries_of(each)} for each in problem.limits.obstacles)
        entries["limits"] = entries_of(problem.limits) | {"obstacles": obstacles}
    return entries


def save_motion(
    motion: Motion, path: PathLike, *, frames: int | None = None, seconds: float | None = None, unit: str | None = None
) -> None:
    """With `frames`, the file also holds so many poses, by the motion's timing.

    A path that ends in .csv or .wcon gets only poses: the `frames`, or else the steps; a motion among obstacles that
    move always gets frames. They last `seconds`, by default a flight's own or else 1. `unit` names their unit of
    length; WCON needs one, and has "mm" by default.
    """
    _check_whole(checks.instance_of(Motion)("motion", motion))
    if exports.is_export(checks.path("path", path)):
        return exports.export(motion, path, frames, seconds, unit)
    for key, value in (("seconds", seconds), ("unit", unit)):
        if value is not None:
            raise InputError(key, "is only for a .csv or a .wcon file")
    write_document(path, _motion_entries(motion, frames), MOST_MOTION_BYTES)


def motion_to_json(motion: Motion, *, frames: int | None = None) -> str:
    """The text that `save_motion` writes to a .json file."""
    _check_whole(checks.instance_of(Motion)("motion", motion))
    with _as_text():
        return encode_document(_motion_entries(motion, frames), MOST_MOTION_BYTES).decode()


def _motion_entries(motion: Motion, frames: int | None) -> dict[str, Any]:
    entries = entries_of(motion)
    if frames is not None:
        per_frame = 4 * motion.points.shape[1] * (3 if motion.skeleton else 1 if motion.normals is None else 2)
        checks.whole(2, min(MOST_FRAMES, MOST_MOTION_BYTES // BYTES_PER_VALUE // per_frame))("frames", frames)
        entries["frames"] = motion.resample(frames)
        if motion.normals is not None:
            entries["frame_normals"] = motion.normals_at(motion.frame_times(frames))
        if motion.skeleton:
            entries["frame_positions"], entries["frame_rotations"] = motion.poses_at(motion.frame_times(frames))
    return entries


def load_problem(path: PathLike) -> Problem:
    """Raises `InputError` for what the file holds, and `OSError` if it cannot be read."""
    return _problem(read_document(path, MOST_PROBLEM_BYTES))


def problem_from_json(text: str | bytes) -> Problem:
    """The problem that `load_problem` would find in a file of this text."""
    with _as_text():
        return _problem(decode_document(_bytes(text), MOST_PROBLEM_BYTES))


def _problem(document: dict[str, Any]) -> Problem:
    document = _with_preset(document)
    if "kind" not in document:
        if "status" in document and document.keys() & {"points", "positions"}:
            raise InputError("file", "holds a motion, not a problem")
        _refuse_unknown(document, ["kind", *(key for kind in KINDS.values() for key in _keys(kind))])
        raise InputError("kind", f"is missing; use one of {', '.join(KINDS)}")
    kind = KINDS[checks.one_of(*KINDS)("kind", document.pop("kind"))]
    document["medium"] = _medium("medium", document.get("medium"))
    document["skeleton"] = _skeleton(document)
    if document["skeleton"] and document.get("space") == "2d":
        raise InputError("space", 'must be "3d" for a skeleton')
    if "terms" in document:
        raise InputError("terms", "are Python functions, which a file cannot hold; add them to the loaded problem")
    for key in _DIRECTIONS:
        if document.pop(key, None) is not None and not document["skeleton"]:
            raise InputError(key, "is only for a skeleton, and this body is a chain")
    for key in document:
        if key not in _keys(kind) and (owners := [name for name, other in KINDS.items() if key in _keys(other)]):
            raise InputError(key, f"belongs to a {' or a '.join(owners)}, not to a {kind.kind}")
    if document.get("ground") is not None:
        document["ground"] = _ground(_object("ground", document["ground"]))
    return _build(kind, document)


def _medium(key: str, value: Any) -> media.Medium | None:
    if value is None or isinstance(value, media.Medium):  # as a preset gives it
        return value
    entries = dict(_object(key, value))
    kind = media.KINDS[checks.one_of(*media.KINDS)(f"{key}.kind", entries.pop("kind", None))]
    medium: media.Medium = _build(kind, entries, f"{key}.")
    return medium


def _skeleton(document: dict[str, Any]) -> Skeleton | None:
    if document.get("skeleton") is None:
        return None
    return Skeleton(document["skeleton"], **{key: document.get(key) for key in _DIRECTIONS})


def _ground(entries: dict[str, Any]) -> Mesh:
    try:
        return _build(Mesh, entries)
    except InputError as error:
        raise InputError(f"ground.{error.key}", error.cause) from None


def load_motion(path: PathLike) -> Motion:
    """Raises as `load_problem` does. Keys that it does not know are skipped, since tools may add their own."""
    return _outer_motion(read_document(path, MOST_MOTION_BYTES))


def motion_from_json(text: str | bytes) -> Motion:
    """The motion that `load_motion` would find in a file of this text."""
    with _as_text():
        return _outer_motion(decode_document(_bytes(text), MOST_MOTION_BYTES))


def _bytes(text: str | bytes) -> bytes:
    if isinstance(text, bytes):
        return text
    return checks.text("text", text).encode(errors="surrogatepass")  # decoding then refuses what is not Unicode


@contextmanager
def _as_text() -> Iterator[None]:
    """Faults of a document as a whole get the key "text", since there is no file."""
    try:
        yield
    except InputError as error:
        if error.key != "file":
            raise
        raise InputError("text", error.cause) from None


def _outer_motion(document: dict[str, Any]) -> Motion:
    if "kind" in document and not document.keys() & {"points", "positions"}:
        raise InputError("file", "holds a problem, not a motion")
    return _motion(document)


def _motion(document: dict[str, Any]) -> Motion:
    _require(Motion, document)
    entries = {key: document[key] for key in _keys(Motion) if key in document}
    if "points" in entries and not entries.keys() >= set(_BONES):  # a tool's own keys, as below
        entries = {key: value for key, value in entries.items() if key not in _BONES}
    elif entries.keys().isdisjoint(_BONES):
        raise InputError("points", "is missing")
    else:
        entries["skeleton"] = _skeleton(document)
    for key, kind in (("model", dict), ("version", str)):
        if not isinstance(entries.get(key), kind):  # a tool's own key, from before Undula wrote one of that name
            entries.pop(key, None)
    if not (isinstance(warp := entries.get("warp"), list) and warp[:1] == [[0, 0]]):  # likewise
        entries.pop("warp", None)
    medium = entries.get("medium")
    if not (isinstance(medium, dict) and medium.get("kind") in _own_media(entries)):  # likewise
        entries = {key: value for key, value in entries.items() if key not in ("medium", "spin")}
    motion = Motion(**entries | {key: read(key, entries[key]) for key, read in _MOTION_PARTS.items() if key in entries})
    _check_whole(motion)
    return motion


def _own_media(entries: dict[str, Any]) -> list[str]:
    """Undula has written a version for as long as it has known any medium but air."""
    return [*media.KINDS] if "version" in entries else [Air.kind]


def _check_whole(motion: Motion) -> None:
    """That the parts agree with each other and, unless the motion failed, can be computed with."""
    rates = (motion.dissipation.inner, motion.dissipation.outer)
    if {each.shape for each in rates} != {(motion.steps,)}:
        raise InputError("dissipation", f"must have {motion.steps} inner and outer rates, one per step")
    if motion.keys and (np.diff([0, *motion.keys, motion.steps]) < 0).any():
        raise InputError("keys", f"must be steps from 0 to {motion.steps}, in order")
    if not (np.abs(motion.marks - 0.5) <= 0.5).all():
        raise InputError("marks", "must be times from 0 to 1")
    if (np.diff(motion.marks, axis=0) < 0).any():
        raise InputError("marks", "must not go back in time")
    if motion.status == "failed":
        return
    checks.between(0)("energy", motion.energy)
    checks.optional(checks.vector)("spin", motion.spin)
    if not (np.abs(rates) <= checks.LARGEST).all():
        raise InputError("dissipation", "must be finite numbers, unless the motion failed")
    if motion.skeleton:
        return check_poses("rotations", *motion._bones()[1:])
    checks.sequence_of_poses(checks.points)("points", motion.points)
    if (empty := polyline.edge_lengths(motion.points).sum(axis=1) < 1 / checks.LARGEST).any():
        raise InputError("points", f"pose {empty.argmax() + 1} has zero length")
    if motion.normals is not None:
        edge_frames.across("normals", motion.points, checks.sequence_of_poses(checks.points)("normals", motion.normals))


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
    name = checks.optional(checks.one_of(*_PRESETS))("preset", document.pop("preset", None))
    if name is None:
        return document
    preset = _PRESETS[name]
    for key, defaults in (("model", preset), ("limits", preset.limits)):
        given = _object(key, {} if document.get(key) is None else document[key])
        document[key] = {field: getattr(defaults, field) for field in _keys(_SECTIONS[key])} | given
    if document.get("medium") is None:
        document["medium"] = preset.medium
    if "path" in document and document.get("start") is None and document.get("skeleton") is None:
        document.setdefault("points", preset.points)
    return document


def _refuse_unknown(entries: dict[str, Any], known: list[str], prefix: str = "") -> None:
    for key in entries:
        if key not in known:
            cause = f"is not a known key; {checks.hint(key, dict.fromkeys(known))}"
            raise InputError(prefix + checks.shown_key(key), cause)


def _require(record: Any, entries: dict[str, Any], prefix: str = "") -> None:
    for field in fields(record):
        if field.name not in entries and field.default is MISSING and field.default_factory is MISSING:
            raise InputError(prefix + field.name, "is missing")


def _object(key: str, value: Any) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(key, f"must be an object with keys, {{...}}, not {checks.shown(value)}")
    return value


def _dissipation(key: str, value: Any) -> Dissipation:
    _require(Dissipation, _object(key, value), f"{key}.")
    return Dissipation(*(value[name] for name in _keys(Dissipation)))


def _alternative(key: str, value: Any) -> Motion:
    try:
        return _motion({name: item for name, item in _object(key, value).items() if name != "alternatives"})
    except InputError as error:
        raise InputError(key, error.cause if error.key == key else f"has a bad {error}") from None


_MOTION_PARTS: dict[str, checks.Check[Any]] = {
    "timing": checks.optional(lambda key, value: _build(Timing, _object(key, value), f"{key}.")),
    "model": lambda key, value: _build(Model, value, f"{key}."),
    "medium": _medium,
    "dissipation": _dissipation,
    "alternatives": checks.list_of(_alternative, "motion"),
}
