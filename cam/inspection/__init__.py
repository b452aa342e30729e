"""Measured points against the nominal outline.

An inspection runs in these stages:

1. `nominal` holds what was designed, and `rules` what the user asks of it.
2. `registration` lays the points on the nominal: `pose_search` finds roughly how the part lay, and `alignment` refines
   that pose. It also says which edge each point is on, and `bore` measures the datum.
3. `evaluation` gives the deviations, the errors of the `teeth`, and their `causes`.
4. `verdict` turns those into checks, and `remarks` into notes.
5. `capability` compares several parts, and `correction` takes their common error out of the next one.

Our words: the *nominal* is the part as designed. A *deviation* is a point's distance from it, less the probe's radius;
positive is extra material. A point's *foot* is the nearest place on the nominal. A *pose* is a turn and a shift in the
plane. A *residual* is what a fit leaves of a deviation. Lengths are in mm, and points are complex numbers.
"""
