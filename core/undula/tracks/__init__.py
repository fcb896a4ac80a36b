"""Tracked animals: a reader gives a `Recording`, mending makes it a `Track`, and that is lifted, fitted, compared."""
