"""The units of a drawing: those that it states, and what to believe where it states none or absurd ones."""

from typing import Any, NamedTuple

from cam.cad.linework.ledger import Ledger
from cam.cad.linework.options import DrawingOptions
from profiles.base.errors import PitchlineError
from profiles.base.units import MM_PER_UNIT


class DrawingUnits(NamedTuple):
    """Units that a drawing can state: their name in messages, and the mm in one of them."""

    name: str
    scale: float


# A drawing of another size than these, in mm across, is taken to state the wrong units.
_SMALLEST_PLAUSIBLE = 0.5
_LARGEST_PLAUSIBLE = 5000.0
_SMALLEST_USUAL = 3.0  # mm
_LARGEST_USUAL = 1500.0  # mm; a larger drawing in other units than mm may well be in mm

# Sizes in the drawing's own units, where it states none.
WIDEST_IN_INCHES = 15.0  # a drawing up to this size is as likely to be in inches as in mm
_WIDEST_IMPERIAL = 24.0  # likewise, if its $MEASUREMENT is imperial; many programs write that whatever they draw in
_NARROWEST_METRIC = 120.0  # in inches, a wider drawing would fit no sheet

_INCH = MM_PER_UNIT["in"]
_SURVEY_FOOT = 1_200_000 / 3937
_UNITS_BY_CODE = {
    1: DrawingUnits("inches", _INCH),
    2: DrawingUnits("feet", 304.8),
    3: DrawingUnits("miles", 1_609_344.0),
    4: DrawingUnits("mm", 1.0),
    5: DrawingUnits("cm", 10.0),
    6: DrawingUnits("metres", 1000.0),
    7: DrawingUnits("km", 1e6),
    8: DrawingUnits("microinches", _INCH / 1e6),
    9: DrawingUnits("mils", _INCH / 1000),
    10: DrawingUnits("yards", 914.4),
    11: DrawingUnits("ångströms", 1e-7),
    12: DrawingUnits("nm", 1e-6),
    13: DrawingUnits("µm", 1e-3),
    14: DrawingUnits("dm", 100.0),
    15: DrawingUnits("decametres", 1e4),
    16: DrawingUnits("hectometres", 1e5),
    17: DrawingUnits("gigametres", 1e12),
    18: DrawingUnits("astronomical units", 1.495978707e14),
    19: DrawingUnits("light years", 9.4607304725808e18),
    20: DrawingUnits("parsecs", 3.0856775814914e19),
    21: DrawingUnits("US survey feet", _SURVEY_FOOT),
    22: DrawingUnits("US survey inches", _SURVEY_FOOT / 12),
    23: DrawingUnits("US survey yards", _SURVEY_FOOT * 3),
    24: DrawingUnits("US survey miles", _SURVEY_FOOT * 5280),
}


def stated_units(drawing: Any) -> DrawingUnits | None:
    """The units in an ezdxf drawing's $INSUNITS, or None if it states none."""
    return _UNITS_BY_CODE.get(drawing.header.get("$INSUNITS", 0))


def stated_scale(drawing: Any, size: float) -> float | None:
    """The mm in one unit of a drawing that is `size` units across, or None if it states no units or absurd ones."""
    stated = stated_units(drawing)
    if stated and (stated.scale == 1 or _SMALLEST_PLAUSIBLE <= size * stated.scale <= _LARGEST_PLAUSIBLE):
        return stated.scale
    return None


def drawing_scale(drawing: Any, size: float, options: DrawingOptions, ledger: Ledger) -> float:
    """The mm in one unit of a drawing that is `size` units across. The `ledger` is told of any assumption."""
    stated = stated_units(drawing)
    scale = stated_scale(drawing, size)
    if options.units:
        if stated and scale and scale != MM_PER_UNIT[options.units]:
            ledger.remarks.append(f"The drawing says {stated.name}, but is read in {options.units} as asked.")
        return MM_PER_UNIT[options.units]

    is_doubtful = False
    if stated and scale:
        is_doubtful = size * scale > (_LARGEST_PLAUSIBLE if scale == 1 else _LARGEST_USUAL)
        is_doubtful |= size * scale < _SMALLEST_USUAL
        if scale in MM_PER_UNIT.values() and not is_doubtful:
            return scale
        finding = f"says {stated.name}. It is read so"
    elif stated:
        scale = 1.0
        is_doubtful = size <= WIDEST_IN_INCHES
        finding = f"says {stated.name}, which would make it {size * stated.scale:.4g} mm across. It is read as mm"
    elif drawing.header.get("$MEASUREMENT") == 0 and size < _NARROWEST_METRIC:
        if size > _WIDEST_IMPERIAL:
            raise PitchlineError(
                f"it states no units, and its $MEASUREMENT is imperial, so it may be {size:.4g} mm or "
                f"{size * _INCH:.4g} mm across. Give {options.named('units', 'mm')} or {options.named('units', 'in')}.",
                option="units",
            )
        scale = _INCH
        is_doubtful = size > WIDEST_IN_INCHES
        finding = "states no units, but its $MEASUREMENT is imperial. It is read as inches"
    else:
        scale = 1.0
        is_doubtful = size <= WIDEST_IN_INCHES
        finding = "states no units. It is read as mm"

    remark = f"The drawing {finding}, {size * scale:.4g} mm across: if that is wrong, give {options.named('units')}."
    ledger.remarks.append(remark)
    problem = f"{size * scale:.4g} mm across is an unusual size. If it is right, say so with {options.named('units')}."
    ledger.warn("units in doubt", is_doubtful and scale in MM_PER_UNIT.values(), problem, None, code="units-in-doubt")
    return scale
