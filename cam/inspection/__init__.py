"""Measured points against the nominal outline."""
