"""A chain's material in a medium other than the model's drag."""

from dataclasses import replace

import numpy as np

from .. import media
from ..errors import InputError
from ..task import Friction, Load, Material, Spheres


def material_in(medium: media.Medium | None, material: Material, length: float) -> Material:
    """`length` is the body's, in scene units."""
    if load := media.load_of(medium):
        material = replace(material, load=Load(load.amplitude, load.offset))
    if isinstance(medium, media.Spheres):
        return _with_spheres(material, medium.radius / length, length)
    if isinstance(medium, media.Friction):
        drag = medium.forward * medium.sideways  # with which sliding along itself costs the same
        anisotropy = np.full(len(material.drag), min(medium.forward / medium.sideways, 1))
        friction = Friction(medium.forward / drag, medium.backward / drag, medium.sideways / drag)
        return replace(material, drag=drag * material.drag, anisotropy=anisotropy, friction=friction)
    return material


def _with_spheres(material: Material, radius: float, length: float) -> Material:
    """The model's `drag` is the viscosity, and the fluid's dissipation is in scene units."""
    if np.ptp(material.drag):
        raise InputError("model.drag", "is the viscosity around spheres, so it must be one value and not one per edge")
    spheres, ones = Spheres(radius, float(material.drag[0]) * length**3), np.ones(len(material.drag))
    along, across = _resistances(len(ones) + 1, radius)
    drag = 6 * np.pi * spheres.viscosity * radius * across
    return replace(material, drag=drag * ones, anisotropy=along / across * ones, spheres=spheres)


def _resistances(count: int, radius: float) -> tuple[float, float]:
    """Of an even row of spheres that moves along itself and across, over that of one sphere."""
    places = np.linspace(0, 1 / radius, count)
    apart = np.abs(places - places[:, None])
    far = 1 / apart.clip(2)
    along = np.where(apart < 2, 1 - 3 / 16 * apart, 1.5 * far - far**3)
    across = np.where(apart < 2, 1 - 9 / 32 * apart, 0.75 * far + 0.5 * far**3)
    return float(np.linalg.solve(along, np.ones(count)).sum()), float(np.linalg.solve(across, np.ones(count)).sum())
