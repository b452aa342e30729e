"""Looking an entry up by a name as people type it."""

import re
from collections.abc import Iterable
from typing import Protocol, TypeVar

from profiles.base.errors import PitchlineError, suggest


class Named(Protocol):
    @property
    def name(self) -> str: ...


Entry = TypeVar("Entry", bound=Named)


def look_up(kind: str, name: str, entries: Iterable[Entry]) -> Entry:
    """The entry called `name`, or with that among its `aliases`, whatever its case, spaces and hyphens."""
    known = list(entries)
    found = [entry for entry in known if _key(name) in map(_key, (entry.name, *getattr(entry, "aliases", ())))]
    if not found:
        raise PitchlineError(f"unknown {kind} {name!r}. {suggest(str(name), (entry.name for entry in known))}")
    if len(found) > 1:
        raise PitchlineError(f"{name!r} could be {' or '.join(entry.name for entry in found)}. Say which {kind}.")
    return found[0]


def _key(name: str) -> str:
    return re.sub(r"[\s_‐–-]", "", str(name)).casefold()
