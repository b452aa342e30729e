"""Whether a design works."""
