# SPDX-License-Identifier: GPL-3.0-or-later
"""Bring a tracked animal into the scene."""

from .adding import add_track
from .interface import CLASSES, register, unregister

__all__ = ["CLASSES", "add_track", "register", "unregister"]
