"""How each preset's body is formed and painted. Colours are sRGB.

Lengths are in body lengths, places run from 0 at the snout to 1, and angles are in degrees up from the belly.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...geometry.arrays import Floats, smooth_step
from .shells import Tissue

Colour = tuple[float, float, float]
WIDTH, HEIGHT = 2048, 256
HEAD = 0.085  # of the length, which the body's pattern leaves free


@dataclass(frozen=True)
class Eyes:
    place: float | None = None  # by default it goes by the body's thickness
    size: float = 0.36  # of the head's half width there
    angle: float = 126
    sunk: float = 0.3  # of its radius
    iris: Colour = (0.95, 0.76, 0.26)
    ahead: float = 0.0  # turns the pupil level and forward, so that a head which looks at the camera shows it


@dataclass(frozen=True)
class Mouth:
    """One that has its `front` behind the snout lies under the head, as a shark's does."""

    corner: float
    angle: float = 90  # of its corners
    front: float = 0.0
    teeth: bool = False

    def angles(self, places: Floats) -> Floats:
        """The lip's angle in radians. Behind the corner it eases back to the flank."""
        along: Floats = (places - self.front) / (self.corner - self.front)
        arch = np.sqrt(1 - (1 - along.clip(0.01, 1)) ** 2) if self.front else 1
        return np.radians(self.angle * arch + (90 - self.angle) * smooth_step(along - 1.0))


@dataclass(frozen=True)
class Fin:
    """Its root runs from `front` to `back`. It has a twin, unless it is on the back or the belly."""

    front: float
    back: float
    tip: float
    span: float
    angle: float
    hook: float = 2.0  # the higher, the later its trailing edge turns to the tip

    @property
    def sides(self) -> tuple[int, ...]:
        return (-1, 1) if self.angle % 180 else (1,)


@dataclass(frozen=True)
class Look:
    """`heights` are over the body's width, from head to tail. A body that `crawls` has its belly on one level."""

    back: Colour
    belly: Colour
    dark: Colour
    bright: Colour
    pattern: Literal["diamonds", "bands", "rings", "spots", "gills", "pleats", "shoulders", "tabby", "none"] = "none"
    heights: tuple[float, ...] = (1.0,)
    scales: bool = False
    eyes: Eyes | None = None
    mouth: Mouth | None = None
    crawls: bool = False
    ridge: float = 0.0  # the height of a ribbon fin round the rear, in greatest radii
    fins: tuple[Fin, ...] = ()
    trunk: float = 1.0  # where it ends, in the fork of a tail fin


_SERPENT = (0.62, 0.68, 0.85, *[0.95] * 14)
_PLAIN = Look((0.3, 0.55, 0.62), (0.8, 0.88, 0.88), (0.2, 0.42, 0.5), (1, 1, 1), "rings", eyes=Eyes())
_BLACK = (0.06, 0.07, 0.08)
LOOKS = {
    "snake": Look(
        (0.24, 0.58, 0.27), (0.9, 0.9, 0.6), (0.04, 0.2, 0.12), (0.98, 0.84, 0.3), "diamonds", _SERPENT,
        scales=True, eyes=Eyes(ahead=0.7), mouth=Mouth(0.048, 81), crawls=True,
    ),
    "sand_swimmer": Look(
        (0.95, 0.87, 0.62), (0.98, 0.95, 0.85), (0.13, 0.09, 0.07), (0.9, 0.35, 0.12), "bands", _SERPENT,
        scales=True, eyes=Eyes(ahead=0.7), mouth=Mouth(0.036, 81), crawls=True,
    ),
    "sidewinder": Look(
        (0.8, 0.68, 0.5), (0.96, 0.92, 0.82), (0.3, 0.19, 0.11), (0.62, 0.42, 0.24), "diamonds", _SERPENT,
        scales=True, eyes=Eyes(ahead=0.7), mouth=Mouth(0.048, 81), crawls=True,
    ),
    "eel": Look(
        (0.25, 0.29, 0.17), (0.85, 0.82, 0.6), (0.1, 0.13, 0.09), (1, 1, 1), heights=(0.8, 1.05, 1.15, 1.2, 1.3, 1.6),
        eyes=Eyes(size=0.28, angle=120), mouth=Mouth(0.045, 81), ridge=0.75,
        fins=(Fin(0.11, 0.128, 0.155, 0.016, 48, 1),),
    ),
    "fish": Look(
        (0.36, 0.47, 0.4), (0.92, 0.93, 0.9), (0.1, 0.17, 0.15), (0.9, 0.5, 0.5), "spots",
        (1.3, 1.55, 1.75, 1.9, 1.95, 1.95, 1.95, 2.0, 2.4, 3.2, 3.2), trunk=0.93,
        eyes=Eyes(0.075, 0.48, 108, 0.62, (0.9, 0.85, 0.6)), mouth=Mouth(0.075, 72),
        fins=(
            Fin(0.34, 0.52, 0.47, 0.105, 180), Fin(0.69, 0.73, 0.755, 0.035, 180), Fin(0.63, 0.73, 0.735, 0.085, 0),
            Fin(0.21, 0.26, 0.34, 0.095, 58, 1), Fin(0.44, 0.49, 0.55, 0.06, 25, 1),
            Fin(0.8, 0.94, 1, 0.145, 180, 1), Fin(0.8, 0.94, 1, 0.145, 0, 1),
        ),
    ),
    "shark": Look(
        (0.4, 0.47, 0.54), (0.95, 0.95, 0.93), (0.15, 0.19, 0.24), (1, 1, 1), "gills",
        (0.7, 0.85, 1.05, 1.15, 1.18, 1.18, 1.15, 1.1, 1.1, 1.3, 1.3), trunk=0.91,
        eyes=Eyes(0.075, 0.22, 105, 0.55, _BLACK), mouth=Mouth(0.14, 66, 0.065, teeth=True),
        fins=(
            Fin(0.32, 0.46, 0.475, 0.125, 180, 3), Fin(0.68, 0.72, 0.74, 0.03, 180), Fin(0.7, 0.74, 0.76, 0.028, 0),
            Fin(0.24, 0.34, 0.4, 0.16, 64), Fin(0.55, 0.61, 0.635, 0.045, 40),
            Fin(0.81, 0.915, 1, 0.175, 180, 1.3), Fin(0.82, 0.915, 0.95, 0.11, 0, 1.3),
        ),
    ),
    "whale": Look(
        (0.25, 0.32, 0.42), (0.86, 0.88, 0.9), (0.11, 0.15, 0.22), (1, 1, 1), "pleats",
        (0.7, 0.85, 0.98, 1.03, 1.05, 1.08, 1.15, 1.3, 1.5, 1.0, 0.6), trunk=0.95,
        eyes=Eyes(0.19, 0.12, 92, 0.5, _BLACK), mouth=Mouth(0.17, 84),
        fins=(
            Fin(0.57, 0.67, 0.685, 0.05, 180, 3), Fin(0.25, 0.32, 0.42, 0.17, 60, 1.2),
            Fin(0.84, 0.955, 1, 0.17, 90, 2.5),
        ),
    ),
    "ray": Look((0.13, 0.18, 0.26), (0.93, 0.95, 0.96), _BLACK, (0.82, 0.87, 0.9), "shoulders", eyes=Eyes(iris=_BLACK)),
    "cat": Look(
        (0.88, 0.55, 0.25), (0.97, 0.95, 0.9), (0.6, 0.28, 0.1), (1, 1, 1), "tabby", eyes=Eyes(iris=(0.6, 0.78, 0.3)),
    ),
    "nematode": Look((0.87, 0.76, 0.62), (0.95, 0.9, 0.8), (0.7, 0.55, 0.42), (1, 1, 1), "rings", crawls=True),
    "sperm": Look((0.82, 0.86, 0.92), (0.9, 0.92, 0.95), (0.62, 0.68, 0.82), (1, 1, 1), heights=(0.6, *[1.0] * 6)),
}  # fmt: skip


def look_of(preset: str) -> Look:
    return LOOKS.get(preset, _PLAIN)


def colour(look: Look, tissue: Tissue) -> Colour:
    own = {Tissue.IRIS: (look.eyes or Eyes()).iris, Tissue.PUPIL: _BLACK}
    return (own | {Tissue.MOUTH: (0.72, 0.3, 0.34), Tissue.TOOTH: (0.97, 0.96, 0.9)}).get(tissue, look.back)


def paint(look: Look) -> Floats:
    """The skin's pixels (rows, columns, 3): head to tail across, and from the belly over the back to the belly."""
    along, around = np.meshgrid((np.arange(WIDTH) + 0.5) / WIDTH, (np.arange(HEIGHT) + 0.5) / HEIGHT)
    down = 2 * np.abs(around - 0.5)  # 0 on the spine, 1 under the belly
    pixels = np.tile(np.array(look.back), (HEIGHT, WIDTH, 1))

    def coat(colour: Colour, inside: Floats, softness: float, strength: float = 1.0) -> None:
        cover = strength * (0.5 + inside / softness).clip(0, 1)
        pixels[:] += cover[..., None] * (np.array(colour) - pixels)

    coat(look.dark, 0.15 - down, 0.5, 0.35)
    behind = (along - HEAD) / (1 - HEAD)
    if look.pattern == "diamonds":
        beat = 2 * np.abs(behind * 19 % 1 - 0.5)
        diamond = np.where(behind > 0, beat + down / 0.42, 9)
        coat(look.dark, 1.05 - diamond, 0.06)
        coat(look.bright, 0.62 - diamond, 0.06)
        coat(look.dark, 0.2 - diamond, 0.06)
        coat(look.bright, np.where(behind > 0, 1 - np.hypot((1 - beat) / 0.2, (down - 0.36) / 0.06), -9), 0.3, 0.8)
        coat(look.dark, np.where(behind < 0, 0.045 - np.abs(down - 5.5 * (along - 0.032)), -9), 0.03)
    elif look.pattern == "bands":
        beat = 2 * np.abs(behind * 20 % 1 - 0.5)
        coat(look.dark, np.where(behind > -0.04, 0.36 - beat, -9), 0.06)
        coat(look.bright, np.where(behind > 0, 1 - np.hypot((1 - beat) / 0.36, down / 0.4), -9), 0.15)
    elif look.pattern == "rings":
        coat(look.dark, np.cos(2 * np.pi * 40 * along) - 0.7, 0.6, 0.5)
    elif look.pattern == "tabby":
        stripes = np.cos(2 * np.pi * (19 * along + 0.1 * np.sin(22 * down + 40 * along) * (along < 0.6)))
        stripes -= 9 * down**3 * (along < 0.6)
        coat(look.dark, np.where(along > 0.08, stripes, -9), 0.5, 0.85)
    elif look.pattern == "spots":
        coat(look.bright, np.where(along > 0.19, 0.04 - np.abs(down - 0.5), -9), 0.16, 0.7)
        for x, y, size in np.random.default_rng(0).uniform((0.2, 0.03, 0.002), (0.9, 0.45, 0.005), (70, 3)):
            near = slice(int((x - 0.01) * WIDTH), int((x + 0.01) * WIDTH))
            pixels[:, near][np.hypot(along[:, near] - x, 0.25 * (down[:, near] - y)) < size] = look.dark
    coat(look.belly, down - 0.62, 0.16)
    if look.pattern == "spots":  # the edge of the gill cover
        edge = 0.0015 - np.abs(along - 0.19 + 0.45 * (down - 0.55) ** 2)
        coat(look.dark, np.where(np.abs(down - 0.55) < 0.33, edge, -9), 0.003, 0.7)
    elif look.pattern == "gills":
        slits = (along - 0.175 + 0.15 * (down - 0.5) ** 2) / 0.013
        is_gill = (np.abs(slits - 2.5) < 2.5) & (np.abs(down - 0.5) < 0.13)
        coat(look.dark, np.where(is_gill, 0.1 - np.abs(slits % 1 - 0.5), -9), 0.1)
    elif look.pattern == "pleats":
        coat(look.dark, np.where((down > 0.64) & (along < 0.45), np.cos(2 * np.pi * 20 * down) - 0.6, -9), 0.6, 0.5)
    elif look.pattern == "shoulders":  # a ray's back and belly are each seen flat; see animals/ray.py
        front, rear = along - 0.085 - 0.25 * down, 0.2 + 0.03 * np.cos(16 * down) - along
        coat(
            look.bright,
            np.minimum(np.minimum(front, rear), down - 0.012 - 1.6 * (along - 0.15) ** 2 - 0.2 * along + 0.01),
            0.014,
            0.9,
        )
        coat(look.bright, np.where(down < 0.55, down - 0.46, -9), 0.14, 0.55)
        slits = (along - 0.135 + 6 * (down - 0.97) ** 2) / 0.019
        is_gill = (np.abs(slits - 2.5) < 2.5) & (np.abs(down - 0.966 - 0.002 * slits) < 0.013)
        coat(look.dark, np.where(is_gill, 0.09 - np.abs(slits % 1 - 0.5), -9), 0.1, 0.8)
    if look.scales:
        lattice = np.minimum((along * 170 + around * 20) % 1, (along * 170 - around * 20) % 1)
        plates = along * 128 % 1
        pixels *= (0.8 + 0.2 * (np.where(down > 0.72, plates, lattice) / 0.3).clip(0, 1))[..., None]
    if mouth := look.mouth:
        lips = 1 - mouth.angles(along[0]) / np.pi
        is_mouth = (mouth.front <= along) & (along < mouth.corner)
        coat(look.dark, np.where(is_mouth, 0.012 - np.abs(down - lips), -9), 0.012)
    return pixels
