"""A chain's material in a medium other than the model's drag."""

from dataclasses import replace

import numpy as np

from .. import media
from ..errors import InputError
from ..mechanics.laws import mobility
from ..model import Model, viscosity_of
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
    radius, ones = medium.radius / length, np.ones(len(material.drag))
    if len(ones) >= MOST_SPHERES:
        raise InputError("medium", f"puts a sphere on each of {len(ones) + 1} points, but the most is {MOST_SPHERES}")
    if not SMALLEST <= radius <= 1:
        cause = f"is {radius:.3g} body lengths, and must be from {SMALLEST:g} to 1; is it in the same unit?"
        raise InputError("medium.radius", cause)
    spheres = Spheres(radius, viscosity_of(model) * length**3)
    along, across = _resistances(len(ones) + 1, radius)
    return replace(material, drag=spheres.viscosity * across * ones, anisotropy=along / across * ones, spheres=spheres)


def _resistances(count: int, radius: float) -> tuple[float, float]:
    """Of an even row of spheres that moves along itself and across, at a viscosity of 1."""
    matrix = mobility(np.linspace([0, 0], [1, 0], count), radius)
    along, across = (float(np.linalg.solve(matrix[axis::2, axis::2], np.ones(count)).sum()) for axis in (0, 1))
    return along, across
