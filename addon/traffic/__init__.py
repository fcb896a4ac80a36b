# SPDX-License-Identifier: GPL-3.0-or-later
"""Things that move: which objects may, where their surfaces are in each frame, and where creatures touch."""
