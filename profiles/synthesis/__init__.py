"""Which curves give a motion."""
