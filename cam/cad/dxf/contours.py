"""The closed contours of anyone's DXF file, with an account of all else that it holds."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from cam.cad.dxf.curve_fit import fitted_arcs
from cam.cad.dxf.document import open_drawing
from cam.cad.dxf.doubts import warn_of_entities, warn_of_lost_outline
from cam.cad.dxf.entities import ArcChain
from cam.cad.dxf.layer_names import by_layer_name, listed
from cam.cad.dxf.space import CUT, MARK, NOTE_KINDS, DrawnShape, Space
from cam.cad.dxf.units import drawing_scale, stated_scale
from cam.cad.linework.ledger import Ledger
from cam.cad.linework.options import DrawingOptions
from cam.cad.linework.sorting import DrawnContours, sort_strokes
from cam.cad.linework.strokes import Stroke
from profiles.base.errors import PitchlineError, suggest

CURVE_ACCURACY = 0.0004  # mm; of the arcs that stand for splines and ellipses, as in our own drawings

_SHOWN_ACCURACY = 0.05  # mm; of curves that are only shown


def read_loops(
    data: bytes,
    options: DrawingOptions | None = None,
    *,
    prefer: str = "",
    accuracy: float = CURVE_ACCURACY,
    usual_units: Callable[[float], str | None] | None = None,
) -> DrawnContours:
    """Read the closed contours of a DXF file's bytes. Splines and ellipses become arcs within `accuracy`, in mm.

    Unless the `options` name layers, the one to `prefer` is read if it holds anything, and otherwise all that are meant
    to be cut. For a drawing that states no units, `usual_units` may give some, by its size.
    """
    options = options or DrawingOptions()
    drawing = open_drawing(data)
    ledger = Ledger()
    space = _chosen_space(drawing, options, prefer, ledger)
    if usual_units and not stated_scale(drawing, space.size):
        options = replace(options, units=usual_units(space.size))
    scale = drawing_scale(drawing, space.size, options, ledger)

    warn_of_entities(space, scale, options, ledger)

    strokes = _strokes(space.piles.pop(CUT).shapes, scale, accuracy)
    marks = _strokes(space.piles.pop(MARK).shapes, scale, accuracy) if MARK in space.piles else []
    texts = []
    for reason, pile in space.piles.items():
        labels = [label._replace(place=label.place * scale, height=label.height * scale) for label in pile.labels]
        ledger.leave(reason, _strokes(pile.shapes, scale, _SHOWN_ACCURACY), labels, pile.count)
        texts += [label.place for label in labels]
    if options.layer is None:
        strokes, engraved = by_layer_name(strokes, space.unplotted_layers, options, ledger)
        marks += engraved
    drawn = sort_strokes(strokes, marks, np.array(texts, complex), options, ledger)
    warn_of_lost_outline(drawn)
    return drawn


def _strokes(shapes: Iterable[DrawnShape], scale: float, accuracy: float) -> list[Stroke]:
    """The shapes in mm, as lines and arcs."""
    strokes = []
    for shape, pen in shapes:
        if isinstance(shape, ArcChain):
            vertices, bulges = shape
        else:
            vertices, bulges = fitted_arcs(shape.point, shape.breaks, accuracy / scale)
        strokes.append(Stroke(vertices * scale, bulges, pen).without_points())
    return [stroke for stroke in strokes if len(stroke.bulges)]


def _names(text: str | None) -> set[str]:
    names = [] if text is None else text.upper().split(",")
    return {name.strip().replace("COLOR:", "COLOUR:") for name in names}


def _chosen_space(drawing: Any, options: DrawingOptions, prefer: str, ledger: Ledger) -> Space:
    """The layout to read, sorted by the layers to read. It holds something to cut."""
    layout = _chosen_layout(drawing, options, ledger)
    layers, mark_layers = _names(options.layer), _names(options.mark_layer)
    space = Space(layout, layers or None, mark_layers)
    seen = {layer.upper() for layer in space.layers_seen | space.colours_seen}
    if prefer in seen and not layers and (preferred := Space(layout, {prefer}, mark_layers)).size:
        return preferred
    for option, names in (("layer", layers), ("mark_layer", mark_layers)):
        for name in sorted(names - seen):
            advice = suggest(name, sorted(space.colours_seen if name.startswith("COLOUR:") else space.layers_seen))
            raise PitchlineError(f"nothing is drawn on a layer {name!r}. {advice}", option=option)
    if space.size:
        return space

    held = "; ".join(f"{reason} ({pile.count})" for reason, pile in space.piles.items() if pile.count and reason != CUT)
    problem = f"it holds no lines or curves to use{f', only {held}' if held else ''}."
    if space.layers_seen - {layer for layer in space.layers_seen if layer.upper() in layers}:
        advice = f"Draw them solid, or name a layer with {options.named('layer')}: {listed(space.layers_seen)}."
        raise PitchlineError(f"{problem} {advice}", option="layer")
    raise PitchlineError(f"{problem} Draw the contours as solid lines.")


def _chosen_layout(drawing: Any, options: DrawingOptions, ledger: Ledger) -> Any:
    """The layout that the options name; or else model space, unless only one of paper space holds any lines."""
    layouts = {layout.name: layout for layout in drawing.layouts}
    chosen = drawing.modelspace()
    if options.layout is not None:
        by_capitals = {name.upper(): layout for name, layout in layouts.items()}
        if options.layout.upper() not in by_capitals:
            problem = f"it has no layout {options.layout!r}. {suggest(options.layout, layouts)}"
            raise PitchlineError(problem, option="layout")
        chosen = by_capitals[options.layout.upper()]
    elif not _has_lines(chosen):
        filled = [name for name, layout in layouts.items() if _has_lines(layout)]
        if len(filled) > 1:
            problem = f"its model space is empty, and several layouts hold lines: {listed(filled)}."
            raise PitchlineError(f"{problem} Name one with {options.named('layout')}.", option="layout")
        if filled:
            chosen = layouts[filled[0]]
            ledger.remarks.append(f"Model space holds no lines, so the paper space layout {filled[0]} is read.")
    for name, layout in layouts.items():
        if layout is not chosen:
            place = "model space" if layout.is_modelspace else f"the paper space layout {name}"
            ledger.leave(place, [], count=sum(entity.dxftype() != "VIEWPORT" for entity in layout))
    return chosen


def _has_lines(layout: Any) -> bool:
    return any(entity.dxftype() not in NOTE_KINDS | {"VIEWPORT"} for entity in layout)
