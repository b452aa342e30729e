"""The closed contours of anyone's DXF file."""

from typing import NamedTuple

import numpy as np

from cam.cad.dxf.document import drawing_scale, open_drawing
from cam.cad.dxf.entities import Sketch
from profiles.base.errors import PitchlineError, suggest
from profiles.geometry.chaining import chain
from profiles.geometry.contour import Contour
from profiles.geometry.plane import at_xy
from profiles.geometry.segments import Segments, joined

CURVE_ACCURACY = 0.0004  # mm


class Loops(NamedTuple):
    """Counter-clockwise contours in mm, largest first, and what was assumed or left out to get them."""

    contours: list[Contour]
    notes: list[str]
    units_assumed: bool


def read_loops(
    data: bytes,
    layers: str | None = None,
    units: str | None = None,
    *,
    prefer: str = "",
    accuracy: float = CURVE_ACCURACY,
) -> Loops:
    """`layers` are names with commas between. Without them, the layer to `prefer` is read if it holds anything."""
    drawing = open_drawing(data)
    chosen = None if layers is None else {name.strip().upper() for name in layers.split(",")}
    sketch = Sketch(drawing, chosen or ({prefer} if prefer else None)).read()
    if chosen is None and prefer and not sketch.size:
        sketch = Sketch(drawing, None).read()
    for name in sorted((chosen or set()) - {seen.upper() for seen in sketch.layers_seen}):
        raise PitchlineError(f"nothing is drawn on a layer {name!r}. {suggest(name, sorted(sketch.layers_seen))}")
    if not sketch.size:
        others = f" Name one of its layers with --layer: {', '.join(sorted(sketch.layers_seen))}."
        raise PitchlineError(
            f"it holds no lines or curves to use.{others if sketch.layers_seen else ' Draw them in model space.'}"
        )
    scale, assumed = drawing_scale(drawing, sketch.size, units)
    strokes = joined(
        [s.segments for s in (*sketch.strokes, *(curve.stroke(accuracy / scale) for curve in sketch.curves))]
    )
    found = chain(Segments(strokes.start * scale, strokes.end * scale, strokes.bulge))
    loops = [loop if loop.area > 0 else loop.reversed() for loop in found.loops]
    if not loops:
        raise PitchlineError("it holds no closed contour. Draw one, or check the units.")
    notes = [assumed] if assumed else []
    if found.gaps:
        notes.append(f"{len(found.gaps)} gaps of up to {max(found.gaps):.2g} mm were closed.")
    if found.doubled:
        notes.append(f"{found.doubled} doubled lines or arcs were taken once.")
    if found.strays:
        notes.append(f"{len(found.strays)} specks or spurs were left out, the first at {at_xy(found.strays[0])}.")
    if passed := [f"{count} {kind}" for kind, count in sorted(sketch.passed_over.items()) if count]:
        notes.append(f"Left out as no part of a contour: {', '.join(passed)}.")
    order = np.argsort([-round(loop.area, 6) for loop in loops], kind="stable")
    return Loops([loops[k] for k in order], notes, bool(assumed and not units))
