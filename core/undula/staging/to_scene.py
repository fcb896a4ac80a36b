"""The map from the engine's answer back to the scene."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..geometry import edge_frames, polyline
from ..geometry.arrays import Floats
from ..geometry.edge_angles import EdgeAngles, is_level, raise_up
from ..media import Medium
from ..problem import AnyPose
from ..timing import Timing
from .local_axes import LocalAxes
from .skeleton_axes import SkeletonAxes


@dataclass(frozen=True, eq=False)
class SceneMap:
    local_axes: LocalAxes | SkeletonAxes
    notes: list[str]
    relief: Floats  # local lines whose pitches and heights the motion takes on: at its keys, or else evenly spread
    first: AnyPose  # poses in the scene that the motion must have, to the last digit
    last: AnyPose = None
    periodic: bool = False
    timing: Timing | None = None
    times: tuple[float, ...] | None = None  # of the key poses, or of `places` on a path
    places: Floats | None = None
    stops: tuple[int, ...] = ()  # for each given key pose, which pose of `relief` it is
    medium: Medium | None = None
    travel: Floats | None = None  # of the centre of mass in a flight, in the scene

    def to_scene(self, poses: Floats, keys: tuple[int, ...] = ()) -> dict[str, Any]:
        """The fields of a motion that hold its poses."""
        if isinstance(axes := self.local_axes, SkeletonAxes):
            return axes.poses_to_scene(poses, self.first, self.last, self.travel)
        points = axes.to_scene(edge_frames.positions(poses) if axes.spatial else self._raised(poses, keys))
        for end, exact in ((-1, self.last), (0, self.first)):
            if exact is None:
                continue
            # Only rounding and merged points are mended: a failed attempt must not look as if it had arrived.
            if np.abs(points[end] - exact).max() <= 100 * polyline.DOUBLED * self.local_axes.scale:
                # Every pose that equals this end, so that standing still stays exactly still.
                alike = (points[:, 0, 0] == points[end, 0, 0]).nonzero()[0]
                points[alike[(points[alike] == points[end]).all(axis=(1, 2))]] = exact
        normals = axes.normals_to_scene(edge_frames.normals_in(poses)) if axes.spatial else None
        return {"points": points, "normals": normals}

    def _raised(self, flat: Floats, keys: tuple[int, ...]) -> Floats:
        steps = len(flat) - 1
        known = np.array([0, *keys, steps]) if keys else np.linspace(0, steps, len(self.relief))
        if is_level(self.relief):
            return raise_up(flat, None, _spread(self.relief[:, 0, 2:], known, steps)[:, 0])
        relief = EdgeAngles.of(self.relief)
        return raise_up(flat, _spread(relief.pitches, known, steps), _spread(relief.centre, known, steps)[:, 2])

    def key_steps(self, steps: int, passed: tuple[int, ...]) -> tuple[int, ...]:
        """The step of each given key pose, from those of the ones that the solver passed."""
        if len(passed) != len(self.relief) - 2:  # it failed, or there are none
            return ()
        return tuple((0, *passed, steps)[stop] for stop in self.stops)

    def marks(self, steps: int, keys: tuple[int, ...], heads: Floats | None) -> Floats:
        """Rows of a time that was asked for, and where the motion must then be. `heads` are places on the path."""
        if self.times is None or (heads is None and not keys):
            return np.zeros((0, 2))
        if heads is None or self.places is None:
            return np.column_stack([self.times, np.array(keys) / steps])
        # The head surges with each beat. Keeping it exactly on time would make the whole body judder.
        steady = polyline.blurred(heads, max(1, round(0.3 * steps / (heads[-1] - heads[0]))))
        # A start beside the path lengthens the way. What is not made up by the end would be a leap in the last frame.
        places = self.places + (steady[-1] - self.places[-1]) * np.array(self.times)
        passed = np.interp(places, np.maximum.accumulate(steady), np.linspace(0, 1, steps + 1))
        return np.column_stack([self.times, np.maximum.accumulate(passed)])  # or a wait could creep backwards


def _spread(rows: Floats, known: Floats, steps: int) -> Floats:
    """A row for each pose, blended linearly from those at the known steps."""
    return np.array([np.interp(np.arange(steps + 1.0), known, column) for column in rows.T]).T
