"""Transverse vibration of a belt's spans."""
