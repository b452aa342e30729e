"""STEP files, in mm."""

import re
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from cam.formats.kernel import cadquery as cq
from cam.formats.solid import make_solid
from profiles.part import Part

_FILE_NAME = re.compile(r"FILE_NAME\(.*?\);", re.DOTALL)
# The kernel numbers its products through the life of the process, and wraps lines by their length.
_PRODUCT = re.compile(r"PRODUCT\(\s*'[^']*',\s*'[^']*',\s*'',\s*")


def write_step(part: Part) -> bytes:
    with TemporaryDirectory() as folder:
        path = Path(folder, "part.step")
        # The edges' 2D copies double the size, and readers rebuild them from the 3D curves.
        make_solid(part).exportStep(str(path), write_pcurves=False)
        text = path.read_text(encoding="ascii")
    name = _string(part.name)
    text = _FILE_NAME.sub(
        lambda _: f"FILE_NAME({name},'1970-01-01T00:00:00',(''),(''),'pitchline','pitchline','');", text
    )
    return _PRODUCT.sub(lambda _: f"PRODUCT({name},{name},'',", text).encode("ascii")


def read_solids(data: bytes) -> list[Any]:
    with TemporaryDirectory() as folder:
        path = Path(folder, "part.step")
        path.write_bytes(data)
        return cq.importers.importStep(str(path)).solids().vals()


def _string(text: str) -> str:
    """An ISO 10303-21 string: quotes and backslashes doubled, and anything beyond ASCII in hexadecimal."""
    doubled = text.replace("\\", "\\\\").replace("'", "''")
    coded = re.sub(r"[^ -~]+", lambda run: f"\\X2\\{run[0].encode('utf-16-be').hex().upper()}\\X0\\", doubled)
    return f"'{coded}'"
