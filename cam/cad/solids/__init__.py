"""Solids and meshes, by way of the CAD kernel."""
