"""The example's ray, and the problems that the benchmarks give it."""

from dataclasses import replace

import numpy as np

import undula
from undula.animation.skins.animals.ray import ray

AHEAD = np.array([[0.0, -1, 0], [1, 0, 0], [0, 0, 1]])  # where it faces, its left and its back


def skeleton(*, hinges: bool = False) -> undula.Skeleton:
    """One unit long, with 33 joint angles. `hinges` in its outer wings leave 25."""
    made = ray(1.0)
    found = undula.Skeleton.from_skin(made.bones, made.vertices, made.triangles, made.weights)
    bones = [_hinged(bone) if hinges and bone.name.startswith(("Wing.3", "Wing.4")) else bone for bone in found.bones]
    return undula.Skeleton(bones, forward=found.forward, back=found.back)


def _hinged(bone: undula.Bone) -> undula.Bone:
    bend = float(np.mean(bone.bend))
    return replace(bone, joint="hinge", axis=AHEAD[0], axes=None, limits=(-25, 25), bend=bend)


def reach(body: undula.Skeleton, steps: int, move: tuple[float, ...] = (0.3, 0, 0), turn: float = 0) -> undula.Reach:
    target = body.pose(body.rest.position + np.array(move) @ AHEAD, turn=(0, 0, turn))
    return undula.Reach(body.rest, target, skeleton=body, steps=steps)


def stroke(body: undula.Skeleton, steps: int, stride: float = 0.4) -> undula.Gait:
    return undula.Gait(body.rest, stride * AHEAD[0], skeleton=body, steps=steps)


def races() -> dict[str, undula.Problem]:
    cases: dict[str, undula.Problem] = {}
    for name, body in (("balls", skeleton()), ("hinges", skeleton(hinges=True))):
        cases[f"gait, {name}"] = stroke(body, 24)
        cases[f"reach, {name}"] = reach(body, 32)
        cases[f"turn, {name}"] = reach(body, 32, (0.3, 0.05, -0.05), 15)
    return cases


def gait(_: float) -> undula.Gait:
    """With the ready look, at its best stride."""
    body = skeleton()
    return undula.Gait(body.rest, skeleton=body, model=undula.presets.SWIMMER)


def path(lengths: float) -> undula.Follow:
    """With the ready look. It winds from side to side, and up and down."""
    along = np.linspace(0, lengths + 1, round(20 * lengths))
    points = np.c_[along, 1 - np.cos(along / 2), 0.6 * np.cos(along / 3) - 0.6] @ AHEAD
    points = points[np.r_[0, np.linalg.norm(np.diff(points, axis=0), axis=1).cumsum()] <= lengths + 1]
    return undula.Follow(points, 0.3, skeleton=skeleton(), model=undula.presets.SWIMMER)
