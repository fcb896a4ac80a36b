"""What all problems share."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import KW_ONLY, replace
from typing import Any, ClassVar, TypeAlias, get_args

import numpy as np

from .. import media
from ..checking import checks, poses
from ..checking.display import Array
from ..checking.fields import Checked, record
from ..errors import InputError
from ..geometry import plane, polyline
from ..geometry.arrays import Floats, read_only
from ..geometry.plane import Plane, find_plane
from ..limits import Limits
from ..media import Air, Friction, Medium
from ..meshes import Mesh
from ..model import Model, Preset, check_counts, check_look, check_look_in_air, in_medium, plain_model
from ..skeleton import Pose, Skeleton, kinematics, refusals
from ..skeleton.pose import or_points
from ..task import MOST_SOLVED_POINTS, MOST_STEPS, Space, most_steps
from ..terms import Constraint, Cost, term
from ..timing import Timing

FARTHEST = 1000  # body lengths
FARTHEST_ON_GROUND = 200  # the ground is sampled all along the way, at some megabytes for each length
MOST_TERMS = 1000
MOST_DRY_POINTS = 256  # all of which are solved for, at a cost that grows with their cube
ONLY_CHAINS = ("ground", "start_normals", "via_normals", "target_normals", "length", "points")
AnyPose: TypeAlias = Any  # a chain's points or a skeleton's Pose; a union would have every reader ask which


@record
class Problem(ABC):
    """What all problems share.

    `up` is the normal of the plane of motion; without it, the plane is found from the poses.
    Without `steps`, the solver picks how many. Without `limits` there are none, unless the model is a preset.

    With `space="3d"` the body may leave the plane, and `up` is the sky, +Z by default. A pose's roll is then given by
    its normals, which point out of its back: one for each edge or each point. Without them, or with a single one in
    place of `up`, the pose has no twist and its back is up on the whole.

    With a `ground`, the body crawls on it. `up` is then the sky too, and what is drawn is dropped along it.

    With a `skeleton`, each pose is a `Pose`, the body is in space, and its head is the skeleton's nose.

    The body moves in the model's drag, unless it has another `medium`. `terms` are a user's own costs and
    constraints.
    """

    kind: ClassVar[str]

    start: Checked[Array | Pose, AnyPose] = Checked(or_points(poses.body))
    _: KW_ONLY
    model: Checked[Model, Model] = Checked(checks.instance_of(Model), default=Model())
    up: Checked[Array | None, Floats | None] = Checked(checks.optional(checks.direction), default=None)
    steps: Checked[int | None, int | None] = Checked(checks.optional(checks.whole(2, MOST_STEPS)), default=None)
    limits: Checked[Limits | None, Limits | None] = Checked(checks.optional(checks.instance_of(Limits)), default=None)
    timing: Checked[Timing | None, Timing | None] = Checked(checks.optional(checks.instance_of(Timing)), default=None)
    space: Checked[Space, Space] = Checked(checks.one_of(*get_args(Space)), default="2d")
    start_normals: Checked[Array | None, Floats | None] = Checked(checks.optional(poses.normals), default=None)
    ground: Checked[Mesh | None, Mesh | None] = Checked(checks.optional(checks.instance_of(Mesh)), default=None)
    skeleton: Checked[Skeleton | None, Skeleton | None] = Checked(
        checks.optional(checks.instance_of(Skeleton)), default=None
    )
    medium: Checked[Medium | None, Medium | None] = Checked(media.medium, default=None)
    terms: Checked[Sequence[Cost | Constraint], tuple[Cost | Constraint, ...]] = Checked(
        checks.list_of(term, "term", indexed=True, most=MOST_TERMS), default=()
    )

    def __post_init__(self) -> None:
        vars(self)["model"], vars(self)["medium"] = in_medium(self.model, self.medium)
        if isinstance(preset := self.model, Preset):  # spelt out, so that a saved problem outlives changes to presets
            vars(self)["limits"] = self.limits or preset.limits
            vars(self)["model"] = plain_model(preset)
        if self._air:
            self._check_flight(self._air)
        count, parts = self._check_skeleton(self.skeleton) if self.skeleton else self._check_chain()
        media.check_planar(self.medium, has_skeleton=bool(self.skeleton), is_in_space=self.space == "3d")
        solved = count if isinstance(self.medium, Friction) else min(count, MOST_SOLVED_POINTS)
        if solved > MOST_DRY_POINTS:
            raise InputError("medium", f"is friction, which takes at most {MOST_DRY_POINTS} points, and not {count}")
        if self.steps is not None and self.steps > (most := most_steps(solved, spatial=self.space == "3d")):
            raise InputError("steps", f"{self.steps} is too many for a body of {parts}; the most is {most}")
        if self.terms:
            self._check_terms(count)
        self._check_normals("start_normals", self.start_normals, self.start)
        self._check_end()
        plane_of(self)  # refuses poses that share no plane

    @property
    def _air(self) -> Air | None:
        return media.air_of(self.medium)

    @property
    def normal(self) -> Floats:
        """The unit normal of the plane of motion: along `up`, or else as found from the poses."""
        return plane_of(self).normal

    @abstractmethod
    def _end(self) -> dict[str, Floats]:
        """Where the body must get to, from the start's head, under the key that asks for it."""

    @abstractmethod
    def _check_end(self) -> None: ...

    def _check_flight(self, air: Air) -> None:
        check_look_in_air(self.model)
        limits = self.limits or Limits()
        if self.ground is not None:
            raise InputError("ground", "cannot go with air: nothing touches a body in flight")
        if limits.obstacles:
            raise InputError("limits.obstacles", "cannot be avoided in air, where the body keeps to its parabola")
        if limits.head_first:
            raise InputError("limits.head_first", "cannot be kept in air, where the body keeps to its parabola")
        if self.timing:
            air._check_retiming()

    def _check_terms(self, count: int) -> None:
        for what, is_given in (("a skeleton", self.skeleton), ("air", self._air), ("a ground", self.ground)):
            if is_given:
                raise InputError("terms", f"cannot go with {what}; they are for a chain in a plane or in space")
        if count > MOST_SOLVED_POINTS:
            raise InputError("terms", f"take a body of at most {MOST_SOLVED_POINTS} points, and this one has {count}")

    def _check_chain(self) -> tuple[int, str]:
        """Returns the number of points, which limits the steps, and what a message calls them."""
        if self.model.stroke == "vertical" and self.up is None:
            vars(self)["space"] = "3d" if self.ground is None else "2d"
        if self.ground is not None and self.space == "3d":
            raise InputError("ground", 'cannot go with space "3d": a body either crawls on the ground or swims freely')
        self._check_kind("start", self.start)
        count = len(self.start)
        check_counts(replace(self.model, neutral=0) if self._air else self.model, count)
        self._check_radius(count)
        return count, f"{count} points"

    def _check_skeleton(self, skeleton: Skeleton) -> tuple[int, str]:
        """Returns as `_check_chain` does."""
        vars(self)["space"] = "3d"
        check_look(self.model)
        given = {key: getattr(self, key, None) for key in ONLY_CHAINS}
        given |= {f"limits.{key}": getattr(self.limits, key, None) for key in ("radius", "max_curvature", "fins")}
        for key, value in given.items():
            if value is not None and not (isinstance(value, tuple) and not value):
                raise InputError(key, "is only for a chain, and this body is a skeleton")
        (refusals.check_flyer if self._air else refusals.check_swimmer)(skeleton)
        self._check_kind("start", self.start)
        count = len(skeleton._layout.moving)
        return count + 1, f"{count} bones that move"

    def _check_kind(self, key: str, pose: AnyPose, index: int | None = None) -> None:
        """That a pose is one of this body."""
        if self.skeleton:
            refusals.check_pose(self.skeleton, key, pose, index)
        elif isinstance(pose, Pose):
            which = "" if index is None else f"pose {index + 1} "
            raise InputError(key, f"{which}is a skeleton's pose, but no skeleton is given", index)

    def _points(self, pose: AnyPose) -> Floats:
        """A line from head to tail that stands for a pose."""
        return kinematics.line(self.skeleton._layout, pose.position, pose.rotations) if self.skeleton else pose

    @property
    def _head(self) -> Floats:
        head: Floats = self._points(self.start)[0]
        return head

    @property
    def _length(self) -> float:
        return self.skeleton.length if self.skeleton else polyline.length(self.start)

    def _check_radius(self, count: int) -> None:
        limits = self.limits or Limits()
        limits._check_count(count)
        if limits.solid and limits.radius is None and self.model.thickness is None:
            raise InputError("limits.solid", "needs model.thickness, or limits.radius")

    def _check_normals(self, key: str, normals: Floats | None, pose: Floats | None, index: int | None = None) -> None:
        if normals is None:
            return
        self._check_spatial(key)
        if pose is None:
            raise InputError(key, "needs a pose to belong to", index)
        if len(normals) not in (1, len(pose) - 1, len(pose)):
            cause = f"has {len(normals)} normals, but takes one, or one per edge ({len(pose) - 1}) or per point"
            raise InputError(key, cause, index)

    def _check_spatial(self, key: str) -> None:
        if self.space != "3d":
            raise InputError(key, 'has no meaning in the plane; set space to "3d"')

    def _check_distance(self, key: str, shift: Floats, index: int | None = None) -> None:
        distance = np.linalg.norm(shift) / self._length
        most, where = (FARTHEST, "") if self.ground is None else (FARTHEST_ON_GROUND, " on a ground")
        if distance > most:
            raise InputError(key, f"is a trip of {distance:.4g} body lengths; the most{where} is {most}", index)


def plane_of(problem: Problem) -> Plane:
    if problem.space == "3d" or problem.ground is not None:
        return Plane(read_only(plane.Z if problem.up is None else plane.unit(problem.up)), ())
    clouds = {"start": problem.start - problem.start[0], **problem._end()}
    return find_plane(clouds, polyline.length(problem.start), problem.up)
