"""From a problem in the scene to a task for the solvers, and from their poses back to the scene."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import polyline
from .arrays import Floats
from .chain import Chain, lay_flat, raise_up
from .checks import shown
from .errors import InputError
from .fitting import SLIGHT, fit_target
from .model import Model
from .placement import Placement
from .plane import Plane, find_plane
from .problem import Displacement, Gait, Maneuver, Problem, Reach, plane_of
from .task import GaitTask, ManeuverTask, Material, ReachTask, Task

ROUNDING = 1e-9  # body lengths
AHEAD = np.array([-1.0, 0, 0])  # local x runs from head to tail


@dataclass(frozen=True, eq=False)
class Stage:
    """The way back from the solvers' plane."""

    placement: Placement
    notes: list[str]
    relief: Floats  # local poses, evenly spread over time, whose pitches and heights the motion takes on
    first: Floats | None  # poses in the scene that the motion must have, to the last digit
    last: Floats | None = None
    periodic: bool = False

    def to_scene(self, flat: Floats) -> Floats:
        relief = Chain.of(self.relief)
        pitches, heights = _spread(relief.pitches, len(flat)), _spread(relief.centre, len(flat))[:, 2]
        points = self.placement.to_scene(raise_up(flat, pitches, heights))
        for end, exact in ((0, self.first), (-1, self.last)):
            if exact is None:
                continue
            # Only rounding and merged points are mended: a failed attempt must not look as if it had arrived.
            if np.abs(points[end] - exact).max() <= 100 * polyline.DOUBLED * self.placement.scale:
                # Every pose that equals this end, so that standing still stays exactly still.
                points[(points == points[end]).all(axis=(1, 2))] = exact
        return points


def stage_problem(problem: Problem) -> tuple[Task, Stage]:
    if isinstance(problem, Reach):
        return _stage_reach(problem)
    if isinstance(problem, Gait):
        given, stage = _stage_displacement(problem, periodic=True)
        return GaitTask(**given, pin=problem.pin, open_stride=problem.move is None), stage
    if isinstance(problem, Maneuver):
        given, stage = _stage_displacement(problem, periodic=False)
        if abs(problem.turn) > 180:
            same = math.remainder(problem.turn, 360)
            stage.notes.append(
                f"A maneuver's turn says only where it ends, so {problem.turn:g}° is taken as {same:g}°."
            )
        return ManeuverTask(**given), stage
    raise InputError("problem", f"must be a Reach, a Gait or a Maneuver, not {shown(problem)}")


def stage_shapes(shapes: Floats, model: Model, up: Floats | None) -> tuple[Floats, Material, Stage]:
    """Shapes in the plane, for a lift. Where the later ones were in the scene does not matter."""
    centred = shapes - polyline.centre(shapes)[:, None]
    plane = find_plane({"shapes": centred.reshape(-1, 3)}, polyline.length(shapes[0]), up)
    placement, notes = _place(shapes[0], plane)
    local = placement.vector_to_local(centred[:, placement.kept])
    local -= polyline.centre(local)[:, None]
    flat, material = flatten("shapes", local), placement.material(model)
    lengths = polyline.edge_lengths(flat)
    if (np.abs(lengths - lengths[0]) @ material.rigid).max() >= SLIGHT:
        notes.append("Rigid edges change length in the given shapes, and were held at their lengths in the first.")
    return flat, material, Stage(placement, notes, local, first=shapes[0])


def stage_gaits(gaits: list[Floats], model: Model, up: Floats) -> tuple[list[Floats], Material, Stage]:
    """Gaits in the plane of the first."""
    first = gaits[0][0]
    placement, notes = _place(first, find_plane({"gaits": first - first[0]}, polyline.length(first), up))
    material, flat = placement.material(model), []
    for place, gait in enumerate(gaits, 1):
        if gait.shape[1] != len(first):
            raise InputError("gaits", f"gait {place} has {gait.shape[1]} points, but the first has {len(first)}")
        local = placement.to_local(gait[:, placement.kept])
        if np.ptp(local[..., 2]) > 1e-6:
            raise InputError("gaits", f"gait {place} is not flat in a plane parallel to the first one's")
        flat.append(flatten("gaits", local))
        lengths = polyline.edge_lengths(np.stack([flat[0][0], flat[-1][0]]))
        if np.abs(lengths[1] - lengths[0]) @ material.rigid > 1e-6:
            raise InputError("gaits", f"gait {place} has other edge lengths than the first, and the body is rigid")
    return flat, material, Stage(placement, notes, placement.to_local(gaits[0][:1, placement.kept]), first)


def flatten(key: str, local: Floats) -> Floats:
    """A sequence of local poses in the plane, provided that none of their edges has collapsed."""
    collapsed = np.argwhere(~(polyline.edge_lengths(local) > ROUNDING))
    if len(collapsed):
        raise InputError(key, f"pose {collapsed[0, 0] + 1} has doubled points where the start has none")
    return lay_flat(local)


def _stage_reach(problem: Reach) -> tuple[Task, Stage]:
    placement, notes = _place(problem.start, plane_of(problem))
    start, material = placement.to_local(problem.start[placement.kept]), placement.material(problem.model)
    kept = polyline.distinct(problem.target)
    drawn = placement.to_local(problem.target[kept])
    target, fit_notes = fit_target(drawn, start, material.rigid)

    last = None
    if target.shape == drawn.shape and np.abs(target - drawn).max() <= ROUNDING:
        target = drawn
        same_doubles = np.array_equal(kept, placement.kept)
        last = problem.target if same_doubles else problem.target[kept][placement.kept.cumsum() - 1]
    task = ReachTask(start=lay_flat(start), target=lay_flat(target), material=material, steps=problem.steps)
    return task, Stage(placement, notes + fit_notes, np.stack([start, target]), problem.start, last)


def _stage_displacement(problem: Displacement, *, periodic: bool) -> tuple[dict[str, Any], Stage]:
    placement, notes = _place(problem.start, plane_of(problem))
    start = placement.to_local(problem.start[placement.kept])
    move = AHEAD if problem.move is None else placement.vector_to_local(problem.move)
    given = {
        "start": lay_flat(start),
        "move": move[:2],
        "turn": math.radians(problem.turn),
        "material": placement.material(problem.model),
        "steps": problem.steps,
    }
    first = None if periodic else problem.start
    return given, Stage(placement, notes, np.stack([start, start + move]), first, periodic=periodic)


def _place(start: Floats, plane: Plane) -> tuple[Placement, list[str]]:
    placement, notes = Placement.of(start, plane.normal), list(plane.notes)
    if doubles := np.count_nonzero(~placement.kept):
        notes.append(f"Doubled points were merged: the body was solved with {len(start) - doubles} points.")
    return placement, notes


def _spread(rows: Floats, count: int) -> Floats:
    """`count` rows, blended linearly from the given ones."""
    known, wanted = np.linspace(0, 1, len(rows)), np.linspace(0, 1, count)
    return np.stack([np.interp(wanted, known, column) for column in rows.T], axis=-1)
