"""The error budget: how far each stage may stray from the exact part, and the limits that the proofs apply.

An *accuracy* is what a stage may use. A *limit* is what a proof accepts in a file that it has read back. Each limit is
above the sum of the accuracies before it, so sound work passes, and a failure means a fault. In µm:

    what is proved       what adds up                                             sum    limit
    pitch curve, DXF     arcs, in a release that has no splines 0.05              0.05   0.1
    outline, STEP        spline 0.05 + reference 0.01                             0.06   1
    outline, DXF         arcs 0.4 + reference 0.01                                0.41   1
    gouge                arcs 0.4 + reference 0.01 + rounding 1                   1.41   2
    material left        the same + what a chosen tool may leave 2.5              3.91   5

*Rounding* is one step of the control's numbers, here three decimals of a millimetre. It is an estimate: an end point
moves by up to 0.71 steps, and an arc's middle by a little more. The proofs measure the written file, so they do not
rest on it. Four decimals of an inch are a step of 2.54 µm, which would not fit. A mill then stands off by half a step:

    gouge                arcs 0.4 + reference 0.01 + rounding 2.54 − 1.27         1.68   2
    material left        arcs 0.4 + reference 0.01 + rounding 2.54 + 1.27         4.22   5

All constants are in mm.
"""

# What each stage may use.
REFERENCE_ACCURACY = 0.00001  # of the fine arcs that stand for the exact outline in every proof
SPLINE_ACCURACY = 0.00005  # of a solid's B-splines
PITCH_ARC_ACCURACY = 0.00005  # of a pitch curve that is written as arcs
CONTOUR_ACCURACY = 0.0004  # of the lines and arcs of drawings and toolpaths
STAND_OFF_ABOVE = 0.002  # a mill whose numbers have a coarser step stays half a step off the wall
TOOL_CHOICE_LEFT = 0.0025  # what a finishing tool that is chosen automatically may leave

# What the proofs accept.
PITCH_LIMIT = 0.0001  # from a file's pitch curve to the exact one
OUTLINE_LIMIT = 0.001  # from a CAD file's outline to the reference
GOUGE_LIMIT = 0.002  # how deep a program may cut into the part
LEFT_LIMIT = 0.005  # how much it may leave on a wall

# By how much the proof may read a gouge too low, as it samples each path. The table's gouges leave room for it.
GOUGE_SAMPLING_ERROR = 0.0001
