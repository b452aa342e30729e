"""Looking an entry up by a name as people type it."""

import re
from collections.abc import Iterable
from typing import Protocol, TypeVar

from profiles.base.errors import PitchlineError, suggest


class Named(Protocol):
    """An entry of a catalogue. It may also have `aliases`, a sequence of other names."""

    @property
    def name(self) -> str:
        """The name under which the entry is listed."""


Entry = TypeVar("Entry", bound=Named)


def look_up(kind: str, name: str, entries: Iterable[Entry]) -> Entry:
    """Find the entry that has `name` as its name or an alias, whatever its case, spaces and hyphens.

    `kind` says what is looked for, such as "belt". A name that fits no entry, or several, is refused.
    """
    known = list(entries)
    matches = [entry for entry in known if _normalised(name) in _spellings(entry)]
    if not matches:
        raise PitchlineError(f"unknown {kind} {name!r}. {suggest(str(name), (entry.name for entry in known))}")
    if len(matches) > 1:
        raise PitchlineError(f"{name!r} could be {' or '.join(entry.name for entry in matches)}. Say which {kind}.")
    return matches[0]


def _spellings(entry: Named) -> set[str]:
    return {_normalised(name) for name in (entry.name, *getattr(entry, "aliases", ()))}


def _normalised(name: str) -> str:
    return re.sub(r"[\s_‐–-]", "", str(name)).casefold()
