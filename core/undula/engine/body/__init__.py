"""Which kind of body a material makes."""

from ...geometry.arrays import Floats
from ...task import Material
from .base import Body
from .planar import PlanarBody
from .spatial import SpatialBody
from .tree import TreeBody


def body_of(start: Floats, material: Material) -> Body:
    if material.tree:
        return TreeBody(material, material.tree)
    return (SpatialBody if material.spatial else PlanarBody)(start, material)
