"""Notes on a solved motion: which wishes gave way, and to what."""
