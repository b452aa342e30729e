"""The moves of a milling operation."""
