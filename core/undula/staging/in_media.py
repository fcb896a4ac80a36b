"""A chain's material in a medium other than the model's drag."""

from dataclasses import replace

import numpy as np

from .. import media
from ..errors import InputError
from ..model import Model
from ..task import Friction, Load, Material, Spheres
from .local_axes import LocalAxes
from .skeleton_axes import SkeletonAxes

MOST_SPHERES = 256  # a step's work grows with their cube
SMALLEST = 1e-4  # body lengths; smaller spheres hardly feel each other


def material_in(medium: media.Medium | None, model: Model, local_axes: LocalAxes | SkeletonAxes) -> Material:
    material = local_axes.material(model)
    if load := media.load_of(medium):
        material = replace(material, load=Load(load.amplitude, load.offset))
    if isinstance(medium, media.Spheres):
        return _with_spheres(material, medium, model, local_axes.scale)
    if isinstance(medium, media.Friction):
        drag = medium.forward * medium.sideways  # with which sliding along itself costs the same
        anisotropy = np.full(len(material.drag), min(medium.forward / medium.sideways, 1))
        friction = Friction(medium.forward / drag, medium.backward / drag, medium.sideways / drag)
        return replace(material, drag=drag * material.drag, anisotropy=anisotropy, friction=friction)
    return material


def _with_spheres(material: Material, medium: media.Spheres, model: Model, length: float) -> Material:
    """The model's `drag` is the viscosity, and the fluid's dissipation is in scene units."""
    if np.ptp(model.drag):
        raise InputError("model.drag", "is the viscosity around spheres, so it must be one value and not one per edge")
    radius, ones = medium.radius / length, np.ones(len(material.drag))
    if len(ones) >= MOST_SPHERES:
        raise InputError("medium", f"puts a sphere on each of {len(ones) + 1} points, but the most is {MOST_SPHERES}")
    if not SMALLEST <= radius <= 1:
        cause = f"is {radius:.3g} body lengths, and must be from {SMALLEST:g} to 1; is it in the same unit?"
        raise InputError("medium.radius", cause)
    spheres = Spheres(radius, float(np.max(model.drag)) * length**3)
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
