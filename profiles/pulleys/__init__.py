"""Timing pulleys and sprockets on any convex pitch curve, with their catalogues."""
