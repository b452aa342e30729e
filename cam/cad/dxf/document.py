"""Opening a DXF file, however it was written."""

import io
from itertools import pairwise
from typing import Any

import ezdxf.recover
from ezdxf.document import Drawing
from ezdxf.lldxf.tagger import binary_tags_loader

from profiles.base.errors import PitchlineError

MOST_LINES = 4_000_000  # of a file; bounds the time and memory that reading takes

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
        if data.startswith(_UTF16_MARKS):
            data = data.decode("utf-16").encode()
        drawing = Drawing.load(binary_tags_loader(data)) if data.startswith(_BINARY_SIGNATURE) else _open_text(data)
        drawing.modelspace()
    except Exception:  # a damaged file raises errors of many kinds
        raise PitchlineError("it is not a readable DXF file, or it is cut short. Export it again as DXF.") from None
    # For a file without a header, ezdxf makes up one in metres.
    for variable in ("$INSUNITS", "$MEASUREMENT"):
        if variable in drawing.header and variable.encode() not in data:
            del drawing.header[variable]
    return drawing


def _open_text(data: bytes) -> Any:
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
    has_release = not needed_markers or b"$ACADVER" in data
    if has_release and b"AcDbEntity" in data and all(marker in data for marker in needed_markers):
        return data
    lines = data.split(b"\n")
    tags = [(code.strip(), value) for code, value in zip(lines[::2], lines[1::2], strict=False)]
    entity_starts = [index for index, (code, _) in enumerate(tags) if code == b"0"]
    repaired = []
    for first, last in pairwise([*entity_starts, len(tags)]):
        repaired += _marked_entity(tags[first:last])
    if len(repaired) != len(tags) or not has_release:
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
