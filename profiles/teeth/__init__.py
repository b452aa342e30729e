"""Teeth on any pitch curve, with their catalogue dimensions."""
