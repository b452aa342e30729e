"""Measured points in a DXF file."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from cam.measurements.point_set import PointSet, set_by_number

BINARY_DXF = b"AutoCAD Binary"

_FIRST_SECTION = re.compile(r"^ *0 *\n *SECTION *$", re.MULTILINE)
_SNIFFED = 5000  # characters, within which a DXF file opens its first section


def is_text_dxf(text: str) -> bool:
    """Whether a text starts as a DXF file does."""
    return _FIRST_SECTION.search(text[:_SNIFFED]) is not None


def read_drawn_points(data: bytes) -> list[PointSet]:
    """Read a set for each layer of points. If the drawing has no points, its polylines' vertices are taken."""
    from cam.cad.dxf.document import open_drawing
    from cam.cad.dxf.units import stated_scale

    drawing = open_drawing(data)
    space = drawing.modelspace()
    layers: dict[str, list[tuple[float, ...]]] = {}
    for entity in space.query("POINT") or space.query("LWPOLYLINE POLYLINE"):
        layers.setdefault(entity.dxf.layer, []).extend(vertex.xyz for vertex in _vertices(entity))
    points = {name: np.reshape(rows, (-1, 3)) for name, rows in layers.items() if rows}
    size = max((float(np.ptp(xyz, axis=0).max()) for xyz in points.values()), default=0.0)
    return [set_by_number(name, xyz, stated_scale(drawing, size)) for name, xyz in points.items()]


def _vertices(entity: Any) -> Iterable[Any]:
    if entity.dxftype() == "POINT":
        return [entity.dxf.location]
    if entity.dxftype() == "LWPOLYLINE":
        return entity.vertices_in_wcs()
    return entity.points_in_wcs()
