"""Bodies among things that move: their distances, their contacts, and keeping clear."""
