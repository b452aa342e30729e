"""A drawing's contours as the parts that are to be cut."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import shapely

from cam.cad.linework.ledger import Ledger
from cam.cad.linework.options import DrawingOptions
from cam.cad.linework.sorting import DrawnContours
from cam.cad.linework.strokes import Stroke
from cam.setup.left_out import AsDrawn
from cam.setup.workpiece import Shape, Workpiece
from profiles.base.errors import about_option, require_count
from profiles.geometry.containment import polygon_of
from profiles.geometry.plane import at_xy
from profiles.geometry.segments import Segments

_OUTLINE_ACCURACY = 0.01  # mm
_NARROWEST_RING = 0.3  # mm of mean width; a narrower part is rather the two sides of one thick line


def drawn_workpiece(name: str, drawn: DrawnContours, depth: float, options: DrawingOptions) -> Workpiece:
    """The parts that the options ask for, each with its engravings, and the account of the rest of the drawing."""
    ledger = drawn.ledger
    work = Workpiece.nested(name, drawn.contours, depth, [])
    shapes = _with_engravings(list(work.shapes), drawn.engravings, ledger)
    if options.part is not None:
        with about_option("part"):
            require_count("the number of the part", options.part, 1, len(shapes))
        chosen = shapes.pop(options.part - 1)
        others = [Stroke.along(path) for shape in shapes for path in (shape.outer, *shape.holes, *shape.engravings)]
        ledger.leave("the other parts", others)
        shapes = [chosen._replace(host=None)]
    _remark_on(shapes, ledger)

    work = replace(work, shapes=tuple(shapes), notes=tuple(ledger.notes()), checks=tuple(ledger.warnings))
    as_drawn = AsDrawn((*work.outers, *work.holes), tuple(work.engravings), tuple(ledger.left_out.values()))
    return replace(work, as_drawn=as_drawn)


def _with_engravings(shapes: list[Shape], engravings: list[Segments], ledger: Ledger) -> list[Shape]:
    """Give each engraving to the part whose outline holds most of it, and of those to the smallest."""
    if not engravings:
        return shapes
    outlines = np.array([polygon_of(shape.outer, _OUTLINE_ACCURACY) for shape in shapes], object)
    tree = shapely.STRtree(outlines)
    own = defaultdict(list)
    astray = []
    for stroke in map(Stroke.along, engravings):
        near = np.sort(tree.query(stroke.line, "intersects"))[::-1]
        if near.size:
            lengths = shapely.length(shapely.intersection(outlines[near], stroke.line))
            own[near[lengths.round(3).argmax()]].append(stroke.path)
        else:
            astray.append(stroke)
    ledger.leave("engravings that lie on no part", astray)
    return [shape._replace(engravings=tuple(own[number])) for number, shape in enumerate(shapes)]


def _remark_on(shapes: list[Shape], ledger: Ledger) -> None:
    inner = [shape for shape in shapes if shape.host]
    if inner:
        which = "1 part lies" if len(inner) == 1 else f"{len(inner)} parts lie"
        ledger.remarks.append(
            f"{which} in a hole of another, from {at_xy(inner[0].outer.start[0])}, to be cut first. "
            "If that hole is only a pocket, give --islands holes."
        )
    thin = [one for one in shapes if one.holes and 2 * one.area < _NARROWEST_RING * one.perimeter]
    for shape in thin[:1]:
        where = complex(shape.outer.start[0])
        problem = (
            f"The part through {at_xy(where)} is only {2 * shape.area / shape.perimeter:.2g} mm wide. "
            "If its outline is drawn twice, remove one of the two."
        )
        ledger.warn("thin parts", len(thin), problem, where, code="thin-parts")
