"""The body's material and the medium around it."""

from __future__ import annotations

import math
from dataclasses import fields, replace
from typing import Any, Self, get_args

import numpy as np
from numpy.typing import ArrayLike

from . import media
from .checking.checks import (
    between,
    flag,
    instance_of,
    one_of,
    one_or_many,
    optional,
    profile,
    whole,
)
from .checking.display import Array
from .checking.fields import Checked, value_record
from .checking.poses import MOST_POINTS
from .errors import InputError
from .geometry import polyline
from .geometry.arrays import Bools, Floats
from .limits import Limits, Obstacle
from .media import Drag, Medium
from .task import Material, Scheme, Spatial, Stroke, Symmetry

Values = float | tuple[float, ...]

FEWEST_EDGES_PER_WAVE = 4
LEAST_THICKNESS = 0.05  # of the mean; a pointed tip still drags
USUAL_RADIUS = 0.02  # of a body whose thickness is not given
ROLLING = 4.0  # a slender cylinder's drag on its roll over that across it, in square radii
PER_EDGE = ("anisotropy", "drag", "strain", "rigid", "vertical_drag", "roll_drag")
PER_JOINT = ("bend", "vertical_bend", "twist")
ONLY_SKELETONS = ("symmetry", "neutral")
FOR_SKELETONS = (*ONLY_SKELETONS, "upright", "beats", "steady_head", "seed")
IN_AIR = ("neutral", "seed", "drag", "bend", "vertical_bend", "twist", "thickness", "rigid")


@value_record
class Model:
    """The body's material, its style of moving, and the drag of the medium around it.

    Weights are in body lengths, so they suit a body of any size. Only among spheres is `drag` in scene units.

    `anisotropy` (drag along the body over drag across it), `drag`, `strain` and `rigid` are one value or one per
    edge; `bend` is one value or one per joint. A rigid edge keeps the length it has in the start pose. `strain` is not
    the paper's strain weight: for N evenly spaced points, a weight of 1 there is 2 (N − 1) here.

    `thickness` (the radius) and `amplitude` (how far the wave swings the edges, in degrees) are one value, or any
    number from head to tail. They, `waves`, `beats` (cycles per body length travelled) and `steady_head` (0 to 1)
    suit any number of points. So does `belly`, the height of the body's line over a ground, which is by default the
    radius.

    `variety` (0 to 1) makes the waves of one trip differ in size and length, in a way that the `seed` chooses.

    The rest act only in space. `bend` is then the sideways one, and the default of `vertical_bend` and `twist`.
    `vertical_drag` and `roll_drag` are shares of the sideways drag; the latter is by default that of a cylinder of the
    body's thickness. `upright` (0 to 1) keeps the belly down. The wave's `stroke` is "sideways" or "vertical", and
    by default the way that the body bends more easily. A vertical one takes a problem into space, unless that has an
    `up` or a `ground`.

    A skeleton has its drag and bend in its bones, and takes only its look from here: `upright`, `beats`, `steady_head`,
    `symmetry` and `neutral`. With a `symmetry`, left and right beat "together", "alternating", or "either" way,
    whichever suits the body. `neutral` (0 to 1) keeps the joints near rest.
    """

    anisotropy: Checked[float | Array, Values] = Checked(
        one_or_many(between(0, 1, open_below=True)), default=0.1, key="model.anisotropy"
    )
    bend: Checked[float | Array, Values] = Checked(one_or_many(between(0)), default=1e-4, key="model.bend")
    drag: Checked[float | Array, Values] = Checked(
        one_or_many(between(0, open_below=True)), default=1.0, key="model.drag"
    )
    strain: Checked[float | Array, Values] = Checked(one_or_many(between(0)), default=5.0, key="model.strain")
    rigid: Checked[bool | Array, bool | tuple[bool, ...]] = Checked(one_or_many(flag), default=False, key="model.rigid")
    scheme: Checked[Scheme, Scheme] = Checked(one_of(*get_args(Scheme)), default="segment", key="model.scheme")
    thickness: Checked[float | Array | None, Values | None] = Checked(
        optional(profile(0, 0.5)), default=None, key="model.thickness"
    )
    waves: Checked[float | None, float | None] = Checked(optional(between(0.5, 10)), default=None, key="model.waves")
    amplitude: Checked[float | Array | None, Values | None] = Checked(
        optional(profile(0, 80)), default=None, key="model.amplitude"
    )
    beats: Checked[float | None, float | None] = Checked(optional(between(0.5, 50)), default=None, key="model.beats")
    steady_head: Checked[float, float] = Checked(between(0, 1), default=0.0, key="model.steady_head")
    variety: Checked[float, float] = Checked(between(0, 1), default=0.0, key="model.variety")
    seed: Checked[int, int] = Checked(whole(0, 2**31 - 1), default=0, key="model.seed")
    vertical_bend: Checked[float | Array | None, Values | None] = Checked(
        optional(one_or_many(between(0))), default=None, key="model.vertical_bend"
    )
    twist: Checked[float | Array | None, Values | None] = Checked(
        optional(one_or_many(between(0))), default=None, key="model.twist"
    )
    vertical_drag: Checked[float | Array, Values] = Checked(
        one_or_many(between(0, open_below=True)), default=1.0, key="model.vertical_drag"
    )
    roll_drag: Checked[float | Array | None, Values | None] = Checked(
        optional(one_or_many(between(0, open_below=True))), default=None, key="model.roll_drag"
    )
    upright: Checked[float, float] = Checked(between(0, 1), default=0.0, key="model.upright")
    belly: Checked[float | Array | None, Values | None] = Checked(
        optional(profile(0, 0.5)), default=None, key="model.belly"
    )
    stroke: Checked[Stroke | None, Stroke | None] = Checked(
        optional(one_of(*get_args(Stroke))), default=None, key="model.stroke"
    )
    symmetry: Checked[Symmetry | None, Symmetry | None] = Checked(
        optional(one_of(*get_args(Symmetry))), default=None, key="model.symmetry"
    )
    neutral: Checked[float, float] = Checked(between(0, 1), default=0.0, key="model.neutral")

    def radii(self, places: ArrayLike) -> Floats:
        """The `thickness`, or else 0, at places from 0 (the head) to 1."""
        values = np.atleast_1d(self.thickness or 0.0)
        radii: Floats = np.interp(places, np.linspace(0, 1, len(values)), values)  # type: ignore[arg-type]
        return radii


@value_record
class Preset(Model):
    """A model with the limits and medium that a problem takes by default, and a number of points that suits it."""

    limits: Limits
    points: int
    medium: Medium | None = None

    def __post_init__(self) -> None:
        media.medium("medium", self.medium)
        instance_of(Limits)("limits", self.limits)
        whole(3, MOST_POINTS)("points", self.points)

    def with_obstacles(self, *obstacles: Obstacle) -> Self:
        """A copy that also avoids these obstacles, and keeps all its other limits."""
        return replace(self, limits=replace(self.limits, obstacles=(*self.limits.obstacles, *obstacles)))


def plain_model(model: Model) -> Model:
    """The same values in a `Model` and nothing more, such as a preset's without its limits and points."""
    if type(model) is Model:
        return model
    plain = object.__new__(Model)  # the values have been checked
    vars(plain).update({each.name: getattr(model, each.name) for each in fields(Model)})
    return plain


def in_medium(model: Model, medium: Medium | None) -> tuple[Model, Medium | None]:
    """With a preset's medium if none is given, and with the values of a `Drag` where the model keeps them."""
    medium = medium or (model.medium if isinstance(model, Preset) else None)
    if not isinstance(medium, Drag):
        return model, medium
    given = {key: value for key in ("anisotropy", "drag") if (value := getattr(medium, key)) is not None}
    return replace(model, **given) if given else model, Drag(load=medium.load) if medium.load else None


def viscosity_of(model: Model) -> float:
    """Around spheres."""
    if np.ptp(model.drag):
        raise InputError("model.drag", "is the viscosity around spheres, so it must be one value and not one per edge")
    return float(np.max(model.drag))


def material_of(model: Model, kept: Bools, places: Floats, *, spatial: bool) -> Material:
    """The model's values for the edges and joints between the `kept` points of a chain, which are at `places`."""
    edges = kept[1:].nonzero()[0]
    values: dict[str, Any] = {
        name: np.array(given)[chosen] if isinstance(given, tuple) else np.full(len(chosen), given)
        for names, chosen in ((PER_EDGE, edges), (PER_JOINT, edges[:-1]))
        for name in names
        if (given := getattr(model, name)) is not None
    }
    radii = np.full(len(edges), USUAL_RADIUS)
    if model.thickness is not None:
        radii = model.radii(polyline.middles(places))
        shares = radii / max(radii @ np.diff(places), 1e-300)
        values["drag"] = values["drag"] * np.sqrt(np.maximum(shares, LEAST_THICKNESS))
    rolling = ROLLING * np.maximum(radii, LEAST_THICKNESS * radii.mean()) ** 2
    defaults = {"roll_drag": rolling, "twist": values["bend"], "vertical_bend": values["bend"]}
    more = Spatial(*(values.pop(name, defaults.get(name)) for name in Spatial._fields))
    return Material(scheme=model.scheme, spatial=more if spatial else None, **values)


def waves_of(model: Model) -> float | None:
    """Any wish about the wave asks for one, if no number is given."""
    return model.waves or (1.0 if model.amplitude or model.beats or model.stroke or model.variety else None)


def stroke_notes(stroke: str | None, normal: Floats) -> list[str]:
    """For a motion in the plane with this unit normal. In an upright one, any stroke is up and down."""
    is_lost = stroke == "vertical" and abs(normal[2]) > 0.5
    return ["Stroke gave way to the plane or the ground: the body beats sideways, not up and down."] * int(is_lost)


def check_look(model: Model) -> None:
    """Refuse a model that has what a skeleton cannot take."""
    for each in fields(Model):
        if each.name not in FOR_SKELETONS and getattr(model, each.name) != each.default:
            cause = "is only for a chain; a skeleton's bones have its drag and bend, and its preset is the swimmer"
            raise InputError(f"model.{each.name}", cause)


def check_look_in_air(model: Model) -> None:
    for each in fields(Model):
        if each.name not in IN_AIR and getattr(model, each.name) != each.default:
            raise InputError(
                f"model.{each.name}", "does nothing in air, so leave it out; the only look there is neutral"
            )


def check_counts(model: Model, points: int) -> None:
    """Refuse a model that does not suit a chain of so many points."""
    for name in ONLY_SKELETONS:
        if getattr(model, name):
            raise InputError(f"model.{name}", "is only for a skeleton, and this body is a chain")
    if model.waves and points <= (needed := math.ceil(FEWEST_EDGES_PER_WAVE * model.waves)):
        raise InputError(
            "model.waves", f"{model.waves:g} waves need more than {needed} points, but the body has {points}"
        )
    for names, part, count in ((PER_EDGE, "edge", points - 1), (PER_JOINT, "joint", points - 2)):
        for name in names:
            values = getattr(model, name)
            if isinstance(values, tuple) and len(values) != count:
                raise InputError(
                    f"model.{name}",
                    f"has {len(values)} values, but a body of {points} points takes one, or {count}: one per {part}",
                )
