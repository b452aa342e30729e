"""Measured points out of the files that measuring machines write."""
