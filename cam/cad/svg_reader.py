"""Reading back an SVG file that we wrote. Anything that our writer never writes is refused."""

import math
import re
from xml.etree import ElementTree

import numpy as np

from profiles.base.errors import PitchlineError
from profiles.geometry.contour import Contour
from profiles.geometry.segments import joined

_SVG = "{http://www.w3.org/2000/svg}"
# Any other attribute, such as a transform, could move or hide what is drawn.
_ATTRIBUTES = {
    f"{_SVG}svg": {"width", "height", "viewBox", "fill", "stroke", "stroke-width"},
    f"{_SVG}title": set(),
    f"{_SVG}g": {"id"},
    f"{_SVG}path": {"id", "d"},
    f"{_SVG}circle": {"cx", "cy", "r"},
}
_SIZE = r"\d+\.\d+"
_POINT = rf"-?{_SIZE} -?{_SIZE}"
_CLOSED_PATH = re.compile(rf"M{_POINT}(?:L{_POINT}|A({_SIZE}) \1 0 [01] [01] {_POINT})+Z")
_COMMAND = re.compile(r"([MLA])([^MLAZ]+)")


def read_svg(data: bytes) -> list[Contour]:
    """The closed contours of the file in their order, in mm and with y up. It must show them all, at true size."""
    try:
        root = ElementTree.fromstring(data)
    except ElementTree.ParseError:
        raise PitchlineError("It is no well-formed SVG file.") from None
    contours = []
    for element in root.iter():
        if element.tag not in _ATTRIBUTES or not set(element.attrib) <= _ATTRIBUTES[element.tag]:
            raise PitchlineError("It holds something other than plain paths and circles.")
        if element.tag == f"{_SVG}path":
            contours.append(_path(element.get("d", "")))
        elif element.tag == f"{_SVG}circle":
            contours.append(_circle(element))
    if not contours:
        raise PitchlineError("It holds no contour.")
    _require_true_size(root, contours)
    return contours


def _require_true_size(root: ElementTree.Element, contours: list[Contour]) -> None:
    view = re.fullmatch(rf"{_POINT} ({_SIZE}) ({_SIZE})", root.get("viewBox", ""))
    if not view or (root.get("width"), root.get("height")) != (f"{view[1]}mm", f"{view[2]}mm"):
        raise PitchlineError("It is not at true size in mm.")
    left, top, width, height = map(float, view[0].split())
    segments = joined(contours)
    points = np.concatenate([segments.start, segments.middle]).conj() - complex(left, top)
    if min(points.real.min(), points.imag.min()) < 0 or points.real.max() > width or points.imag.max() > height:
        raise PitchlineError("Some of it lies outside its view.")


def _circle(element: ElementTree.Element) -> Contour:
    text = " ".join(element.get(name, "") for name in ("cx", "cy", "r"))
    if not re.fullmatch(rf"{_POINT} {_SIZE}", text):
        raise PitchlineError("It holds a circle without a centre or a radius.")
    x, y, radius = map(float, text.split())
    return Contour.circle(complex(x, -y), radius)


def _path(data: str) -> Contour:
    if not _CLOSED_PATH.fullmatch(data):
        raise PitchlineError("It holds a path that is not one closed chain of lines and arcs.")
    vertices: list[complex] = []
    bulges = []
    for command, numbers in _COMMAND.findall(data):
        *arc, x, y = map(float, numbers.split())
        end = complex(x, -y)
        if command == "M":
            vertices.append(end)
        elif end != vertices[-1]:
            bulges.append(_bulge(abs(end - vertices[-1]), arc))
            vertices.append(end)
    if vertices[-1] == vertices[0]:
        vertices.pop()
    else:  # Z closes it with a line
        bulges.append(0.0)
    if not vertices:
        raise PitchlineError("It holds a path of no length.")
    return Contour.through(vertices, bulges)


def _bulge(chord: float, arc: list[float]) -> float:
    """`arc` holds the numbers of an A command before its end point, and is empty for a line."""
    if not arc or not arc[0]:
        return 0.0
    radius, _, _, is_large, is_clockwise = arc
    half_sweep = math.asin(min(chord / (2 * radius), 1))  # SVG enlarges a radius that is too small
    if is_large:
        half_sweep = math.pi - half_sweep
    bulge = math.tan(half_sweep / 2)
    return -bulge if is_clockwise else bulge
