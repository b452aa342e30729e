"""Looking an entry up by a name as people type it."""

import re
from collections.abc import Iterable
from typing import Protocol, TypeVar

from profiles.errors import PitchlineError, suggest


class Named(Protocol):
    @property
    def name(self) -> str: ...


Entry = TypeVar("Entry", bound=Named)


def look_up(kind: str, name: str, entries: Iterable[Entry]) -> Entry:
    """The entry called `name`, whatever its case, spaces and hyphens."""
    by_key = {_key(entry.name): entry for entry in entries}
    if _key(name) not in by_key:
        raise PitchlineError(f"unknown {kind} {name!r}. {suggest(str(name), (e.name for e in by_key.values()))}")
    return by_key[_key(name)]


def _key(name: str) -> str:
    return re.sub(r"[\s_-]", "", str(name)).casefold()
