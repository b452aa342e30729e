"""Plane geometry of lines and arcs: contours, distances, crossings and offsets."""
