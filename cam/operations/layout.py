"""Where the parts lie on the stock: as they are drawn, or laid out anew. Every process does that alike."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from cam.operations.operation import Parts, as_workpiece
from cam.setup.nesting import nested
from cam.setup.workpiece import Workpiece
from profiles.base.checks import Check, at_least
from profiles.base.errors import PitchlineError
from profiles.base.options import Bounds, option
from profiles.geometry.plane import at_xy

WIDEST_SPACING = 500  # mm

_TOUCHING = 0.006  # mm between parts that share an edge or a corner
_ROUNDING = 0.001  # mm


def spacing_option(within: Bounds | Callable[[Any], Bounds]) -> Any:
    """Declare the option `spacing`."""
    meaning = "Lay all parts out on one sheet, this far from each other."
    return option(meaning, default=None, unit="mm", within=within, usual="as drawn")


def laid_out(
    parts: Parts,
    name: str | None,
    spacing: float | None,
    usual_spacing: Callable[[Workpiece], float],
    sheet: Sequence[float] | None = None,
) -> Workpiece:
    """The parts as one workpiece: in rows that are `spacing` mm apart, or without that, where they are.

    No tool passes between parts that touch, so they are laid out anyway, with the `usual_spacing` for them.
    """
    works = [as_workpiece(part) for part in (parts if isinstance(parts, Sequence) else [parts])]
    if len({work.depth for work in works}) != 1 or (spacing is None and len(works) > 1):
        raise PitchlineError("parts that share a sheet need one thickness and a `spacing`. Cut them one by one.")
    if spacing is not None:
        for work in works:
            if work.hub:
                problem = "a part with a hub cannot share a sheet. Leave the hub or the `spacing` out."
                raise PitchlineError(problem, part=work.name, option="spacing")
        return nested(name or works[0].name, works, spacing, sheet)

    (work,) = works
    distance, where = work.narrowest_gap
    if distance > _TOUCHING:
        return work
    spacing = usual_spacing(work)
    note = (
        f"Two parts touch at {at_xy(where)}, where a cut would take from both. So all are moved, to lie {spacing:g} mm "
        "apart: --spacing gives another distance."
    )
    return nested(work.name, [replace(work, notes=(*work.notes, note))], spacing, None)


def spacing_checks(work: Workpiece, width: float, tool: str) -> list[Check]:
    """Check that a cut of that `width` in mm fits between any two parts. `tool` is a word for what makes it."""
    if len(work.shapes) < 2:
        return []
    distance, where = work.narrowest_gap
    problem = (
        f"Two parts are {round(distance, 3):g} mm apart at {at_xy(where)}, and the {tool} needs {width:g} mm. "
        "Lay them out anew with --spacing, or move them apart in the drawing."
    )
    return [at_least("part spacing", distance, width - _ROUNDING, problem, code="part-spacing", where=where)]


@contextmanager
def blaming(spacing: Sequence[Check]) -> Iterator[None]:
    """If planning is refused where a check of the `spacing` fails, say that instead: it is the cause."""
    try:
        yield
    except PitchlineError:
        for check in spacing:
            if check.status == "fail":
                problem = check.message[0].lower() + check.message[1:]
                raise PitchlineError(problem, option="spacing", where=check.where) from None
        raise
