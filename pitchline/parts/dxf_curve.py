"""A pitch curve from a drawing."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import numpy as np

from cam.files.text import read_bytes
from pitchline.output.atomic import AnyPath
from profiles.base.errors import require_choice, within
from profiles.base.units import MM_PER_UNIT
from profiles.curves.arc_curve import ArcCurve
from profiles.curves.lobed import Lobed
from profiles.curves.points import Points
from profiles.curves.source import CurveSource, SizedCurve
from profiles.geometry.plane import at_xy, to_xy

_ACCURACY = 0.000005  # mm; arcs fitted to a spline must keep its curvature too
_FACETS = np.radians(25)  # a polyline that turns by less at every vertex stands for a curve
_SMOOTHED_POINTS = 720


@dataclass(frozen=True, eq=False)
class _Noted:
    source: CurveSource
    notes: tuple[str, ...]

    def sized(self, length: float, rim_inset: float) -> SizedCurve:
        sized = self.source.sized(length, rim_inset)
        return replace(sized, notes=(*self.notes, *sized.notes))

    def polar(self, length: float) -> Lobed:
        return self.source.polar(length)

    def rough_length(self) -> float | None:
        return self.source.rough_length()


def dxf_curve(
    file: AnyPath,
    *,
    layer: str | None = None,
    units: str | None = None,
    on: Literal["pitch", "rim"] = "pitch",
    smooth: float = 0.0,
) -> CurveSource:
    """The largest closed contour on `layer`: by default on PITCH, or else on any. The drawing's origin is the axis."""
    from cam.cad.dxf.contours import read_loops

    require_choice("value of `on`", on, ("pitch", "rim"))
    if units is not None:
        require_choice("unit", units, MM_PER_UNIT)
    with within(file):
        loops = read_loops(read_bytes(Path(file)), layer, units, prefer="PITCH", accuracy=_ACCURACY)
        contour, notes = loops.contours[0], [note.replace("--units", "`units`") for note in loops.notes]
        if len(loops.contours) > 1:
            notes.append(f"Of the drawing's {len(loops.contours)} contours, the largest is taken.")
        faceted = not contour.bulge.any() and np.abs(contour.turns).max() < _FACETS
        if not (faceted or smooth):
            return _Noted(ArcCurve(contour, on == "rim"), tuple(notes))
        along = np.linspace(0, contour.length.sum(), _SMOOTHED_POINTS, endpoint=False)
        points = contour.start if faceted else contour.at_distance(along)[0]
        source = Points(to_xy(points), on=on, smooth=smooth, name_point=lambda k: at_xy(points[k]))
        return _Noted(source, tuple(notes))
