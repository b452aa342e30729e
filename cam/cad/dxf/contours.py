"""The closed contours of anyone's DXF file."""

from typing import Any, NamedTuple

import numpy as np

from cam.cad.dxf.document import drawing_scale, open_drawing
from cam.cad.dxf.model_space import ModelSpace
from profiles.base.errors import PitchlineError, suggest
from profiles.geometry.chaining import Chained, chain
from profiles.geometry.contour import Contour
from profiles.geometry.plane import at_xy
from profiles.geometry.segments import Segments, joined

CURVE_ACCURACY = 0.0004  # mm; of the arcs that stand for splines and ellipses, as in our own drawings

_AREA_DECIMALS = 6  # contours whose areas in mm² agree to so many keep the drawing's order


class DrawingContours(NamedTuple):
    """A drawing's counter-clockwise contours in mm, largest first.

    `notes` say what was assumed or left out to get them. `units_assumed` is true if neither the drawing nor the caller
    gave usable units, so that it was read as mm.
    """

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
    units_option: str = "--units",
) -> DrawingContours:
    """Read the closed contours of a DXF file's bytes. Splines and ellipses become arcs within `accuracy`, in mm.

    `layers` are names with commas between. Without them, the layer to `prefer` is read if it holds anything, and
    otherwise every layer that is meant to be cut. `units` overrule the drawing's own, and `units_option` is how the
    caller's user gives them, for the notes.
    """
    drawing = open_drawing(data)
    space = _chosen_layers(drawing, layers, prefer)
    scale, units_note = drawing_scale(drawing, space.size, units, units_option)
    arc_chains = [*space.chains, *(curve.in_arcs(accuracy / scale) for curve in space.curves)]
    loose = joined([arc_chain.segments for arc_chain in arc_chains])
    chained = chain(Segments(loose.start * scale, loose.end * scale, loose.bulge))
    if not chained.loops:
        raise PitchlineError("it holds no closed contour. Draw one, or check the units.")

    contours = [loop.counter_clockwise() for loop in chained.loops]
    order = np.argsort([-round(contour.area, _AREA_DECIMALS) for contour in contours], kind="stable")
    notes = _repair_notes(chained, space)
    if units_note:
        notes.insert(0, units_note)
    return DrawingContours([contours[index] for index in order], notes, units_assumed=bool(units_note) and not units)


def _chosen_layers(drawing: Any, layers: str | None, prefer: str) -> ModelSpace:
    if layers is not None:
        names = {name.strip().upper() for name in layers.split(",")}
        space = ModelSpace(drawing, names)
        unknown = names - {layer.upper() for layer in space.layers_seen}
        if unknown:
            name = min(unknown)
            advice = suggest(name, sorted(space.layers_seen))
            raise PitchlineError(f"nothing is drawn on a layer {name!r}. {advice}", option="layer")
    elif prefer:
        space = ModelSpace(drawing, {prefer})
        if not space.size:
            space = ModelSpace(drawing, None)
    else:
        space = ModelSpace(drawing, None)

    if space.size:
        return space
    if space.layers_seen:
        advice = f"Name one of its layers with --layer: {', '.join(sorted(space.layers_seen))}."
        raise PitchlineError(f"it holds no lines or curves to use. {advice}", option="layer")
    raise PitchlineError("it holds no lines or curves to use. Draw them in model space.")


def _repair_notes(chained: Chained, space: ModelSpace) -> list[str]:
    notes = []
    if chained.gaps:
        notes.append(f"{len(chained.gaps)} gaps of up to {max(chained.gaps):.2g} mm were closed.")
    if chained.doubled:
        notes.append(f"{chained.doubled} doubled lines or arcs were taken once.")
    if chained.strays:
        notes.append(f"{len(chained.strays)} specks or spurs were left out, the first at {at_xy(chained.strays[0])}.")
    if space.left_out:
        counts = ", ".join(f"{count} {kind}" for kind, count in sorted(space.left_out.items()))
        notes.append(f"Left out as no part of a contour: {counts}.")
    return notes
