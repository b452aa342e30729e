"""SVG, whose y axis points down: every y is negated here."""

import re
from collections.abc import Sequence
from xml.sax.saxutils import escape

import numpy as np

from profiles.curves.pitch_curve import PitchCurve
from profiles.geometry.contour import Contour
from profiles.geometry.plane import Vectors
from profiles.geometry.segments import Segments, joined
from profiles.parts.part import PartGeometry

_STRAIGHT = 1e-5  # mm of rise; viewers draw flatter arcs badly
_MARGIN = 2.0  # mm


def path_data(segments: Segments, decimals: int = 4) -> str:
    """The `d` attribute of a path of true lines and arcs."""
    commands, pen = [], None
    for start, end, bulge, curvature in zip(
        segments.start, segments.end, segments.bulge, segments.curvature, strict=True
    ):
        if pen is None or abs(start - pen) > 10.0**-decimals:
            commands.append(f"M{_position(start, decimals)}")
        if abs((end - start) * bulge) / 2 < _STRAIGHT:
            commands.append(f"L{_position(end, decimals)}")
        else:
            radius = f"{1 / abs(curvature):.{decimals + 2}f}"
            commands.append(f"A{radius} {radius} 0 {int(abs(bulge) > 1)} {int(bulge < 0)} {_position(end, decimals)}")
        pen = end
    return "".join(commands)


def polyline_data(points: Vectors, decimals: int = 3) -> str:
    return "M" + "L".join(_position(point, decimals) for point in points)


def view_box(points: Vectors, margin: float) -> tuple[float, float, float, float]:
    """Left, top, width and height of a view that holds the points."""
    box = points.real.min(), -points.imag.max(), np.ptp(points.real), np.ptp(points.imag)
    left, top, width, height = np.round(np.add(box, [-margin, -margin, 2 * margin, 2 * margin]), 3).tolist()
    return left, top, width, height


def write_svg(part: PartGeometry) -> bytes:
    """The outline and holes at true size, and nothing that a cutter should not follow."""
    holes = [
        f'<circle cx="{centre.real:z.4f}" cy="{-centre.imag:z.4f}" r="{diameter / 2:.4f}"/>'
        for centre, diameter, _ in part.round_holes
    ]
    outline = f'<path id="OUTLINE" d="{path_data(part.outer)}Z"/>'
    if part.shaped_bore:
        holes.append(f'<path d="{path_data(part.shaped_bore.contour)}Z"/>')
    if part.body.rim:
        holes.append(f'<path d="{path_data(part.contour)}Z"/>')
    return _document(part.name, part.outer.polyline(0.01), [outline, '<g id="HOLES">', *holes, "</g>"])


def write_cut_svg(name: str, loops: Sequence[Contour]) -> bytes:
    """Closed paths in the order in which to cut them. Arcs are short, as the radius of a half circle fixes it badly."""
    paths = []
    for loop in loops:
        segment, along = loop.sample(loop.length / np.ceil(np.abs(loop.sweep) / 1.6).clip(min=1) * (1 + 1e-9))
        same = segment[:-1] == segment[1:]
        short = loop.stretches(segment[1:][same], along[:-1][same], along[1:][same])
        paths.append(f'<path d="{path_data(short, 5)}Z"/>')
    return _document(name, joined(loops).polyline(0.01), paths)


def read_cut_svg(text: str) -> Segments:
    """The lines and arcs of a file that we wrote."""
    rows, at = [], 0j
    for command, numbers in re.findall(r"([MLA])([-\d. ]+)", "".join(re.findall(r'<path d="([^"]*)"', text))):
        *arc, x, y = map(float, numbers.split())
        start, at = at, complex(x, -y)
        if command != "M" and at != start:
            half_turn = np.arcsin(min(abs(at - start) / (2 * arc[0]), 1)) if arc else 0
            rows.append((start, at, np.tan(half_turn / 2) * (-1 if arc and arc[4] else 1)))
    return Segments(*map(np.array, zip(*rows, strict=True)))


def write_pitch_svg(name: str, curve: PitchCurve) -> bytes:
    points = curve.spline.derivative(curve.spline.subdivided(1024))
    return _document(name, points, [f'<path id="PITCH" d="{polyline_data(points, 4)}Z"/>'])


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
