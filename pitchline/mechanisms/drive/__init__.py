"""A belt drive."""
