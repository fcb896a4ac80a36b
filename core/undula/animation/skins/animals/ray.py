"""A manta ray with its rig and weights. It faces -Y, has its back to +Z, and the middle of its length at the origin."""

from dataclasses import replace

import numpy as np
from scipy.interpolate import PchipInterpolator

from ....geometry.arrays import Floats, smooth_step
from .. import shells
from ..shells import Shell, Tissue
from .rigged import Animal, Bones, bead, chained, rod, rounded

# In lengths: x from the middle, then the places of the leading and the trailing edge, the half thickness, and the rise.
OUTLINE = np.array([
    (0.000, 0.062, 0.570, 0.046, 0.000),
    (0.030, 0.062, 0.560, 0.044, 0.000),
    (0.062, 0.066, 0.505, 0.038, 0.000),
    (0.095, 0.112, 0.492, 0.029, 0.000),
    (0.150, 0.148, 0.452, 0.020, 0.002),
    (0.250, 0.188, 0.392, 0.012, 0.006),
    (0.350, 0.238, 0.366, 0.007, 0.009),
    (0.440, 0.305, 0.368, 0.003, 0.008),
    (0.500, 0.385, 0.385, 0.000, 0.004),
])  # fmt: skip
WING = np.array([(0.075, 0.27), (0.17, 0.275), (0.265, 0.28), (0.36, 0.3), (0.5, 0.385)])  # its joints: x and place
SPINE = {"Hips": 0.38, "Tail.1": 0.53, "Tail.2": 0.68, "Tail.3": 0.83}  # the places of their heads
CHEST, NECK = 0.27, 0.15
EYE = 0.0065
RINGS, SIDES = 61, 36


def ray(length: float = 1.0) -> Animal:
    paired = [
        part
        for side in (1, -1)
        for part in (_lobe(side), bead((side * 0.075, 0.082, 0.004), (EYE, EYE, EYE), Tissue.IRIS))
    ]
    shell = shells.joined([_disc(), _tail(), _dorsal_fin(), *paired])
    weights = _weights(shell.vertices)
    shell = replace(shell, vertices=length * (shell.vertices - [0, 0.5, 0]))
    return Animal(_bones(length), shell, weights)


def _bones(length: float) -> Bones:
    def middle(*places: float) -> Floats:
        return np.outer(places, [0, 1, 0])

    wing = np.c_[WING, np.interp(WING[:, 0], OUTLINE[:, 0], OUTLINE[:, 4])]
    chains: list[tuple[str | None, list[str], Floats]] = [
        (None, ["Body"], middle(CHEST, NECK)),
        ("Body", ["Head"], middle(NECK, OUTLINE[0, 1])),
        ("Body", [*SPINE], middle(*SPINE.values(), 1)),
    ]
    for letter, side in (("L", 1), ("R", -1)):
        chains.append(("Body", [f"Wing.{number}.{letter}" for number in range(1, len(WING))], wing * [side, 1, 1]))
    return chained([(above, names, length * (joints - [0, 0.5, 0])) for above, names, joints in chains])


def _weights(vertices: Floats) -> Floats:
    """In the order of the bones. No vertex has more than four, which is what game engines take."""
    x, place = vertices[:, :1], vertices[:, 1:2]

    def chain(along: Floats, joints: Floats, blend: float) -> Floats:
        beyond = smooth_step((along - joints) / blend + 0.5)
        return -np.diff(beyond, append=0)

    left, right = (chain(side * x, WING[:-1, 0], 0.15) for side in (1, -1))
    trunk = 1 - (left + right).sum(axis=1, keepdims=True)
    middle = trunk * np.hstack([chain(-place, np.array([-NECK]), 0.1), chain(place, np.array([*SPINE.values()]), 0.15)])
    shares = np.hstack([trunk - middle.sum(axis=1, keepdims=True), middle, left, right])
    return rounded(shares)


def _disc() -> Shell:
    """The body and both wings, as aerofoils from tip to tip."""
    even = np.linspace(-1, 1, RINGS)
    x = OUTLINE[-1, 0] * even * (0.55 + 0.45 * np.abs(np.sin(np.pi * even / 2)))  # closer at the head
    leading, trailing, thickness, rise = PchipInterpolator(OUTLINE[:, 0], OUTLINE[:, 1:])(np.abs(x)).T[..., None]
    around = np.linspace(0, 2 * np.pi, SIDES, endpoint=False)
    chord = (1 - np.cos(around)) / 2
    heights = thickness * np.sin(around) * (1.1 - 0.75 * chord) * np.where(around < np.pi, 1.25, 0.85)
    grid = np.stack(np.broadcast_arrays(x[:, None], leading + (trailing - leading) * chord, rise + heights), axis=-1)
    is_mouth = (np.abs(x[1:] + x[:-1])[:, None] < 0.1) & (np.arange(SIDES) == SIDES - 1)
    shell = shells.closed(grid, grid[..., 1], Tissue.SKIN)
    # The paint runs from the spine over the back, and from the edge over the belly, each seen flat.
    corners = shell.vertices[np.concatenate(shell.faces)]
    is_belly = np.repeat(np.tile(around >= np.pi, RINGS - 1), [len(face) for face in shell.faces])
    out = np.abs(corners[:, 0]) / OUTLINE[-1, 0]
    down = np.where(is_belly, 0.995 - 0.28 * out, 0.53 * out)
    materials = np.where(is_mouth.ravel(), Tissue.PUPIL, shell.materials)
    return replace(shell, uvs=np.c_[corners[:, 1], 0.5 + down / 2], materials=materials)


def _tail() -> Shell:
    along = np.linspace(0, 1, 26)
    radii = np.pad(0.002 + 0.006 * (1 - along[1:-1]) + 0.014 * np.exp(-8 * along[1:-1]), 1)
    return rod(np.c_[0 * along, 0.47 + 0.53 * along, 0.003 * (1 - along)], radii, 0.8 * radii, Tissue.FIN, 8)


def _dorsal_fin() -> Shell:
    along = np.linspace(0, 1, 9)
    heights = np.interp(along, [0, 0.7, 0.85, 1], [0, 0.021, 0.014, 0])
    return rod(np.c_[0 * along, 0.46 + 0.075 * along, 0.008 + heights], heights / 6, heights, Tissue.FIN, 6)


def _lobe(side: int) -> Shell:
    """One of the two blades that flank the mouth."""
    angles = np.linspace(0, np.pi, 13)
    along, full = (1 - np.cos(angles)) / 2, np.sin(angles) ** 0.8
    line = np.c_[side * (0.067 - 0.02 * (1 - 1.3 * along) ** 2), 0.14 * along, -0.014 * (1 - along) ** 2]
    return rod(line, full * (0.004 + 0.013 * along), full * 0.016, Tissue.FIN)
