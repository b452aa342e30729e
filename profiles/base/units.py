"""The units that files may be in."""

MM_PER_UNIT = {"mm": 1.0, "in": 25.4}
