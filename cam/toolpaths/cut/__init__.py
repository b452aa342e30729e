"""The moves of a wire, a laser or a waterjet."""
