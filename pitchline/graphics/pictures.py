"""Designs and inspections as SVG pictures that stand alone, for notebooks and the gallery."""

from collections.abc import Mapping, Sequence
from xml.sax.saxutils import escape

import numpy as np

from cam.cad.svg import polyline_data
from pitchline.graphics.views import View
from profiles.curves.pitch_curve import PitchCurve
from profiles.geometry.plane import Vectors
from profiles.parts.flanges import edge_points
from profiles.parts.part import PartGeometry

MATERIAL = 'fill="#d5dde6" fill-rule="evenodd" stroke="#1d2733"'
_WIDTH = 420  # pixels
ACCURACY = 0.03  # mm

Layer = tuple[Sequence[Vectors], str]  # chains of points, and their style


def slabs(part: PartGeometry, accuracy: float) -> list[tuple[Vectors, float, float]]:
    """Outlines, each with the z from and to which it reaches: the teeth first."""
    bottom, shoulder, top = part.levels
    layers = [(part.outer.polyline(accuracy), 0.0, part.body.width)]
    if flanges := part.fused_flanges:
        edge = np.append(points := edge_points(part, flanges.reach)[::8], points[0])
        layers += [(edge, shoulder, -flanges.flare), (edge, part.body.width + flanges.flare, top)]
    if part.hub:
        layers.append((part.hub.diameter / 2 * np.exp(2j * np.pi * np.linspace(0, 1, 181)), bottom, shoulder))
    return layers


def chain(points: Vectors) -> Vectors:
    """Without the repeats where two segments meet."""
    return points[np.abs(np.diff(points, prepend=np.inf)) > 1e-6]


def part_picture(part: PartGeometry) -> str:
    return picture([_material(part, 0j)], part.name)


def mechanism_picture(
    curves: Mapping[str, PitchCurve],
    centres: Mapping[str, tuple[float, float]],
    parts: Mapping[str, PartGeometry],
    belt: Vectors | None = None,
) -> str:
    layers = []
    for name, curve in curves.items():
        centre, part = complex(*centres[name]), parts.get(name)
        line = curve.frame(np.linspace(0, curve.length, 181))[0] + centre
        layers.append(_material(part, centre) if part else ([line], MATERIAL))
    layers.sort(key=lambda layer: -np.ptp(layer[0][0].real))
    layers += [] if belt is None else [([np.append(belt, belt[0])], 'fill="none" stroke="#1f63a8" stroke-width="3"')]
    return picture(layers, ", ".join(curves))


def _material(part: PartGeometry, centre: complex) -> Layer:
    return [edge.polyline(ACCURACY) + centre for edge in (part.contour, *part.other_edges)], MATERIAL


def picture(layers: Sequence[Layer], title: str, caption: str = "") -> str:
    view = View.around(np.concatenate([points for chains, _ in layers for points in chains]), 0.07)
    paths = (
        f'<path vector-effect="non-scaling-stroke" {style} '
        f'd="{"".join(polyline_data(chain(c), 2) for c in chains if len(c))}"/>'
        for chains, style in layers
        if len(chains)
    )
    place = (
        f'x="{view.left + view.em / 2:.2f}" y="{view.top + view.height - view.em / 2:.2f}" '
        f'font-size="{1.2 * view.em:.2f}"'
    )
    text = f'<text {place} font-family="sans-serif" fill="#5b6978">{escape(caption)}</text>' * bool(caption)
    size = f'width="{_WIDTH}" height="{_WIDTH * view.height / view.width:.0f}" viewBox="{view.box}"'
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" {size}><title>{escape(title)}</title>{"".join(paths)}{text}</svg>\n'
    )
