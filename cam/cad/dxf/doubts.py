"""Warnings of what a drawing holds that casts doubt on the contours that were read from it."""

import shapely

from cam.cad.dxf.layer_names import listed
from cam.cad.dxf.space import CUT, DASHED, HIDDEN, NOTE_KINDS, Space
from cam.cad.linework.ledger import Ledger
from cam.cad.linework.options import DrawingOptions
from cam.cad.linework.sorting import DrawnContours
from cam.cad.linework.strokes import HAIR, Stroke
from profiles.base.errors import PitchlineError
from profiles.geometry.containment import Containment, first_point
from profiles.geometry.plane import at_xy

_MOSTLY = 3  # times as many entities
_MOST_SURROUNDING = 2000  # lines that are searched for an outline; each may cross each
_SAME_SCALE = 0.02  # by which a dimension's rounded text may differ from its length
_USUAL_FACTORS = 1, 25.4, 1 / 25.4, 100  # the last is that of ezdxf's own dimension style


def warn_of_entities(space: Space, scale: float, options: DrawingOptions, ledger: Ledger) -> None:
    """Warn of what is not read, or not as it is shown. A wireframe of no flat part is refused."""
    hidden = len(space.piles[HIDDEN].shapes)
    if hidden > _MOSTLY * space.piles[CUT].count and options.layer is None:
        advice = f"If that is meant, name what to cut with {options.named('layer')}."
        problem = f"Most of the drawing is frozen or switched off, and is left out. {advice}"
        ledger.warn("hidden entities", hidden, problem, None, code="mostly-hidden")

    kinds = space.other_kinds - NOTE_KINDS
    problem = f"It holds {listed(kinds)} entities, which cannot be read. Explode any that are part of a contour."
    ledger.warn("entities not read", sum(space.piles[kind].count for kind in kinds), problem, None, code="not-read")
    problem = f"These blocks are clipped, and are read whole: {listed(space.clipped_blocks)}. Explode and trim them."
    ledger.warn("clips not read", len(space.clipped_blocks), problem, None, code="not-read")
    for label in space.marked_texts[:1]:
        problem = f"The text {label.text!r} is not engraved, as it has no lines. Explode it into curves."
        ledger.warn("texts not engraved", len(space.marked_texts), problem, label.place * scale, code="not-read")

    odd = [
        one for one in space.dimension_factors if all(abs(one / usual - 1) > _SAME_SCALE for usual in _USUAL_FACTORS)
    ]
    for factor in odd[:1]:
        problem = f"A dimension states {factor:.3g} times the length that is drawn. The part is cut as it is drawn."
        ledger.warn("dimensions out of scale", len(odd), problem, None, code="out-of-scale")
    _judge_heights(space, scale, ledger)


def warn_of_lost_outline(drawn: DrawnContours) -> None:
    """Warn if the contours have no holes, and are themselves enclosed by lines that are dashed or not shown."""
    left_out = drawn.ledger.left_out
    paths = [path for reason in (DASHED, HIDDEN) if reason in left_out for path in left_out[reason].paths]
    if not 0 < len(paths) <= _MOST_SURROUNDING:
        return
    containment = Containment(drawn.contours)
    if containment.depths.any():
        return
    lines = shapely.union_all([Stroke.along(path).line for path in paths], grid_size=HAIR)
    for area in shapely.get_parts(shapely.union_all(shapely.get_parts(shapely.polygonize([lines])))):
        if shapely.contains(shapely.Polygon(area.exterior), containment.polygons).all():
            where = first_point(area)
            problem = (
                f"A contour through {at_xy(where)} is dashed or not shown, and goes round all that is cut. "
                "If it is the outline, the holes are being cut as parts: draw it solid, on a layer that is shown."
            )
            drawn.ledger.warn("outline left out", 1, problem, where, code="outline-left-out")


def _judge_heights(space: Space, scale: float, ledger: Ledger) -> None:
    """A flat part's wireframe has two heights. A third is that of a step or a blind hole."""
    heights = sorted(space.heights)
    if space.is_wireframe and len(heights) > 2:
        raise PitchlineError(
            f"it is a 3D wireframe of no flat part: it has lines at Z{heights[1] * scale:g}, between its top and its "
            "bottom. Export one face of the part."
        )
    if space.is_wireframe:
        thickness = (heights[-1] - heights[0]) * scale
        ledger.remarks.append(f"The drawing is the wireframe of a part {thickness:.4g} mm thick, seen from above.")
    elif len(heights) > 2:
        problem = f"Its lines lie at {len(heights)} heights, as those of pockets do. All are cut right through."
        ledger.warn("heights", len(heights), problem, None, code="several-heights")
