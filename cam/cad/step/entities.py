"""The entities of a STEP file that we wrote, read from its text without the CAD kernel.

An entity is a line such as `#12=VERTEX_POINT('',#11);`, with a number, a kind and arguments. A *complex* entity is of
several kinds at once, as in `#9=(LENGTH_UNIT() NAMED_UNIT(*) ...);`, and has the kind "" here.
"""

import re
from collections import defaultdict
from typing import NoReturn

from profiles.base.errors import PitchlineError

# The patterns for arguments see no white space, and see each string as only its quotes.
STRING = r"'+"
REFERENCE = r"#\d+"
REFERENCES = r"\((#\d+(?:,#\d+)*)\)"
REAL = r"-?\d+\.\d*(?:E[-+]?\d+)?"
FLAG = r"\.([TF])\."

_HEADER = re.compile(
    rf"ISO-10303-21;HEADER;FILE_DESCRIPTION\([^;]*\);FILE_NAME\([^;]*\);FILE_SCHEMA\(\({STRING}\)\);ENDSEC;DATA;"
)
_SCHEMA = b"\nFILE_SCHEMA(('AUTOMOTIVE_DESIGN { 1 0 10303 214 1 1 1 1 }'));\n"
_TRAILER = "ENDSEC;END-ISO-10303-21;"
_ENTITY = re.compile(r"(#\d+)=(\w*)\(([^;=]*)\);")
_WHITE_SPACE = str.maketrans("", "", " \r\n")


class EntityTable(dict[str, tuple[str, ...]]):
    """The arguments of the entities of one kind, by their references. Asking it for any other entity is a refusal."""

    kind = ""

    def __missing__(self, reference: str) -> NoReturn:
        raise PitchlineError(f"Its entity {reference} is not the {self.kind} that belongs there.")


class StepFile:
    """A whole AP214 file, in which no two entities share a number and every reference leads to an entity.

    `data` is its bytes, and `kinds` gives the kind of each entity by its reference, such as "#12".
    """

    def __init__(self, data: bytes) -> None:
        self.data = data
        body = _data_section(data)
        # Splitting gives the three groups of each entity, and what stands between them.
        pieces = _ENTITY.split(body)
        if any(pieces[::4]):
            raise PitchlineError("It holds something that is no entity.")
        references, kinds, arguments = pieces[1::4], pieces[2::4], pieces[3::4]
        self.kinds: dict[str, str] = dict(zip(references, kinds, strict=True))
        if len(self.kinds) != len(references):
            raise PitchlineError("Two of its entities have the same number.")
        missing = set(re.findall(REFERENCE, ",".join(arguments))) - self.kinds.keys()
        if missing:
            raise PitchlineError(f"It lacks its entity {min(missing)}.")

        self._arguments: defaultdict[str, dict[str, str]] = defaultdict(dict)
        for reference, kind, text in zip(references, kinds, arguments, strict=True):
            self._arguments[kind][reference] = text
        self._tables: dict[tuple[str, str], EntityTable] = {}

    def table(self, kind: str, pattern: str) -> EntityTable:
        """The entities of one kind whose arguments match a pattern, each as the groups of that match."""
        if (kind, pattern) not in self._tables:
            matches = re.compile(pattern).fullmatch
            table = EntityTable()
            table.kind = kind or "unit or context"
            for reference, text in self._arguments[kind].items():
                if match := matches(text):
                    table[reference] = match.groups()
            self._tables[kind, pattern] = table
        return self._tables[kind, pattern]

    def count(self, kind: str) -> int:
        """How many entities are of that kind."""
        return len(self._arguments[kind])


def _data_section(data: bytes) -> str:
    """The text between the header and the trailer, without white space and with each string cut down to a quote."""
    if not data.isascii() or data.count(b"'") % 2:
        raise PitchlineError("It is no well-formed STEP file.")
    outside_strings = data.decode().split("'")[::2]
    text = "'".join(outside_strings).translate(_WHITE_SPACE)
    header = _HEADER.match(text)
    if not header or _SCHEMA not in data:
        raise PitchlineError("It lacks the header of an AP214 file.")
    if not text.endswith(_TRAILER):
        raise PitchlineError("It is cut short.")
    return text[header.end() : -len(_TRAILER)]
