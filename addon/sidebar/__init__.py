# SPDX-License-Identifier: GPL-3.0-or-later
"""The sidebar: Solve at the top, and below it one sub-panel for each step of the work.

A feature draws its own controls, in a function `draw(layout, context, creature)`. This folder only places them.
"""

from . import advanced, bones, main, plot, steps, tempo

CLASSES = (*tempo.CLASSES, *bones.CLASSES, *main.CLASSES, *steps.CLASSES, *advanced.CLASSES)

register, unregister = plot.register, plot.unregister
