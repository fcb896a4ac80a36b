"""From a motion to its forces. A `Motion` calls this, so its type cannot be named here."""

from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..geometry import edge_frames, plane, polyline
from ..geometry.arrays import Floats, read_only
from ..geometry.edge_angles import lay_flat
from ..media import loops
from ..model import USUAL_RADIUS, check_counts, in_medium
from ..stopping import pieces
from . import skeletons
from .chains import Chain
from .efforts import Efforts
from .forces import Forces
from .steps import Pair, Steps
from .units import Resistance

TICKS, FEWEST_TICKS = 16, 8192  # in each step and in all, at which a timing is read
AGREEMENT = 1e-6  # of the greatest dissipation


class Measured(NamedTuple):
    """At an even pace, and in the units of the dissipation."""

    resistance: Resistance
    efforts: Efforts
    points: Floats  # of each pose
    centres: Floats
    places: Floats
    joint_places: Floats
    distance: float
    notes: list[str]


def forces_of(motion: Any, **given: float | None) -> Forces:
    _check(motion)
    resistance, efforts, points, centres, places, joint_places, distance, notes = (
        _skeleton(motion) if motion.skeleton else _chain(motion)
    )
    scale, is_dry = resistance.scale(**given), resistance.kind == "friction"
    notes += _disagreement(motion, efforts, is_dry=is_dry)
    times, durations = _clock(motion)
    pace = 1 / motion.steps / durations
    outer = efforts.outer_power.sum(axis=1) @ (durations * pace ** (1 if is_dry else 2))
    towing = resistance.towing * distance ** (1 if is_dry else 2)
    force = scale.force * (1 if is_dry else pace)
    efforts = efforts.scaled(force=force, pace=pace / scale.period, length=scale.length)
    lengths = {"points": polyline.middles(points), "centres": polyline.middles(centres)}
    lengths |= {"places": places, "joint_places": joint_places}
    return Forces(
        length=scale.length * resistance.length,
        period=scale.period,
        speed=scale.length * distance / scale.period,
        mean_power=float(durations @ (efforts.outer_power + efforts.inner_power).sum(axis=1)),
        efficiency=float(towing / outer) if outer > 0 else 0.0,
        notes=(*scale.notes, *notes),
        units=scale.units,
        up=read_only(plane.unit(motion.up)),
        times=read_only(scale.period * times),
        durations=read_only(scale.period * durations),
        **{name: read_only(scale.length * values) for name, values in lengths.items()},
        **{name: read_only(values) for name, values in efforts._asdict().items()},
    )


def _check(motion: Any) -> None:
    if motion.status == "failed":
        raise InputError("motion", "failed, so its poses are not physical")
    if not np.isfinite(motion.points).all():
        raise InputError("points", "are not all numbers")
    if motion._air:
        raise InputError("medium", "is air, which does not resist; forces are only for drag, friction and spheres")
    if "slip" in motion.residuals:
        raise InputError("ground", "carries forces that Undula does not compute; solve without it to get forces")
    if loops.NOTE in motion.notes:
        raise InputError("motion", "was raised for showing, so its poses are not physical; take the flat one's forces")
    if motion.model is None and not motion.skeleton:
        raise InputError("model", "is not in this motion; give it one with dataclasses.replace(motion, model=...)")


def _skeleton(motion: Any) -> Measured:
    layout, positions, rotations = motion._bones()
    drag, back = skeletons.whole_drag(layout), layout.body_axes[0]
    if not drag.any():
        raise InputError("skeleton", "has no drag, so no force acts on it")
    resistance = Resistance("skeleton", layout.length, np.linalg.eigvalsh(drag)[-1] / layout.length, back @ drag @ back)
    efforts = skeletons.efforts(layout, positions, rotations).scaled(force=motion.steps, pace=motion.steps)
    places, joints = ((each - layout.nose) @ back for each in ((layout.heads + layout.tails) / 2, layout.heads))
    centres, distance = skeletons.middles(layout, positions, rotations), np.linalg.norm(positions[-1] - positions[0])
    return Measured(resistance, efforts, motion.points, centres, places, joints, float(distance), [])


def _chain(motion: Any) -> Measured:
    model, medium = in_medium(motion.model, motion.medium)
    check_counts(model, motion.points.shape[1])
    kept, is_spatial = polyline.distinct(motion.points[0]), motion.normals is not None
    scene, notes = motion.points[:, kept], ["Doubled points count as one."] * (not kept.all())
    if not (polyline.edge_lengths(scene) > 0).all() or kept.sum() < 2:
        raise InputError("points", "have an edge of zero length")
    chain = Chain.of(motion.points[0], model, medium, spatial=is_spatial)
    axes, normals = plane.axes(plane.unit(motion.up))[:2], None
    if is_spatial:
        points, normals = scene, edge_frames.across("normals", scene, motion.normals[:, kept[1:]])
    else:
        points = lay_flat((scene - scene[0, 0]) @ np.vstack([axes, plane.unit(motion.up)]).T)

    def of(steps: slice) -> Efforts:
        rolls = None if normals is None else (normals[:-1][steps], normals[1:][steps])
        return chain.efforts(points[:-1][steps], points[1:][steps], 1 / motion.steps, rolls)

    work = len(chain.rest) ** (2 if chain.has_spheres else 1)
    efforts = Efforts(*map(np.concatenate, zip(*map(of, pieces(motion.steps, work)), strict=True)))
    if not is_spatial:
        efforts = efforts._replace(force=efforts.force @ axes, velocity=efforts.velocity @ axes)
    resistance = _resistance(chain, model)
    unit, ends = resistance.length / chain.length, polyline.centre(points[[0, -1]])
    places = resistance.length * np.append(0, chain.rest.cumsum())
    centres = scene if chain.has_spheres else (scene[:, 1:] + scene[:, :-1]) / 2
    parts, distance = places if chain.has_spheres else polyline.middles(places), np.linalg.norm(ends[1] - ends[0])
    return Measured(
        resistance, efforts, unit * scene, unit * centres, parts, places[1:-1], unit * float(distance), notes
    )


def _resistance(chain: Chain, model: Any) -> Resistance:
    places, ahead = np.append(0, chain.rest.cumsum()), -np.eye(3 if chain.material.spatial else 2)[0]
    straight, backs = -np.outer(places, ahead), np.tile(plane.Z, (len(chain.rest), 1))
    towed = Steps(Pair(straight, straight + ahead), Pair(backs, backs) if chain.material.spatial else None)
    towing = float(chain.push(towed).power.sum())
    if chain.has_spheres:
        return Resistance("spheres", chain.length, chain.viscosity, chain.length * towing)
    radius = float(model.radii(polyline.middles(places)) @ chain.rest) or USUAL_RADIUS
    kind = "friction" if chain.is_dry else "drag"
    return Resistance(kind, 1.0, float(chain.material.drag @ chain.rest), towing, radius)


def _disagreement(motion: Any, efforts: Efforts, *, is_dry: bool) -> list[str]:
    outer, reported = efforts.outer_power.sum(axis=1), motion.dissipation.total
    found = (outer + efforts.inner_power.sum(axis=1)) * (outer if is_dry else 1)
    if found.shape != reported.shape:
        raise InputError("dissipation", f"must have {motion.steps} inner and outer rates, one per step")
    error = np.abs(found - reported).max() / max(found.max(), reported.max(), 1e-12)
    note = (
        f"The power differs from the motion's dissipation by up to {100 * error:.2g} %. "
        "It takes the motion's own model and medium, and the first pose's edges as those at rest."
    )
    return [note] * bool(error > AGREEMENT)


def _clock(motion: Any) -> tuple[Floats, Floats]:
    """When each step happens by the motion's timing, and for how long the body moves in it."""
    poses = np.linspace(0, 1, motion.steps + 1)
    if not (motion.timing or len(motion.marks) or motion.warp is not None):
        return polyline.middles(poses), np.full(motion.steps, 1 / motion.steps)
    ticks = np.linspace(0, 1, max(TICKS * motion.steps, FEWEST_TICKS) + 1)
    reached = np.maximum.accumulate(motion._in_scene(ticks))
    moves = np.diff(reached) > 0
    places = np.append(reached[0], reached[1:][moves])
    moving = np.arange(len(places)) / len(moves)  # the time so far, less the waits
    borders = np.interp(poses, places, moving)
    waited = ticks[:-1][moves] - moving[:-1]
    middles = polyline.middles(borders)
    times = middles + waited[(np.searchsorted(moving, middles) - 1).clip(0)]
    return times, np.maximum(np.diff(borders), 1e-12)
