"""From an armature's bones, skin and poses to what a `Skeleton` and its problems are made of."""
