# SPDX-License-Identifier: GPL-3.0-or-later
"""The library's `Model` and `Limits`, from a creature's body, style and limit settings."""

from typing import Any

import bpy
import numpy as np
from numpy.typing import NDArray

import undula
from undula.animation import sidewinding
from undula.geometry import polyline
from undula.model import stroke_notes

from ..armature.rig_pose import may_leave_plane
from ..blender.evaluation import evaluate, require_in_scene, stand_in, to_world, vertices
from ..errors import SceneError
from ..settings import Creature, check_numbers, is_in_air, is_whole, presets, sidewinds

RADII = 65  # samples of a curve's radius
FEWER_WAVES = 0.9  # of those asked for, which deserves a note
LEAST = 0.5  # waves or beats: a slider passes through less on its way from 0, which is off


def read(creature: Creature) -> undula.Model:
    """Return the model that the Physics and Style settings describe."""
    check_numbers(creature)
    if is_whole(creature):
        return of_settings(creature)
    radii = _radii(creature)
    return of_settings(creature, radii if radii.any() else None)


def of_settings(creature: Creature, radii: NDArray[np.float64] | None = None) -> undula.Model:
    """Return the model with this thickness. It reads no object."""
    if is_in_air(creature):
        return undula.Model(neutral=creature.neutral)
    look: dict[str, Any] = {"steady_head": creature.steady_head, "upright": creature.upright}
    look["beats"] = max(creature.beats, LEAST) if creature.beats else None
    if is_whole(creature):  # its drag and its stiffness are in its bones
        return undula.Model(symmetry=presets.SYMMETRIES[creature.symmetry], neutral=creature.neutral, **look)
    bend = presets.BEND_PER_STIFFNESS * creature.stiffness
    stroke: Any = creature.stroke.lower() if creature.stroke != "AUTO" and may_leave_plane(creature) else None
    return undula.Model(
        anisotropy=1 / creature.grip,
        bend=bend,
        strain=creature.stretch_resistance,
        rigid=not creature.stretchy,
        thickness=radii,
        waves=max(creature.waves, LEAST) if creature.waves else None,
        amplitude=creature.amplitude if any(creature.amplitude) else None,
        vertical_bend=None if creature.vertical_stiffness == 1 else bend * creature.vertical_stiffness,
        twist=None if creature.twist_stiffness == 1 else bend * creature.twist_stiffness,
        vertical_drag=creature.flatness,
        variety=creature.variety,
        seed=creature.seed,
        stroke=stroke,
        **look,
    )


def medium(creature: Creature, auto: int = 1) -> undula.Drag | None:
    """Return a sidewinder's load. On Auto it goes to the side `auto`, which is 1 for the left and -1 for the right."""
    if not sidewinds(creature):
        return None
    own: Any = undula.presets.SIDEWINDER.medium
    return sidewinding.to_side(own, {"LEFT": 1, "RIGHT": -1}.get(creature.side, auto))


def notes(creature: Creature, problem: undula.Problem) -> list[str]:
    """Tell of the settings that the problem's model had to leave out. The solver tells of those that it has."""
    found, asked = problem.model.waves or 0, max(creature.waves, LEAST) * bool(creature.waves)
    result = [] if problem.model.stroke else stroke_notes(creature.stroke.lower(), problem.normal)
    if found < FEWER_WAVES * asked:
        result.append(
            f"Waves gave way to the joints: {len(problem.start)} points can show {found:.2g}, not {asked:.3g}. "
            "Solve on more points, or add bones."
        )
    return result


def read_limits(creature: Creature, model: undula.Model) -> undula.Limits:
    """Return all the limits but the obstacles, which depend on the plane."""
    if is_whole(creature):
        return undula.Limits(head_first=creature.head_first and not is_in_air(creature), solid=creature.solid)
    return undula.Limits(
        head_first=creature.head_first,
        solid=creature.solid,
        radius=0.0 if creature.solid and model.thickness is None else None,
        max_curvature=creature.max_curvature if creature.limit_curvature else None,
    )


def has_drawn_thickness(creature: Creature) -> bool:
    """Whether the start curve's bevel takes the place of the Thickness setting."""
    start = creature.start
    return bool(creature.shape == "CURVE" and start and start.type == "CURVE" and start.data.bevel_depth)


def _radii(creature: Creature) -> NDArray[np.float64]:
    """Return the radius in body lengths, evenly from head to tail."""
    if creature.shape != "CURVE":
        radii = np.atleast_1d(presets.named(creature.shape).thickness or 0.0)
    elif creature.start is None:
        raise SceneError("The body's Shape is read from the Start curve. Pick one, or another shape")
    else:
        radii = _read_radii(creature.start, creature.id_data)[:: -1 if creature.swap_start else 1]
        if has_drawn_thickness(creature):
            radii = radii * creature.start.data.bevel_depth
            if radii.max() > 0.5:
                raise SceneError("has a bevel that is thicker than the body is long", creature.start)
            return radii
    return radii / radii.max() * creature.thickness / 200


def _read_radii(obj: bpy.types.Object, scene: Any) -> NDArray[np.float64]:
    """Return the radius, in body lengths, that a bevel of depth 1 would have."""
    require_in_scene(obj, scene)
    if obj.type != "CURVE":
        raise SceneError("is not a curve, so it has no radius. Choose another Shape for the body", obj)
    with stand_in(obj, scene) as copy:
        # A ribbon's width shows the radius as Blender interpolates it, whatever the kind of spline.
        curve: Any = copy.data
        copy.modifiers.clear()
        curve.bevel_mode, curve.bevel_object, curve.bevel_depth, curve.extrude = "ROUND", None, 0, 1
        curve.bevel_factor_start, curve.bevel_factor_end, curve.use_fill_caps = 0, 1, False
        if curve.dimensions == "2D":
            curve.fill_mode = "NONE"
        evaluated = evaluate(copy, scene)
        rungs = to_world(vertices(evaluated.to_mesh()), evaluated.matrix_world).reshape(-1, 2, 3)
        evaluated.to_mesh_clear()
    line, radii = rungs.mean(axis=1), polyline.edge_lengths(rungs)[:, 0] / 2
    if not (radii.any() and np.isfinite(radii).all()):
        raise SceneError("has no radius. Give its points one with Alt S in Edit Mode", obj)
    return np.interp(np.linspace(0, 1, RADII), polyline.places(line), radii) / polyline.length(line)
