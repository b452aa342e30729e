"""Refusals. Each names the place, the cause and what to do."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from numbers import Real

LONGEST = 10_000.0  # mm; beyond it a length is a slip of the units or the keyboard


class PitchlineError(ValueError):
    """Input that pitchline refuses. The message is written for the user."""


@contextmanager
def within(place: object) -> Iterator[None]:
    """Put `place` (a file, a key) in front of any refusal raised inside."""
    try:
        yield
    except PitchlineError as error:
        raise PitchlineError(f"{place}: {error}") from None


def require_range(name: str, value: object, least: float, most: float = LONGEST) -> None:
    if isinstance(value, bool) or not isinstance(value, Real) or value != value:
        raise PitchlineError(f"{name} is {value!r}, which is no number. Give one from {least:g} to {most:g}.")
    if value < least or not value <= most:
        raise PitchlineError(
            f"{name} is {str(value).removesuffix('.0')[:20]}. Give a value from {least:g} to {most:g}."
        )


def require_count(name: str, value: float, least: int, most: int) -> None:
    require_range(name, value, least, most)
    if value % 1:
        raise PitchlineError(f"{name} is {value}. Give a whole number.")


def require_choice(name: str, value: object, choices: Iterable[str]) -> None:
    known = list(choices)
    if value not in known:
        raise PitchlineError(f"unknown {name} {value!r}. {suggest(str(value), known)}")


def suggest(word: str, known: Iterable[str]) -> str:
    """Sentences that name the nearest of `known`, and all of them."""
    spelling = {name.lower(): name for name in known}
    nearest = difflib.get_close_matches(word.lower(), spelling, n=1)
    guess = f"Did you mean {spelling[nearest[0]]!r}? " if nearest else ""
    return f"{guess}Choose from: {', '.join(spelling.values())}."
