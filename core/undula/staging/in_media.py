"""A chain's material in a medium other than the model's drag."""

from dataclasses import replace

import numpy as np

from .. import media
from ..task import Friction, Load, Material


def material_in(medium: media.Medium | None, material: Material, length: float) -> Material:
    """`length` is the body's, in scene units."""
    if load := media.load_of(medium):
        material = replace(material, load=Load(load.amplitude, load.offset))
    if isinstance(medium, media.Spheres):
        return replace(material, spheres=medium.radius / length)
    if isinstance(medium, media.Friction):
        drag = medium.forward * medium.sideways  # with which sliding along itself costs the same
        anisotropy = np.full(len(material.drag), min(medium.forward / medium.sideways, 1))
        friction = Friction(medium.forward / drag, medium.backward / drag, medium.sideways / drag)
        return replace(material, drag=drag * material.drag, anisotropy=anisotropy, friction=friction)
    return material
