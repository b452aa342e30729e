"""A round gear, or a pair of any shape."""
