"""Small drawings, and what is read from them."""

import io

import ezdxf

from cam.cad.dxf.contours import read_loops
from cam.cad.linework.options import DrawingOptions
from cam.cad.linework.parts import drawn_workpiece


def corners(x, y, width, height):
    return [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]


def rectangle(space, x=0, y=0, width=60, height=40, **attributes):
    return space.add_lwpolyline(corners(x, y, width, height), close=True, dxfattribs=attributes)


def lines(space, points, close=False, **attributes):
    for start, end in zip(points, [*points[1:], *points[: int(close)]], strict=False):
        space.add_line(start, end, attributes)


def drawn(draw, **header):
    """The bytes of a drawing in mm, or with those variables in its header. None takes one out."""
    drawing = ezdxf.new(units=4)
    drawing.linetypes.add("CENTER", [3, 1.5, -0.5, 0.5, -0.5])
    draw(drawing.modelspace())
    text = io.StringIO()
    for name, value in header.items():
        drawing.header[f"${name}"] = value or 0
    drawing.write(text)
    data = text.getvalue()
    for name in (name for name, value in header.items() if value is None):
        data = data.replace(f"${name}\n", "$LUPREC\n")
    return data.encode()


def saved(folder, draw, **header):
    (folder / "part.dxf").write_bytes(drawn(draw, **header))
    return folder / "part.dxf"


def workpiece(draw, depth=3, header=None, **options):
    reading = DrawingOptions(**options)
    return drawn_workpiece("part", read_loops(drawn(draw, **header or {}), reading), depth, reading)


def warnings(work):
    return {check.code for check in work.checks}
