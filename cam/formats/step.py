"""STEP files, in mm."""

import re
from collections.abc import Callable, Sequence
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from cam.formats.kernel import cadquery as cq
from cam.formats.solid import make_solid
from profiles.part import Part

_FILE_NAME = re.compile(r"FILE_NAME\(.*?\);", re.DOTALL)
_NAMED = re.compile(r"\b(PRODUCT|NEXT_ASSEMBLY_USAGE_OCCURRENCE)\((\s*'[^']*',\s*'[^']*'),\s*'',([^;]*;)")


class Member(NamedTuple):
    name: str
    solid: Any
    centre: complex


def write_step(part: Part) -> bytes:
    # The edges' 2D copies double the size, and readers rebuild them from the 3D curves.
    return _written(part.name, [part.name], lambda path: make_solid(part).exportStep(path, write_pcurves=False))


def write_assembly(name: str, members: Sequence[Member]) -> bytes:
    assembly = cq.Assembly(name="n0")
    for number, member in enumerate(members, start=1):
        assembly.add(member.solid, name=f"n{number}", loc=cq.Location((member.centre.real, member.centre.imag, 0)))
    names = [name, *(member.name for member in members)]
    return _written(name, names, lambda path: assembly.export(path, "STEP", write_pcurves=False))


def _written(name: str, products: list[str], export: Callable[[str], object]) -> bytes:
    """The kernel's file, with our names, and without the clock or the counters that it keeps for a whole process."""
    with TemporaryDirectory() as folder:
        path = Path(folder, "part.step")
        export(str(path))
        text = path.read_text(encoding="ascii")
    header = f"FILE_NAME({_string(name)},'1970-01-01T00:00:00',(''),(''),'pitchline','pitchline','');"
    usages = count(1)

    def named(entity: re.Match[str]) -> str:
        number = re.search(r"'n(\d+)'", entity[2])
        label = _string(products[int(number[1]) if number else 0])
        first = label if entity[1] == "PRODUCT" else f"'{next(usages)}'"
        return f"{entity[1]}({first},{label},'',{''.join(entity[3].split())}"

    return _NAMED.sub(named, _FILE_NAME.sub(lambda _: header, text)).encode("ascii")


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
