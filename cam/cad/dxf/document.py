"""Opening a DXF file, however it was written, and settling its units."""

import io
from itertools import pairwise
from typing import Any

import ezdxf.recover
from ezdxf.document import Drawing
from ezdxf.lldxf.tagger import binary_tags_loader

from profiles.base.errors import PitchlineError
from profiles.base.units import MM_PER_UNIT

MOST_LINES = 4_000_000

_BINARY = b"AutoCAD Binary DXF"
_SUBCLASSES = {b"LWPOLYLINE": b"AcDbPolyline", b"SPLINE": b"AcDbSpline", b"ELLIPSE": b"AcDbEllipse"}
_COMMON_CODES = {b"6", b"8", b"48", b"60", b"62", b"67", b"370", b"420"}
_STATED = {1: ("inches", 25.4), 2: ("feet", 304.8), 4: ("mm", 1.0), 5: ("cm", 10.0), 6: ("metres", 1000.0)}
_PLAUSIBLE = 0.5, 5000.0  # mm across


def open_drawing(data: bytes) -> Any:
    if data.count(b"\n") > MOST_LINES:
        raise PitchlineError(f"it has over {MOST_LINES:,} lines. Export only the contours to use.")
    try:
        if data.startswith(_BINARY):
            return Drawing.load(binary_tags_loader(data))
        if data.startswith((b"\xff\xfe", b"\xfe\xff")):
            data = data.decode("utf-16").encode()
        lines = data.removeprefix(b"\xef\xbb\xbf").strip().splitlines()
        data = _with_subclasses(b"\n".join(line.rstrip() for line in lines))
        # Recovery would make an empty or partial drawing of anything.
        if b"\nENDSEC" not in data[data.index(b"\nENTITIES") :]:
            raise ValueError("cut short")
        try:
            return Drawing.read(io.StringIO(data.decode()))
        except Exception:
            return ezdxf.recover.read(io.BytesIO(data + b"\n"))[0]
    except Exception:  # a damaged file raises errors of many kinds
        raise PitchlineError("it is not a readable DXF file, or it is cut short. Export it again as DXF.") from None


def stated_scale(drawing: Any, size: float) -> float | None:
    """The mm in one of its units, unless it states none or absurd ones."""
    name, scale = _STATED.get(drawing.header.get("$INSUNITS", 0), (None, 1.0))
    return scale if name and _PLAUSIBLE[0] <= size * scale <= _PLAUSIBLE[1] else None


def drawing_scale(drawing: Any, size: float, asked: str | None) -> tuple[float, str | None]:
    """The mm in one of its units, for a drawing `size` units across, and what had to be assumed."""
    name, scale = _STATED.get(drawing.header.get("$INSUNITS", 0), (None, 1.0))
    plausible = stated_scale(drawing, size)
    if asked:
        overruled = plausible and scale != MM_PER_UNIT[asked]
        return MM_PER_UNIT[asked], f"The drawing says {name}, but is read in {asked} as asked." if overruled else None
    if plausible:
        return scale, None
    cause = f"says {name}, which would make it {size * scale:.4g} mm across" if name else "states no units"
    return 1.0, f"The drawing {cause}. It is read as mm, {size:.4g} across: if that is wrong, give --units."


def _with_subclasses(data: bytes) -> bytes:
    """Some programs write newer entities without the markers that divide their attributes."""
    if b"AcDbEntity" in data and all(
        marker in data for kind, marker in _SUBCLASSES.items() if b"\n" + kind + b"\n" in data
    ):
        return data
    lines = data.split(b"\n")
    tags = [(code.strip(), value) for code, value in zip(lines[::2], lines[1::2], strict=False)]
    starts, repaired = [k for k, (code, _) in enumerate(tags) if code == b"0"], []
    for first, last in pairwise([*starts, len(tags)]):
        head, *rest = tags[first:last]
        if (marker := _SUBCLASSES.get(head[1].strip())) and all(code != b"100" for code, _ in rest):
            common = [tag for tag in rest if tag[0] in _COMMON_CODES]
            own = [tag for tag in rest if tag[0] not in (*_COMMON_CODES, b"5", b"330")]
            rest = [(b"100", b"AcDbEntity"), *common, (b"100", marker), *own]
        repaired += [head, *rest]
    if len(repaired) != len(tags):  # the markers count only in a release that has them
        version = [(b"9", b"$ACADVER"), (b"1", b"AC1015")]
        if version[0] in repaired:
            repaired[repaired.index(version[0]) + 1] = max(repaired[repaired.index(version[0]) + 1], version[1])
        elif (b"2", b"HEADER") in repaired:
            at = repaired.index((b"2", b"HEADER")) + 1
            repaired[at:at] = version
        else:
            repaired[:0] = [(b"0", b"SECTION"), (b"2", b"HEADER"), *version, (b"0", b"ENDSEC")]
    return b"\n".join(line for tag in repaired for line in tag)
