"""What a body pushes against."""

from typing import Any

from ..checking.checks import shown
from ..errors import InputError
from .air import Air
from .resisting import Drag, Friction, Load, Spheres

__all__ = ["KINDS", "Air", "Drag", "Friction", "Load", "Medium", "Spheres"]

Medium = Drag | Friction | Spheres | Air
KINDS: dict[str, type[Medium]] = {each.kind: each for each in (Drag, Friction, Spheres, Air)}


def medium(key: str, value: Any) -> Medium | None:
    if value is None or isinstance(value, Medium):
        return value
    raise InputError(key, f"must be an undula.Drag, Friction, Spheres or Air, not {shown(value)}")


def air_of(medium: Medium | None) -> Air | None:
    return medium if isinstance(medium, Air) else None


def load_of(medium: Medium | None) -> Load | None:
    return medium.load if isinstance(medium, Drag | Friction) else None


def check_planar(medium: Medium | None, *, has_skeleton: bool, is_in_space: bool) -> None:
    if medium and not isinstance(medium, Air) and (has_skeleton or is_in_space):
        name = "a load" if isinstance(medium, Drag) else medium.kind
        where = "a skeleton" if has_skeleton else 'space "3d"'
        raise InputError("medium", f"has {name}, which only a chain in a plane can take, and not {where}")
