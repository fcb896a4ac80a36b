# SPDX-License-Identifier: GPL-3.0-or-later
"""Fix This Jump: correct the frames between take-off and landing, and leave the rest of the user's curves alone."""
