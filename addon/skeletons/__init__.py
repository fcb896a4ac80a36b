# SPDX-License-Identifier: GPL-3.0-or-later
"""A whole rig and its skin, read as the library's `Skeleton`."""

from ..settings.skeleton import scanners
from . import reading


def register() -> None:
    scanners.append(reading.refresh)


def unregister() -> None:
    scanners.remove(reading.refresh)
