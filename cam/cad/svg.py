"""SVG, whose y axis points down: every y is negated here."""

from collections.abc import Sequence
from xml.sax.saxutils import escape

import numpy as np

from cam.cad.checks import proving, require_same_paths
from cam.cad.svg_reader import read_svg
from profiles.curves.pitch_curve import PitchCurve
from profiles.geometry.contour import Contour
from profiles.geometry.plane import Vectors
from profiles.geometry.segments import Segments, joined
from profiles.parts.part import PartGeometry

_STRAIGHT = 1e-5  # mm of rise; viewers draw flatter arcs badly
_MARGIN = 2.0  # mm round the drawing
_EXTENT_ACCURACY = 0.01  # mm; of the points that the view must hold
_PART_DECIMALS = 4
_CUT_DECIMALS = 5
_PITCH_POINTS = 1024  # at least; the chords of a pitch curve 100 mm across then stay within 0.3 µm
_SHORT_SWEEP = 1.6  # radians; up to a quarter circle, ends and radius fix an arc well


def path_data(segments: Segments, decimals: int = 4) -> str:
    """The `d` attribute of a path of true lines and arcs."""
    commands = []
    previous_end = None
    columns = segments.start, segments.end, segments.bulge, segments.curvature
    for start, end, bulge, curvature in zip(*columns, strict=True):
        if previous_end is None or abs(start - previous_end) > 10.0**-decimals:
            commands.append(f"M{_position(start, decimals)}")
        rise = abs((end - start) * bulge) / 2
        if rise < _STRAIGHT:
            commands.append(f"L{_position(end, decimals)}")
        else:
            radius = f"{1 / abs(curvature):.{decimals + 2}f}"
            is_large = int(abs(bulge) > 1)
            is_clockwise = int(bulge < 0)
            commands.append(f"A{radius} {radius} 0 {is_large} {is_clockwise} {_position(end, decimals)}")
        previous_end = end
    return "".join(commands)


def polyline_data(points: Vectors, decimals: int = 3) -> str:
    """The `d` attribute of a path of straight lines through the points."""
    return "M" + "L".join(_position(point, decimals) for point in points)


def view_box(points: Vectors, margin: float) -> tuple[float, float, float, float]:
    """Left, top, width and height of a view that holds the points."""
    box = points.real.min(), -points.imag.max(), np.ptp(points.real), np.ptp(points.imag)
    left, top, width, height = np.round(np.add(box, [-margin, -margin, 2 * margin, 2 * margin]), 3).tolist()
    return left, top, width, height


def write_svg(part: PartGeometry) -> bytes:
    """A part's outline and holes at true size, and nothing that a cutter should not follow."""
    holes = [
        f'<circle cx="{hole.centre.real:z.4f}" cy="{-hole.centre.imag:z.4f}" r="{hole.diameter / 2:.4f}"/>'
        for hole in part.round_holes
    ]
    if part.shaped_bore:
        holes.append(f'<path d="{path_data(part.shaped_bore.contour, _PART_DECIMALS)}Z"/>')
    if part.body.rim:
        holes.append(f'<path d="{path_data(part.contour, _PART_DECIMALS)}Z"/>')
    outline = f'<path id="OUTLINE" d="{path_data(part.outer, _PART_DECIMALS)}Z"/>'
    return _document(part.name, part.outer.polyline(_EXTENT_ACCURACY), [outline, '<g id="HOLES">', *holes, "</g>"])


def write_cut_svg(name: str, loops: Sequence[Contour]) -> bytes:
    """Closed paths in the order in which to cut them. The file is refused unless it reads back as those paths."""
    paths = [f'<path d="{path_data(_in_short_arcs(loop), _CUT_DECIMALS)}Z"/>' for loop in loops]
    data = _document(name, joined(loops).polyline(_EXTENT_ACCURACY), paths)
    with proving("the SVG drawing to cut"):
        require_same_paths(read_svg(data), loops)
    return data


def read_cut_svg(text: str) -> Segments:
    """The lines and arcs of a file that we wrote, in mm."""
    return joined(read_svg(text.encode()))


def write_pitch_svg(name: str, curve: PitchCurve) -> bytes:
    """A pitch curve alone, at true size, as a path of short lines."""
    points = curve.spline.derivative(curve.spline.subdivided(_PITCH_POINTS))
    return _document(name, points, [f'<path id="PITCH" d="{polyline_data(points, _PART_DECIMALS)}Z"/>'])


def _in_short_arcs(contour: Contour) -> Segments:
    pieces = np.ceil(np.abs(contour.sweep) / _SHORT_SWEEP).clip(min=1)
    # The step is a trace too long, so that rounding cannot ask for one more piece.
    segment, along = contour.sample(contour.length / pieces * (1 + 1e-9))
    same = segment[:-1] == segment[1:]
    return contour.stretches(segment[1:][same], along[:-1][same], along[1:][same])


def _document(name: str, extent: Vectors, elements: list[str]) -> bytes:
    left, top, width, height = view_box(extent, _MARGIN)
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}mm" height="{height}mm" '
        f'viewBox="{left} {top} {width} {height}" fill="none" stroke="black" stroke-width="0.1">',
        f"<title>{escape(name)}</title>",
        *elements,
        "</svg>",
    ]
    return "\n".join([*lines, ""]).encode()


def _position(point: complex, decimals: int) -> str:
    return f"{point.real:z.{decimals}f} {-point.imag:z.{decimals}f}"
