"""Plots and pictures, for reports, notebooks and the workbench."""
