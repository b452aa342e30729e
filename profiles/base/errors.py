"""Refusals. Each names the place, the cause and what to do."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from numbers import Real

LONGEST = 10_000.0  # mm; beyond it a length is a mistake in the units or a typing error


class PitchlineError(ValueError):
    """Input that pitchline refuses. The message is written for the user, and may be reworded.

    Programs read the attributes, each of which is None where it is not known:

    - `option` is the argument, key or flag at fault, by its name in Python.
    - `part` names the part at fault, where a design has several.
    - `where` is a place in mm, as x + iy, in that part's frame. `driver_angle` is in radians.
    - `line` is the line at fault in the file that was being read, counted from 1.

    `context` holds the files and keys that stand in front of the `problem` in the message, outermost first.
    """

    def __init__(
        self,
        problem: object = "",
        *more: object,
        option: str | None = None,
        part: str | None = None,
        where: complex | None = None,
        driver_angle: float | None = None,
        line: int | None = None,
    ) -> None:
        super().__init__(problem, *more)
        self.problem = str(problem)
        self.context: tuple[str, ...] = ()
        self.option = option
        self.part = part
        self.where = None if where is None else complex(where)
        self.driver_angle = None if driver_angle is None else float(driver_angle)
        self.line = line

    def inside(self, *context: object) -> "PitchlineError":
        """This refusal, now with those files or keys in front of its message."""
        self.context = (*map(str, context), *self.context)
        self.args = (": ".join([*self.context, self.problem]),)
        return self


@contextmanager
def within(*context: object, part: str | None = None) -> Iterator[None]:
    """Put `context` (files, keys) in front of any refusal raised inside, and lay it to `part` unless it names one."""
    try:
        yield
    except PitchlineError as error:
        error.part = error.part or part
        raise error.inside(*context) from None


@contextmanager
def about_option(option: str | None) -> Iterator[None]:
    """Lay any refusal raised inside to `option`, for where the message calls it by other words."""
    try:
        yield
    except PitchlineError as error:
        error.option = option
        raise


def require_range(name: str, value: object, least: float, most: float = LONGEST) -> None:
    """Refuse a `value` that is no number from `least` to `most`. `name` is its option, or describes it in words."""
    wanted = f"from {least:g} to {most:g}"
    if isinstance(value, bool) or not isinstance(value, Real) or value != value:
        raise PitchlineError(f"{name} is {value!r}, which is no number. Give one {wanted}.", option=_option(name))
    if value < least or not value <= most:
        shown = str(value).removesuffix(".0")[:20]
        raise PitchlineError(f"{name} is {shown}. Give a value {wanted}.", option=_option(name))


def require_count(name: str, value: float, least: int, most: int) -> None:
    """Refuse a `value` that is no whole number from `least` to `most`."""
    require_range(name, value, least, most)
    if value % 1:
        raise PitchlineError(f"{name} is {value}. Give a whole number.", option=_option(name))


def require_choice(name: str, value: object, choices: Iterable[str]) -> None:
    """Refuse a `value` that is not among the `choices`, and name the nearest."""
    known = list(choices)
    if value not in known:
        raise PitchlineError(f"unknown {name} {value!r}. {suggest(str(value), known)}", option=_option(name))


def suggest(word: str, known: Iterable[str]) -> str:
    """Sentences that name the one of `known` that is nearest to `word`, and then all of them."""
    spelling = {name.lower(): name for name in known}
    nearest = difflib.get_close_matches(word.lower(), spelling, n=1)
    guess = f"Did you mean {spelling[nearest[0]]!r}? " if nearest else ""
    return f"{guess}Choose from: {', '.join(spelling.values())}."


def _option(name: str) -> str | None:
    return name if name.isidentifier() else None
