"""Checking a rig, its skin, and what the caller says of its bones."""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple, TypeVar

import numpy as np

from .. import meshes
from ..checking import checks
from ..errors import InputError
from ..geometry import plane
from ..geometry.arrays import Floats
from .skin import Skin

T = TypeVar("T")
Role = bool | Literal["steers"]


class Ranges(NamedTuple):
    """(least, most) in degrees about three axes, which are rows. Infinity is left to be guessed."""

    axes: Floats
    limits: Floats


class Rig(NamedTuple):
    names: list[str]
    parents: list[int | None]
    heads: Floats
    tails: Floats


def rig_of(bones: Any, most_bones: int) -> Rig:
    rows = checks.list_of(_bone, "bone", indexed=True, most=most_bones)("bones", bones)
    if not rows:
        raise InputError("bones", "is empty")
    for index, (name, parent, *_) in enumerate(rows):
        if parent is not None and parent >= index:
            cause = f"is no tree: bone {checks.shown(name)} has the parent {parent}, but must come after its parent"
            raise InputError("bones", cause, index)
    names, parents, heads, tails = zip(*rows, strict=True)
    return Rig(list(names), list(parents), np.array(heads), np.array(tails))


def skin_of(rig: Rig, vertices: Any, triangles: Any, weights: Any) -> Skin:
    vertices, triangles = checks.points("vertices", vertices), meshes.faces("triangles", triangles)
    if not len(vertices) or not len(triangles):
        raise InputError(
            "triangles" if len(vertices) else "vertices", "is empty, so there is no skin to push the water"
        )
    meshes.check_corners(triangles, len(vertices))
    a, b, c = vertices[triangles.T]
    size = np.ptp(a, axis=0).max() + np.abs(b - a).max()
    if size > 1e30:
        raise InputError("vertices", f"are too far apart to compute with: {size:g} across")
    triangles = triangles[np.linalg.norm(np.cross(b - a, c - a), axis=1) > max(1e-14 * size**2, 1e-60)]
    if not len(triangles):
        raise InputError("triangles", "have no area, so there is no skin to push the water")
    table = _weights(weights, len(vertices), len(rig.names))
    used, triangles = np.unique(triangles, return_inverse=True)
    parents = np.array([parent or 0 for parent in rig.parents])
    vertices = vertices[used]
    return Skin(rig.names, parents, rig.heads, vertices, triangles.reshape(-1, 3), _shared(table[used], vertices))


def _bone(key: str, value: Any) -> tuple[str, int | None, Floats, Floats]:
    if all(hasattr(value, field) for field in ("name", "parent", "head", "tail")):
        value = value.name, value.parent, value.head, value.tail
    if not checks.is_list(value) or len(value) != 4:
        raise InputError(key, f"must be (name, parent, head, tail), not {checks.shown(value)}")
    name, parent, head, tail = value
    try:
        index = checks.optional(checks.whole(0, 10**9))("parent", parent)
        return checks.text("name", name), index, checks.vector("head", head), checks.vector("tail", tail)
    except InputError as error:
        raise InputError(key, f"has a bad {error}") from None


def _weights(value: Any, vertices: int, bones: int) -> Floats:
    table = checks.array("weights", value)
    if table.shape != (vertices, bones):
        wanted = f"a row for each of the {vertices} vertices and a column for each of the {bones} bones"
        raise InputError("weights", f"must have {wanted}, but its shape is {table.shape}")
    if not (table.min() >= 0 and table.max() <= checks.LARGEST):
        vertex, bone = np.argwhere(~((table >= 0) & (table <= checks.LARGEST)))[0]
        raise InputError("weights", f"must be 0 or more, but vertex {vertex} has {table[vertex, bone]} for bone {bone}")
    return table


def _shared(table: Floats, vertices: Floats) -> Floats:
    """Normalised, with a row for each bone. A vertex with no weight goes with the bone whose skin is nearest."""
    sums = table.sum(axis=1)
    if not sums.any():
        raise InputError("weights", "are all 0, so no bone moves the skin")
    weights = np.ascontiguousarray(table.T) / np.where(sums > 0, sums, 1)
    if len(bare := np.flatnonzero(sums == 0)):
        holders = np.flatnonzero(weights.any(axis=1))
        centres = weights[holders] @ vertices / weights[holders].sum(axis=1, keepdims=True)
        distances = [np.linalg.norm(vertices[bare] - centre, axis=1) for centre in centres]
        weights[holders[np.argmin(distances, axis=0)], bare] = 1
    return weights


def directions(forward: Any, back: Any) -> tuple[Floats | None, Floats | None]:
    ahead = None if forward is None else plane.unit(checks.direction("forward", forward))
    top = None if back is None else plane.unit(checks.direction("back", back))
    if ahead is not None and top is not None and np.linalg.norm(np.cross(ahead, top)) < 0.01:
        raise InputError("back", "lies along forward, but must point out of the body's back")
    return ahead, top


def by_bone(key: str, value: Any, names: list[str], check: checks.Check[T]) -> dict[int, T]:
    """From a dictionary whose keys are the names of bones, or their places."""
    if not isinstance(value, Mapping | None):
        raise InputError(key, f"must be a dictionary with bones for keys, not {checks.shown(value)}")
    result = {}
    for bone, given in (value or {}).items():
        index = bone_of(key, bone, names)
        try:
            result[index] = check(key, given)
        except InputError as error:
            raise InputError(key, f"of bone {checks.shown(names[index])}: {error.cause}", index) from None
    return result


def bone_of(key: str, bone: Any, names: list[str]) -> int:
    if not isinstance(bone, str):
        return checks.whole(0, len(names) - 1)(key, bone)
    if bone not in names:
        raise InputError(key, f"{checks.shown(bone)} is no bone; {checks.hint(bone, names)}")
    return names.index(bone)


def role(key: str, value: Any) -> Role:
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if not isinstance(value, str) or value != "steers":
        raise InputError(key, f"must be True, False or 'steers', not {checks.shown(value)}")
    return "steers"


def ranges(key: str, value: Any) -> float | Ranges:
    if not checks.is_list(value):
        return checks.between(0, 180)(key, value)
    parts = [checks.array(key, part) for part in value]
    if [part.shape for part in parts] != [(3, 3), (3, 2)]:
        raise InputError(key, "must be an angle, or (axes, limits): 3 directions, and 3 pairs [least, most]")
    axes, limits = np.array([checks.direction(key, row) for row in parts[0]]), parts[1]
    axes /= np.linalg.norm(axes, axis=1, keepdims=True)
    if np.abs(axes @ axes.T - np.eye(3)).max() > 0.01:
        raise InputError(key, "must have axes at right angles to each other")
    if not (limits[:, 0] <= limits[:, 1]).all():
        raise InputError(key, f"must have limits from the least to the most, not {checks.shown(limits.tolist())}")
    # A rig may be posed a little past its own limits.
    ends = np.c_[limits[:, 0].clip(-360, 0), limits[:, 1].clip(0, 360)]
    return Ranges(axes, np.where(np.isinf(limits), [-np.inf, np.inf], ends))


def clips(value: Any, bones: int) -> Floats:
    samples = checks.array("clips", value)
    if samples.shape[1:] != (bones, 4) or not len(samples):
        cause = f"must have a quaternion for each of the {bones} bones in each sample, but its shape is {samples.shape}"
        raise InputError("clips", cause)
    sizes = np.abs(samples).max(axis=-1, keepdims=True)
    if not ((sizes > 0) & np.isfinite(sizes)).all():
        raise InputError("clips", "has a quaternion that is zero or not finite")
    result: Floats = samples / sizes / np.linalg.norm(samples / sizes, axis=-1, keepdims=True)
    return result
