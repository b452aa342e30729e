"""Whole tasks, from the user's files to an output folder: build, program, inspect."""
