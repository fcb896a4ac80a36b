"""Motions from shapes that are given."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import fields
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .. import media
from ..checking import checks, poses
from ..errors import InputError
from ..geometry import polyline, quaternions
from ..geometry.arrays import Floats
from ..limits import Limits
from ..media import Air, Medium
from ..model import Model, check_counts, check_look, check_look_in_air, in_medium
from ..motion import MOST_FRAMES, Motion, most_frames
from ..skeleton import Pose, Skeleton, refusals
from ..skeleton.pose import pose
from ..staging.rods import Rods
from ..staging.target_fit import SLIGHT
from ..staging.to_scene import SceneMap
from ..staging.to_task import stage_gaits, stage_poses, stage_shapes
from ..task import MOST_LIFT_WORK, SPATIAL_WORK, Material
from .handover import motion_of

if TYPE_CHECKING:
    pass

_DEFAULT_MODEL = Model()


def lift(
    shapes: ArrayLike | Sequence[Pose],
    *,
    model: Model = _DEFAULT_MODEL,
    up: ArrayLike | None = None,
    normals: ArrayLike | None = None,
    skeleton: Skeleton | None = None,
    medium: Medium | None = None,
) -> Motion:
    """The motion that a sequence of shapes (K + 1, N, 2 or 3) produces. The first pose stays where it is.

    With `normals` (K + 1, N - 1, 3) for the edges, the body is in space.
    With a `skeleton`, the shapes are its `Pose`s. They may turn any bone, whatever its joint and its range.
    In the `medium` air they are at even times, and the centre of mass flies to where the last pose has it.
    """
    checks.instance_of(Model)("model", model)
    sky = checks.optional(checks.direction)("up", up)
    model, medium = in_medium(model, media.medium("medium", medium))
    media.check_planar(medium, has_skeleton=skeleton is not None, is_in_space=normals is not None)
    if air := media.air_of(medium):
        check_look_in_air(model)
        if air._has_free_spin:
            raise InputError("medium.spin", "cannot be free in a lift, which has no target; use a Reach with a wish")
    if skeleton is None:
        given, rolls = _checked_shapes(shapes, model, normals)
        flat, material, scene_map = stage_shapes(given, model, sky, rolls, medium)
        if air:
            rods = Rods(given[0], scene_map.local_axes.up, model, Limits(), air, spatial=rolls is not None)
            if np.ptp(polyline.edge_lengths(given), axis=0).sum() > SLIGHT * rods.axes.scale:
                rods.notes.append("Edges change length in the given shapes, and were held at those of the first.")
            of_rods = rods.poses(given, rolls, "shapes")
            return rods.to_chain(lift(of_rods, up=rods.axes.up, skeleton=rods.skeleton, medium=air))
    elif normals is None:
        flat, material, scene_map = _staged_poses(
            shapes, model, sky, checks.instance_of(Skeleton)("skeleton", skeleton), air
        )
    else:
        raise InputError("normals", "is only for a chain, and this body is a skeleton")

    from ..engine import lift_shapes

    return motion_of(lift_shapes(flat, material), scene_map, model)


def _staged_poses(
    shapes: Any, model: Model, up: Floats | None, skeleton: Skeleton, air: Air | None
) -> tuple[Floats, Material, SceneMap]:
    check_look(model)
    (refusals.check_mass if air else refusals.check_drag)(skeleton._layout)
    given = checks.list_of(pose, "pose", indexed=True, most=most_frames(len(skeleton.bones) + 1))("shapes", shapes)
    if len(given) < 2:
        raise InputError("shapes", f"needs at least 2 poses, but has {len(given)}")
    for index, each in enumerate(given):
        refusals.check_count(skeleton, "shapes", each, index)
    flat, material, scene_map = stage_poses(skeleton, given, up, air)
    count = flat.shape[1]
    checks.at_most("shapes", given, MOST_LIFT_WORK // (count**2 * SPATIAL_WORK), f"poses of {count} bones that move")
    return flat, material, scene_map


def _checked_shapes(shapes: Any, model: Model, normals: Any) -> tuple[Floats, Floats | None]:
    if isinstance(shapes, list | tuple) and shapes and isinstance(shapes[0], Pose):
        raise InputError("shapes", "are a skeleton's poses, but no skeleton is given")
    given = checks.sequence_of_poses(poses.body, poses.are_bodies)(
        "shapes", _within_work(shapes, spatial=normals is not None)
    )
    check_counts(model, given.shape[1])
    rolls = checks.optional(checks.sequence_of_poses(checks.points))("normals", normals)
    if rolls is not None and rolls.shape != given[:, 1:].shape:
        raise InputError("normals", f"must be {len(given)} lists of {given.shape[1] - 1} directions: one per edge")
    return given, None if rolls is None else quaternions.unit(rolls)


def string_gaits(gaits: Sequence[Motion], *, model: Model | None = None) -> Motion:
    """Gaits of one body one after another, joined by the cheapest changes of shape. The first stays where it is.

    Without `model`, it is the one that made the gaits, or the default `Model()` if none of them knows its own.
    """
    given = checks.list_of(checks.instance_of(Motion), "gait")("gaits", gaits)
    if not given:
        raise InputError("gaits", "is empty")
    for place, gait in enumerate(given, 1):
        if not gait.periodic or gait.status == "failed":
            raise InputError("gaits", f"motion {place} is not a gait that was found")
        if gait._air:
            raise InputError("gaits", f"gait {place} is in air, where gaits cannot be strung")
        if gait.medium != given[0].medium:
            raise InputError("gaits", f"gait {place} is in another medium than the first")
        if gait.normals is not None or gait.skeleton:
            raise InputError("gaits", f"gait {place} is not in a plane, and only planar gaits can be strung")
        try:
            checks.sequence_of_poses(poses.line)("gaits", gait.points)
        except InputError as error:
            raise InputError("gaits", f"in gait {place}, {error.cause}") from None
    model = _shared_model(given) if model is None else checks.instance_of(Model)("model", model)
    check_counts(model, given[0].points.shape[1])
    flat, material, scene_map = stage_gaits([gait.points for gait in given], model, given[0].up, given[0].medium)

    from .. import engine

    return motion_of(engine.string_gaits(flat, material), scene_map, model)


def _shared_model(gaits: Sequence[Motion]) -> Model:
    known = [(place, gait.model) for place, gait in enumerate(gaits, 1) if gait.model is not None]
    first, shared = known[0] if known else (0, _DEFAULT_MODEL)
    for place, model in known:
        if names := [each.name for each in fields(Model) if getattr(model, each.name) != getattr(shared, each.name)]:
            cause = f"is needed, since the models of gaits {first} and {place} differ in {', '.join(names)}"
            raise InputError("model", cause)
    return shared


def _within_work(shapes: Any, *, spatial: bool) -> Any:
    if checks.is_list(shapes) and len(shapes) and checks.is_list(shapes[0]):
        count = min(max(len(shapes[0]), 3), poses.MOST_POINTS)
        most = min(MOST_FRAMES, MOST_LIFT_WORK // (count**2 * (SPATIAL_WORK if spatial else 1)))
        checks.at_most("shapes", shapes, most, f"poses of {len(shapes[0])} points")
    return shapes
