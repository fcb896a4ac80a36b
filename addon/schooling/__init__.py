# SPDX-License-Identifier: GPL-3.0-or-later
"""From a creature to the library's `School`, and from its motions to keyed copies of the creature's rig.

That rig is the school's *model*. It is hidden, and the members share its mesh and its bones.
"""
