# SPDX-License-Identifier: GPL-3.0-or-later
"""A whole rig and its skin, read as the library's `Skeleton`."""
