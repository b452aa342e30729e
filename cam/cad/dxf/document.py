"""Opening a DXF file, however it was written, and settling its units."""

import io
from itertools import pairwise
from typing import Any, NamedTuple

import ezdxf.recover
from ezdxf.document import Drawing
from ezdxf.lldxf.tagger import binary_tags_loader

from profiles.base.errors import PitchlineError
from profiles.base.units import MM_PER_UNIT


class DrawingUnits(NamedTuple):
    """Units that a drawing can state: their name in messages, and the mm in one of them."""

    name: str
    scale: float


MOST_LINES = 4_000_000  # of a file; bounds the time and memory that reading takes

# A drawing of another size than these, in mm across, is taken to state the wrong units.
_SMALLEST_PLAUSIBLE = 0.5
_LARGEST_PLAUSIBLE = 5000.0

_UNITS_BY_CODE = {
    1: DrawingUnits("inches", 25.4),
    2: DrawingUnits("feet", 304.8),
    4: DrawingUnits("mm", 1.0),
    5: DrawingUnits("cm", 10.0),
    6: DrawingUnits("metres", 1000.0),
}
_BINARY_SIGNATURE = b"AutoCAD Binary DXF"
_UTF16_MARKS = b"\xff\xfe", b"\xfe\xff"
_UTF8_MARK = b"\xef\xbb\xbf"

# A DXF file is a list of tags, each a group code and a value.
_Tag = tuple[bytes, bytes]
_SUBCLASS_CODE = b"100"
_SUBCLASSES = {b"LWPOLYLINE": b"AcDbPolyline", b"SPLINE": b"AcDbSpline", b"ELLIPSE": b"AcDbEllipse"}
_COMMON_CODES = {b"6", b"8", b"48", b"60", b"62", b"67", b"370", b"420"}  # layer, colour and the like
_HANDLE_CODES = {b"5", b"330"}


def open_drawing(data: bytes) -> Any:
    """The ezdxf document of a file's bytes, in text or binary form. Common faults of other programs are repaired."""
    if data.count(b"\n") > MOST_LINES:
        raise PitchlineError(f"it has over {MOST_LINES:,} lines. Export only the contours to use.")
    try:
        if data.startswith(_BINARY_SIGNATURE):
            return Drawing.load(binary_tags_loader(data))
        return _open_text(data)
    except Exception:  # a damaged file raises errors of many kinds
        raise PitchlineError("it is not a readable DXF file, or it is cut short. Export it again as DXF.") from None


def stated_units(drawing: Any) -> DrawingUnits | None:
    """The units in a drawing's header, or None if it states none that we know."""
    return _UNITS_BY_CODE.get(drawing.header.get("$INSUNITS", 0))


def stated_scale(drawing: Any, size: float) -> float | None:
    """The mm in one unit of a drawing that is `size` units across, or None if it states no units or absurd ones."""
    stated = stated_units(drawing)
    if stated and _SMALLEST_PLAUSIBLE <= size * stated.scale <= _LARGEST_PLAUSIBLE:
        return stated.scale
    return None


def drawing_scale(drawing: Any, size: float, asked: str | None, units_option: str) -> tuple[float, str | None]:
    """The mm in one unit of a drawing that is `size` units across, and a note of anything that had to be assumed.

    The units `asked` for overrule the drawing's. `units_option` is how the note spells the way to ask for them.
    """
    stated = stated_units(drawing)
    plausible_scale = stated_scale(drawing, size)
    if asked:
        scale = MM_PER_UNIT[asked]
        if stated and plausible_scale and plausible_scale != scale:
            return scale, f"The drawing says {stated.name}, but is read in {asked} as asked."
        return scale, None
    if plausible_scale:
        return plausible_scale, None

    cause = "states no units"
    if stated:
        cause = f"says {stated.name}, which would make it {size * stated.scale:.4g} mm across"
    return 1.0, f"The drawing {cause}. It is read as mm, {size:.4g} across: if that is wrong, give {units_option}."


def _open_text(data: bytes) -> Any:
    if data.startswith(_UTF16_MARKS):
        data = data.decode("utf-16").encode()
    lines = data.removeprefix(_UTF8_MARK).strip().splitlines()
    data = _with_subclasses(b"\n".join(line.rstrip() for line in lines))
    # Recovery would make an empty or partial drawing of anything.
    if b"\nENDSEC" not in data[data.index(b"\nENTITIES") :]:
        raise ValueError("cut short")
    try:
        return Drawing.read(io.StringIO(data.decode()))
    except Exception:
        drawing, _ = ezdxf.recover.read(io.BytesIO(data + b"\n"))
        return drawing


def _with_subclasses(data: bytes) -> bytes:
    """Some programs write newer entities without the markers that divide their attributes."""
    needed_markers = [marker for kind, marker in _SUBCLASSES.items() if b"\n" + kind + b"\n" in data]
    if b"AcDbEntity" in data and all(marker in data for marker in needed_markers):
        return data
    lines = data.split(b"\n")
    tags = [(code.strip(), value) for code, value in zip(lines[::2], lines[1::2], strict=False)]
    entity_starts = [index for index, (code, _) in enumerate(tags) if code == b"0"]
    repaired = []
    for first, last in pairwise([*entity_starts, len(tags)]):
        repaired += _marked_entity(tags[first:last])
    if len(repaired) != len(tags):
        _declare_r2000(repaired)
    return b"\n".join(line for tag in repaired for line in tag)


def _marked_entity(tags: list[_Tag]) -> list[_Tag]:
    (_, kind), *attributes = tags
    marker = _SUBCLASSES.get(kind.strip())
    if marker is None or any(code == _SUBCLASS_CODE for code, _ in attributes):
        return tags
    common = [(code, value) for code, value in attributes if code in _COMMON_CODES]
    own = [(code, value) for code, value in attributes if code not in _COMMON_CODES and code not in _HANDLE_CODES]
    return [tags[0], (_SUBCLASS_CODE, b"AcDbEntity"), *common, (_SUBCLASS_CODE, marker), *own]


def _declare_r2000(tags: list[_Tag]) -> None:
    """Raise the file's release to R2000 if it is older, as the markers count only in a release that has them."""
    variable = b"9", b"$ACADVER"
    r2000 = b"1", b"AC1015"
    header = b"2", b"HEADER"
    if variable in tags:
        value_at = tags.index(variable) + 1
        tags[value_at] = max(tags[value_at], r2000)
    elif header in tags:
        first_variable_at = tags.index(header) + 1
        tags[first_variable_at:first_variable_at] = [variable, r2000]
    else:
        tags[:0] = [(b"0", b"SECTION"), header, variable, r2000, (b"0", b"ENDSEC")]
