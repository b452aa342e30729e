"""A pitch curve from a drawing."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from cam.cad.linework.options import DrawingKeys
from cam.files.text import read_bytes
from pitchline.output.atomic import AnyPath
from profiles.base.errors import require_choice, within
from profiles.curves.from_contour import curve_from_contour
from profiles.curves.lobed import Lobed
from profiles.curves.source import CurveSource, SizedCurve

_ACCURACY = 0.000005  # mm; arcs fitted to a spline must keep its curvature too


@dataclass(frozen=True, eq=False)
class _CurveWithNotes:
    """A `CurveSource` that passes on the notes of the drawing that it came from."""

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
    join: float | None = None,
    frame: str | None = None,
    dividers: str | None = None,
    islands: str | None = None,
    layout: str | None = None,
) -> CurveSource:
    """A pitch curve from the largest closed contour of a DXF file. The drawing's origin is the axis.

    The contour is taken from `layer`: by default from PITCH, or else from any. `units`, "mm" or "in", overrule the
    drawing's own. `on` says whether it shows the pitch line or the rim, and `smooth` how far it may be moved, in mm.
    docs/drawings.md explains the other arguments.
    """
    from cam.cad.dxf.contours import read_loops  # ezdxf takes long to load

    require_choice("value of `on`", on, ("pitch", "rim"))
    reading = DrawingKeys.of(
        layer=layer, units=units, join=join, frame=frame, dividers=dividers, islands=islands, layout=layout
    )
    with within(file):
        data = read_bytes(Path(file))
        drawing = read_loops(data, reading, prefer="PITCH", accuracy=_ACCURACY)
        notes = list(drawing.notes)
        if len(drawing.contours) > 1:
            notes.append(f"Of the drawing's {len(drawing.contours)} contours, the largest is taken.")
        return _CurveWithNotes(curve_from_contour(drawing.contours[0], on, smooth), tuple(notes))
