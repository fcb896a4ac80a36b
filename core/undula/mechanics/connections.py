"""The local connection: how fast a body moves as two coordinates of its shape change."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .. import media
from ..checking import checks
from ..checking.display import Array, readable
from ..checking.fields import stays_read_only
from ..errors import InputError
from ..geometry.arrays import Floats, read_only
from ..media import Air, Friction, Medium
from ..model import Model, in_medium
from .shape_spaces import ShapeSpace
from .steps import cross

MOST_SAMPLES = 401
NODES = 10  # of the quadrature, from the middle of a stroke to its rim
_DEFAULT_MODEL = Model()


@stays_read_only
@readable
@dataclass(frozen=True, eq=False, kw_only=True)
class Connection:
    """The result of `connection`, on the grid of its two `coordinates`.

    `local[i, j]` (3, 2) takes the coordinates' rates to the body's velocity: forward, to the left and anticlockwise.
    That is the velocity of its centre and of its edges' mean heading, as seen from those.

    `curvature[i, j]` (3,) is ∂₁A₂ − ∂₂A₁ + [A₁, A₂] for the columns of that: what a small anticlockwise stroke gains
    for each unit of the area that it encloses.
    """

    coordinates: Floats
    local: Floats
    curvature: Floats
    _space: ShapeSpace = field(repr=False)

    def path(self, stroke: Any) -> Floats:
        """(steps + 1, 2): the coordinates that best fit the shapes of a motion."""
        if hasattr(stroke, "dissipation"):
            if stroke.status == "failed":
                raise InputError("stroke", "failed, so its poses are not physical")
            if stroke.skeleton or stroke.normals is not None:
                raise InputError("stroke", "must be the motion of a chain in a plane")
            return self._space.fitted(stroke.points, stroke.up)
        path = checks.table("stroke", stroke, 2, "a motion, or pairs of coordinates", most=10**6)
        if len(path) < 2:
            raise InputError("stroke", f"needs at least 2 pairs of coordinates, but has {len(path)}")
        return path

    def integral(self, stroke: Any) -> Floats:
        """The curvature's integral over what a stroke encloses. That estimates its travel and turn.

        A stroke is a motion, or pairs of coordinates. An open one is closed by a straight line. A motion's travel is
        in its own scene units.
        """
        path = self.path(stroke)
        self._space.check("stroke", path)
        arms = path - (middle := path.mean(axis=0))
        following = np.roll(arms, -1, axis=0)
        # A fan of triangles, whose areas have signs.
        (radii, outwards), (places, around) = _gauss(NODES), _gauss(max(2, min(NODES, 4 * NODES // len(path))))
        rims = arms + places[:, None, None] * (following - arms)
        found = self._space.curvature(middle + radii[:, None, None, None] * rims)
        areas = cross(arms, following)[:, 0]
        result: Floats = np.einsum("r,s,k,rskw->w", outwards * radii, around, areas, found)
        if hasattr(stroke, "dissipation"):
            result[:2] *= self._space.size_of(stroke.points)
        return result

    def plot(self, stroke: Any = None) -> Any:
        """A matplotlib figure of the connection and its curvature, with a `stroke` drawn on them."""
        from ..plots import connections

        return connections.figure(self, self._space.labels, None if stroke is None else self.path(stroke))


def _gauss(count: int) -> tuple[Floats, Floats]:
    """Nodes and weights from 0 to 1."""
    nodes, weights = np.polynomial.legendre.leggauss(count)  # type: ignore[no-untyped-call]
    return (nodes + 1) / 2, weights / 2


def connection(
    lengths: Array | None = None,
    *,
    bends: Array | None = None,
    stretches: Array | None = None,
    span: float | Array | None = None,
    samples: int = 41,
    model: Model = _DEFAULT_MODEL,
    medium: Medium | None = None,
) -> Connection:
    """The local connection of a planar chain, and its curvature, over two coordinates r of its shape.

    The joints' angles are `r @ bends` in radians, and the edges' lengths are `lengths + r @ stretches` in scene units.
    By default the edges are equal and add up to 1, and there are three, with the two joints' angles as coordinates.
    Each coordinate takes so many `samples` from −`span` to `span`.
    """
    model, medium = in_medium(checks.instance_of(Model)("model", model), media.medium("medium", medium))
    if isinstance(medium, Friction | Air):
        why = "is not linear in the velocity" if isinstance(medium, Friction) else "does not resist"
        raise InputError("medium", f"is {medium.kind}, which {why}; a connection is only for drag and spheres")
    count = checks.whole(2, MOST_SAMPLES)("samples", samples)
    space = ShapeSpace.of(lengths, bends, stretches, model, medium)
    spans = space.usual_span if span is None else np.array(checks.one_or_many(checks.between(1e-9))("span", span))
    if spans.shape not in ((), (2,)):
        raise InputError("span", f"must be one number, or one for each coordinate, not {checks.shown(span)}")
    coordinates = np.outer(np.broadcast_to(spans, 2), np.linspace(-1, 1, count))
    grid = np.stack(np.meshgrid(*coordinates, indexing="ij"), axis=-1)
    space.check("span", grid)
    found = {"coordinates": coordinates, "local": space.local(grid), "curvature": space.curvature(grid)}
    return Connection(**{name: read_only(values) for name, values in found.items()}, _space=space)
