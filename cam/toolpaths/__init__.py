"""From a contour to neutral moves."""
