# SPDX-License-Identifier: GPL-3.0-or-later
"""Give a creature a skinned body. The names in `__all__` are part of the scripting API."""

from . import interface
from .binding import bind_mesh
from .generating import add_body, add_cat, add_ray

__all__ = ["add_body", "add_cat", "add_ray", "bind_mesh"]

CLASSES = interface.CLASSES
