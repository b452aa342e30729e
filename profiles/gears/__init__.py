"""Gears: conjugate pitch curves, generated teeth, and the proof that a pair meshes."""
