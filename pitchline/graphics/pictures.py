"""Designs as SVG pictures that stand alone, for notebooks and the gallery."""

from collections.abc import Mapping, Sequence
from xml.sax.saxutils import escape

import numpy as np

from cam.cad.svg import polyline_data
from pitchline.graphics.views import View
from profiles.curves.pitch_curve import PitchCurve
from profiles.geometry.plane import Vectors
from profiles.parts.flanges import edge_points
from profiles.parts.part import PartGeometry

Layer = tuple[Sequence[Vectors], str]  # chains of points, and the SVG attributes that they are drawn with

MATERIAL = 'fill="#d5dde6" fill-rule="evenodd" stroke="#1d2733"'
ACCURACY = 0.03  # mm, of the drawn outlines

_BELT = 'fill="none" stroke="#1f63a8" stroke-width="3"'
_WIDTH = 420  # pixels
_MARGIN = 0.07  # round the picture, as a share of its size
_POINTS_ROUND = 181  # of a hub, or of a bare pitch curve
_FLANGE_THINNING = 8  # one point in so many is enough to draw a flange
_SAME_POINT = 1e-6  # mm


def slabs(part: PartGeometry, accuracy: float) -> list[tuple[Vectors, float, float]]:
    """A part as a stack of slabs, the teeth first. Each is an outline, and the z from and to which it reaches."""
    bottom, shoulder, top = part.levels
    layers = [(part.outer.polyline(accuracy), 0.0, part.body.width)]
    if flanges := part.fused_flanges:
        points = edge_points(part, flanges.reach)[::_FLANGE_THINNING]
        edge = np.append(points, points[0])
        layers += [(edge, shoulder, -flanges.flare), (edge, part.body.width + flanges.flare, top)]
    if part.hub:
        circle = part.hub.diameter / 2 * np.exp(2j * np.pi * np.linspace(0, 1, _POINTS_ROUND))
        layers.append((circle, bottom, shoulder))
    return layers


def without_repeats(points: Vectors) -> Vectors:
    """A polyline's points, without the repeat where two segments meet."""
    return points[np.abs(np.diff(points, prepend=np.inf)) > _SAME_POINT]


def part_picture(part: PartGeometry) -> str:
    """The SVG of one part, seen from above."""
    return picture([_material(part, 0j)], part.name)


def mechanism_picture(
    curves: Mapping[str, PitchCurve],
    centres: Mapping[str, tuple[float, float]],
    parts: Mapping[str, PartGeometry],
    belt: Vectors | None = None,
) -> str:
    """The SVG of wheels on their `centres`, each as its part or else its pitch curve, with the line of any `belt`."""
    layers = []
    for name, curve in curves.items():
        centre = complex(*centres[name])
        if name in parts:
            layers.append(_material(parts[name], centre))
        else:
            pitch_line = curve.frame(np.linspace(0, curve.length, _POINTS_ROUND))[0]
            layers.append(([pitch_line + centre], MATERIAL))
    layers.sort(key=lambda layer: -np.ptp(layer[0][0].real))  # the widest first, or a ring would hide its pinion
    if belt is not None:
        layers.append(([np.append(belt, belt[0])], _BELT))
    return picture(layers, ", ".join(curves))


def picture(layers: Sequence[Layer], title: str, caption: str = "") -> str:
    """The SVG of `layers`, drawn in order, with a `title` for screen readers and a `caption` in its corner."""
    view = View.around(np.concatenate([points for chains, _ in layers for points in chains]), _MARGIN)
    elements = [f"<title>{escape(title)}</title>"]
    for chains, style in layers:
        if len(chains):
            data = "".join(polyline_data(without_repeats(points), 2) for points in chains if len(points))
            elements.append(f'<path vector-effect="non-scaling-stroke" {style} d="{data}"/>')
    if caption:
        corner = f'x="{view.left + view.em / 2:.2f}" y="{view.top + view.height - view.em / 2:.2f}"'
        lettering = f'font-size="{1.2 * view.em:.2f}" font-family="sans-serif" fill="#5b6978"'
        elements.append(f"<text {corner} {lettering}>{escape(caption)}</text>")
    size = f'width="{_WIDTH}" height="{_WIDTH * view.height / view.width:.0f}" viewBox="{view.box}"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size}>{"".join(elements)}</svg>\n'


def _material(part: PartGeometry, centre: complex) -> Layer:
    return [edge.polyline(ACCURACY) + centre for edge in (part.contour, *part.other_edges)], MATERIAL
