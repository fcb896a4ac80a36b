"""A generated ray of 11 bones, and the problems that the benchmarks give it."""

from itertools import product

import numpy as np

import undula

from .judge.lines import Floats

SLIP = 0.02  # the drag along the skin, over that across it
BEND = 2e-3  # for a unit of cross-section
GAUSS = -(3**-0.5), 3**-0.5
# The length, width, thickness and range of each bone, from the trunk outwards.
TRUNK = 0.4, 0.2, 0.08
TAIL = (0.15, 0.14, 0.06, 15), (0.15, 0.08, 0.05, 20), (0.15, 0.04, 0.04, 25), (0.15, 0.02, 0.04, 30)
WING = (0.14, 0.36, 0.05, 35), (0.13, 0.26, 0.03, 30), (0.13, 0.14, 0.01, 30)


def skeleton(*, hinges: bool = False) -> undula.Skeleton:
    """One unit long, facing along +x. It has 30 joint angles, or 22 with `hinges` in its outer wings."""
    bones = [_box("trunk", None, np.zeros(3), np.array([-1.0, 0, 0]), TRUNK, mirror=0)]
    limbs = {
        "tail": (TAIL, [-0.4, 0, 0], [-1.0, 0, 0], 0),
        "left": (WING, [-0.18, 0.1, 0], [0, 1.0, 0], len(WING)),
        "right": (WING, [-0.18, -0.1, 0], [0, -1.0, 0], -len(WING)),
    }
    for limb, (parts, place, way, to_mirror) in limbs.items():
        parent, head = 0, np.array(place)
        for number, (*size, most) in enumerate(parts):
            joint = {"joint": "hinge", "axis": (1, 0, 0)} if hinges and to_mirror and number else {}
            more = {"range": most, "mirror": len(bones) + to_mirror, **joint}
            bones.append(_box(f"{limb} {number + 1}", parent, head, np.array(way), tuple(size), **more))
            parent, head = len(bones) - 1, bones[-1].tail
    return undula.Skeleton(bones, forward=(1, 0, 0), back=(0, 0, 1))


def _box(
    name: str, parent: int | None, head: Floats, way: Floats, size: tuple[float, ...], **more: object
) -> undula.Bone:
    """Its drag is that of its four long faces, by Gauss's rule."""
    length, width, thickness = size
    axes, drag = np.array([way, np.cross([0, 0, 1], way), [0, 0, 1]]), np.zeros((6, 6))
    for normal, side, along, across in product((1, 2), (-1, 1), GAUSS, GAUSS):
        shares = np.array([1 + along, side, across] if normal == 1 else [1 + along, across, side])
        to_point = np.c_[np.eye(3), np.cross((shares * size / 2) @ axes, np.eye(3))]
        law = SLIP * np.eye(3) + (1 - SLIP) * np.outer(axes[normal], axes[normal])
        drag += length * size[3 - normal] / 4 * to_point.T @ law @ to_point
    places = [(length / 2, across * (width - thickness) / 2, 0) for across in (-1, 0, 1)]
    balls = [(*(head + place @ axes), thickness / 2) for place in np.array(places)]
    bend = BEND * width * thickness
    return undula.Bone(name, parent, head, head + length * way, drag=drag, balls=balls, bend=bend, **more)  # type: ignore[arg-type]


def reach(body: undula.Skeleton, steps: int, move: tuple[float, ...] = (0.3, 0, 0), turn: float = 0) -> undula.Reach:
    return undula.Reach(body.rest, body.pose(move, turn=(0, 0, turn)), skeleton=body, steps=steps)


def gait(_: float) -> undula.Gait:
    body, look = skeleton(), undula.presets.SWIMMER
    return undula.Gait(body.rest, skeleton=body, model=look)


def path(lengths: float) -> undula.Follow:
    """It winds from side to side, and up and down."""
    along = np.linspace(0, 1.1 * lengths, round(20 * lengths))
    points = np.c_[along, 1 - np.cos(along / 2), 0.6 * np.cos(along / 3) - 0.6]
    points = points[np.r_[0, np.linalg.norm(np.diff(points, axis=0), axis=1).cumsum()] <= lengths + 1]
    return undula.Follow(points, 0.3, skeleton=skeleton(), model=undula.presets.SWIMMER)


def races() -> dict[str, undula.Problem]:
    cases: dict[str, undula.Problem] = {}
    for name, hinges in (("balls", False), ("hinges", True)):
        body = skeleton(hinges=hinges)
        cases[f"gait, {name}"] = undula.Gait(body.rest, (0.15, 0, 0), skeleton=body, steps=24)
        cases[f"reach, {name}"] = reach(body, 32, (0.15, 0, 0))
        cases[f"turn, {name}"] = reach(body, 32, (0.15, 0.05, -0.05), 20)
    return cases
