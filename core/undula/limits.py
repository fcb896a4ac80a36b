"""What a motion must not do."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, MISSING, fields
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from . import meshes
from .checking import checks, poses
from .checking.display import Array
from .checking.fields import Checked, record
from .errors import InputError
from .geometry import plane, sections
from .geometry.arrays import Floats
from .meshes import Mesh
from .moving import Moving

MOST_OBSTACLES = 5000


@record
class Disc:
    """A post, in scene units. Only where it stands in the plane of motion matters. In space it is a ball."""

    kind: ClassVar[str] = "disc"

    centre: Checked[Array, Floats] = Checked(checks.vector)
    radius: Checked[float, float] = Checked(checks.between(0))
    name: Checked[str | None, str | None] = Checked(checks.optional(checks.text), default=None)


@record
class Wall:
    """A polyline that the body cannot cross, `radius` thick on either side. It is closed if it ends where it began."""

    kind: ClassVar[str] = "wall"

    outline: Checked[Array, Floats] = Checked(poses.line)
    radius: Checked[float, float] = Checked(checks.between(0), default=0.0)
    name: Checked[str | None, str | None] = Checked(checks.optional(checks.text), default=None)


Obstacle = Disc | Wall | Mesh | Moving

_KINDS: dict[str, type[Obstacle]] = {each.kind: each for each in (Disc, Wall, Mesh, Moving)}


def _obstacle(key: str, value: Any) -> Obstacle:
    if isinstance(value, Obstacle):
        return value
    if not isinstance(value, dict):
        raise InputError(key, f"must be a Disc, a Wall, a Mesh or a Moving, not {checks.shown(value)}")
    if "kind" in value:
        value = dict(value)
        kind = _stated_kind(key, value.pop("kind"), value)
    elif "points" in value:
        raise InputError(key, 'has the key \'points\', so it needs "kind": "moving"')
    else:  # older files have none
        kind = Wall if "outline" in value else Mesh if value.keys() & {"vertices", "triangles"} else Disc
    known = [field.name for field in fields(kind)]
    for name in value:
        if name not in known:
            raise InputError(
                key, f"has the unknown key {checks.shown(name)}; {checks.hint(name, [*known, 'outline', 'vertices'])}"
            )
    if kind is Disc and not {"centre", "radius"} <= value.keys():
        raise InputError(key, "needs a 'centre' and a 'radius', an 'outline', or 'vertices' and 'triangles'")
    if kind is Mesh and not {"vertices", "triangles"} <= value.keys():
        raise InputError(key, "needs both 'vertices' and 'triangles'")
    try:
        return kind(**value)
    except InputError as error:
        raise InputError(key, f"has a bad {error}") from None


def _stated_kind(key: str, word: Any, entries: dict[str, Any]) -> type[Obstacle]:
    """The class that an obstacle's `kind` names, if its other keys agree."""
    try:
        kind = _KINDS[checks.one_of(*_KINDS)("kind", word)]
    except InputError as error:
        raise InputError(key, f"has a bad {error}") from None
    known = [field.name for field in fields(kind)]
    for name in entries:
        if name not in known:
            raise InputError(key, f"is a {word}, which has no key {checks.shown(name)}; {checks.hint(name, known)}")
    for field in fields(kind):
        if field.default is MISSING and field.name not in entries:
            raise InputError(key, f"is a {word}, so it needs the key '{field.name}'")
    return kind


@record
class Limits:
    """What a motion must not do.

    Each limit is off unless it is set. They shape the plan, and exert no force on the body.

    `radius`, in body lengths, is one value or one per point, and keeps the body out of itself. `solid` does the same
    with the model's `thickness`. `max_curvature` is in radians per body length: one value, or one per joint. `fins` is
    how far fins stand out from the centre line, in body lengths, evenly from head to tail. It counts only against
    obstacles.
    """

    _: KW_ONLY
    head_first: Checked[bool, bool] = Checked(checks.flag, default=False, key="limits.head_first")
    solid: Checked[bool, bool] = Checked(checks.flag, default=False, key="limits.solid")
    radius: Checked[float | Array | None, float | tuple[float, ...] | None] = Checked(
        checks.optional(checks.one_or_many(checks.between(0, 0.5))), default=None, key="limits.radius"
    )
    max_curvature: Checked[float | Array | None, float | tuple[float, ...] | None] = Checked(
        checks.optional(checks.one_or_many(checks.between(0, open_below=True))),
        default=None,
        key="limits.max_curvature",
    )
    obstacles: Checked[Sequence[Obstacle], tuple[Obstacle, ...]] = Checked(
        checks.list_of(_obstacle, "obstacle", indexed=True, most=MOST_OBSTACLES), default=(), key="limits.obstacles"
    )
    fins: Checked[float | Array | None, float | tuple[float, ...] | None] = Checked(
        checks.optional(checks.one_or_many(checks.between(0, 0.5))), default=None, key="limits.fins"
    )

    def _check_count(self, points: int) -> None:
        for key, count, part in (("radius", points, "point"), ("max_curvature", points - 2, "joint")):
            if isinstance(values := getattr(self, key), tuple) and len(values) != count:
                raise InputError(
                    f"limits.{key}", f"has {len(values)} values, but takes one, or {count}: one per {part}"
                )

    def _curvatures(self, points: int) -> Floats:
        """The most at each joint, which may be infinite."""
        self._check_count(points)
        return np.full(points - 2, self.max_curvature or np.inf, dtype=np.float64)


def names_of(obstacles: Sequence[Obstacle]) -> list[str]:
    """What messages call each."""
    return [repr(each.name[:200]) if each.name else f"obstacle {place}" for place, each in enumerate(obstacles, 1)]


def cut_mesh(
    vertices: ArrayLike, triangles: ArrayLike, point: ArrayLike, normal: ArrayLike, name: str | None = None
) -> list[Wall]:
    """The walls in which a triangle mesh meets the plane through `point`. A mesh that stands on the plane meets it."""
    corners, faces = checks.points("vertices", vertices), meshes.faces("triangles", triangles)
    if not len(faces):
        return []
    meshes.check_corners(faces, len(corners))
    origin, up = checks.vector("point", point), plane.unit(checks.direction("normal", normal))
    return [Wall(line, name=name) for line in sections.cross_section(corners, faces, origin, up)]
