"""Geometry: pitch curves, teeth and parts. Reads no user's file, prints nothing, needs no CAD kernel."""
