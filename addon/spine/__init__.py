# SPDX-License-Identifier: GPL-3.0-or-later
"""Read and key the bones between a head and a tail. The `rig` package has the buttons for it."""
