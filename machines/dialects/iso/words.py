"""One line of word-address code, taken apart."""

import re
from functools import lru_cache
from typing import NamedTuple

from machines.moves import ProgramError

_COMMENT = re.compile(r"\(([^()]*)\)|;(.*)")
_WORD = re.compile(r"(CR=|TURN=|[A-Z])=?([+-]?(?:\d+\.?\d*|\.\d+))")
_EXPONENT = re.compile(r"\dE[+-]?\d")
_MACRO_SIGNS = set("#[/<")
_LONGEST_LINE = 1000  # characters, well over what a control takes
_QUOTED = 20  # characters of what was not understood


class BlockWords(NamedTuple):
    """The words of one block: its G and M `codes`, as in "G1", and the `values` of its other letters.

    `without_point` holds the letters whose number is not zero and has no decimal point.
    """

    codes: frozenset[str]
    values: dict[str, float]
    without_point: frozenset[str]
    comments: tuple[str, ...]


@lru_cache(maxsize=65_536)  # every depth pass repeats the same lines
def split_block(line: str) -> BlockWords:
    """Take a line apart into its words and comments, and refuse anything else. A lone % counts as a code."""
    if len(line) > _LONGEST_LINE:
        raise ProgramError(f"it is over {_LONGEST_LINE} characters long. Check that this is a program.")
    comments: tuple[str, ...] = ()
    if "(" in line or ";" in line:
        comments = tuple(text for pair in _COMMENT.findall(line) if (text := "".join(pair).strip()))
        line = _COMMENT.sub("", line)
    bare = "".join(line.upper().split()).replace("SUPA", "G53")
    if bare == "%":
        return BlockWords(frozenset({"%"}), {}, frozenset(), comments)

    codes = set()
    values: dict[str, float] = {}
    without_point = set()
    characters_used = 0
    for letter, number in _WORD.findall(bare):
        characters_used += len(letter) + len(number)
        if letter in ("G", "M"):
            codes.add(f"{letter}{float(number):g}")
        elif letter in values:
            raise ProgramError(f"{letter} is given twice. Keep one.")
        else:
            values[letter] = float(number)
            if values[letter] and "." not in number:
                without_point.add(letter)
    if "E" in values and _EXPONENT.search(bare):
        raise ProgramError("a number has an exponent, which no control reads. Write it out.")
    if characters_used < len(bare) and (rest := _WORD.sub("", bare)):
        problem = f"{rest[:_QUOTED]!r} is no G-code word"
        if _MACRO_SIGNS.intersection(rest):
            problem += ": variables, expressions and optional blocks cannot be translated"
        raise ProgramError(f"{problem}. Correct or remove it.")
    return BlockWords(frozenset(codes), values, frozenset(without_point), comments)
