"""One line of word-address code, taken apart."""

import re
from functools import lru_cache
from typing import NamedTuple

from machines.moves import ProgramError

_COMMENT = re.compile(r"\(([^()]*)\)|;(.*)")
_WORD = re.compile(r"(CR=|TURN=|[A-Z])=?([+-]?(?:\d+\.?\d*|\.\d+))")
_EXPONENT = re.compile(r"\dE[+-]?\d")
_LONGEST_LINE = 1000


class Words(NamedTuple):
    """`whole` holds the letters whose number is not zero and has no point."""

    codes: frozenset[str]
    values: dict[str, float]
    whole: frozenset[str]
    comments: tuple[str, ...]


@lru_cache(maxsize=65_536)  # every depth pass repeats the same lines
def split(line: str) -> Words:
    if len(line) > _LONGEST_LINE:
        raise ProgramError(f"it is over {_LONGEST_LINE} characters long. Check that this is a program.")
    comments: tuple[str, ...] = ()
    if "(" in line or ";" in line:
        comments = tuple(text for pair in _COMMENT.findall(line) if (text := "".join(pair).strip()))
        line = _COMMENT.sub("", line)
    bare = "".join(line.upper().split()).replace("SUPA", "G53")
    codes, whole, used = set(), set(), 0
    values: dict[str, float] = {}
    for letter, number in _WORD.findall(bare):
        used += len(letter) + len(number)
        if letter in ("G", "M"):
            codes.add(f"{letter}{float(number):g}")
        elif letter in values:
            raise ProgramError(f"{letter} is given twice. Keep one.")
        else:
            values[letter] = value = float(number)
            if value and "." not in number:
                whole.add(letter)
    if "E" in values and _EXPONENT.search(bare):
        raise ProgramError("a number has an exponent, which no control reads. Write it out.")
    if used < len(bare) and (rest := _WORD.sub("", bare)) and bare != "%":
        cause = "variables, expressions and optional blocks cannot be translated" if set(rest) & set("#[/<") else ""
        raise ProgramError(f"{rest[:20]!r} is no G-code word{': ' * bool(cause)}{cause}. Correct or remove it.")
    return Words(frozenset(codes | {"%"} if bare == "%" else codes), values, frozenset(whole), comments)
