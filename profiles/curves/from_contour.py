"""A pitch curve from a drawing's contour, which is either the curve itself or short lines that stand for it."""

from typing import Literal

import numpy as np

from profiles.curves.arc_curve import ArcCurve
from profiles.curves.points import Points
from profiles.curves.source import CurveSource
from profiles.geometry.contour import Contour
from profiles.geometry.plane import at_xy, to_xy

_LARGEST_FACET_TURN = np.radians(25)  # a polyline that turns by less at every vertex stands for a curve
_POINTS_TO_SMOOTH = 720  # taken from true lines and arcs; one for each half degree of a round curve


def curve_from_contour(contour: Contour, on: Literal["pitch", "rim"], smooth: float) -> CurveSource:
    """The curve that a counter-clockwise contour shows, `on` the pitch line or the rim.

    A polyline of short lines is taken as points on a curve. Anything else is kept as it is drawn, unless `smooth`
    allows it to move by that many mm.
    """
    is_faceted = not contour.bulge.any() and np.abs(contour.turns).max() < _LARGEST_FACET_TURN
    if is_faceted:
        points = contour.start
    elif smooth:
        distances = np.linspace(0, contour.length.sum(), _POINTS_TO_SMOOTH, endpoint=False)
        points, _ = contour.at_distance(distances)
    else:
        return ArcCurve(contour, on == "rim")
    return Points(to_xy(points), on=on, smooth=smooth, name_point=lambda index: at_xy(points[index]))
