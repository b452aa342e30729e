"""Systematic damage to a written file, to show that its proof can fail.

A file is taken as a head, a list of *items* (blocks, entities, triangles) and a tail. `damages` empties it, cuts it
short, drops, doubles and swaps items, and scales numbers and units. `survivors` lists those that a proof lets pass:

    file = lines(text)
    assert not survivors(damages(file, units=[("G21", "G20")]), passes, harmless)

Not all damage matters: two entities of a drawing can be swapped. So a test says what is `harmless`, and should learn
that from a reader that is not the product's.
"""

import random
import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

NUMBER = r"-?(?:\d+\.\d*|\.\d+)(?:[eE][-+]?\d+)?"
FACTORS = (10, 1.02, -1)  # a slipped decimal point, a small error, and a lost sign


class Damage(NamedTuple):
    """`kind` is empty, hollow, cut, drop, double, swap, number, unit or edit. `item` is the first that it touched."""

    kind: str
    name: str
    data: str | bytes
    item: str | bytes = ""


@dataclass(frozen=True)
class File:
    """`scaled(item, factor)` yields the item with each of its numbers scaled in turn."""

    head: str | bytes
    items: list
    tail: str | bytes
    scaled: Callable

    def holding(self, items):
        return self.head + self.head[:0].join(items) + self.tail

    def replacing(self, index, count, *items):
        return self.holding([*self.items[:index], *items, *self.items[index + count :]])


def scaling(number=NUMBER):
    """Scales the numbers that a pattern finds in an item of text: the whole match, or its group if it has one."""

    def scaled(item, factor):
        for found in re.finditer(number, item):
            start, end = found.span(found.lastindex or 0)
            if value := float(item[start:end]):
                written = f"{value * factor:.9f}".rstrip("0") if "." in item[start:end] else f"{round(value * factor)}"
                yield item[:start] + written + item[end:]

    return scaled


def split(text, item, number=NUMBER):
    """A file whose items each start at a match of the pattern `item`. The last one ends where its match does."""
    found = list(re.finditer(item, text, re.MULTILINE))
    starts = [match.start() for match in found] + [found[-1].end()]
    items = [text[start:end] for start, end in pairwise(starts)]
    return File(text[: starts[0]], items, text[starts[-1] :], scaling(number))


def lines(text, number=NUMBER):
    """A file in which every line is an item."""
    return File("", text.splitlines(keepends=True), "", scaling(number))


def damages(file, *, units=(), most=None, factors=FACTORS, seed=0):
    """Every damage to a file. `units` are pairs of a text that states its units, and another that might stand there.

    With `most`, only that many items are damaged in each way: the first, the last, and a seeded choice of the rest.
    """
    whole = file.holding(file.items)
    found = [
        Damage("empty", "empty file", whole[:0]),
        Damage("hollow", "no items", file.holding([])),
        Damage("cut", "first half only", whole[: len(whole) // 2]),
        Damage("cut", "no tail", whole[: len(whole) - len(file.tail)]),
    ]
    chance = random.Random(seed)
    for index, item in _chosen(list(enumerate(file.items)), most, chance):
        found.append(Damage("drop", f"item {index} dropped", file.replacing(index, 1), item))
        found.append(Damage("double", f"item {index} doubled", file.replacing(index, 1, item, item), item))
    for index, item in _chosen(list(enumerate(file.items[:-1])), most, chance):
        swapped = file.replacing(index, 2, file.items[index + 1], item)
        found.append(Damage("swap", f"items {index} and {index + 1} swapped", swapped, item))
    for factor in factors:
        changes = [(index, new) for index, item in enumerate(file.items) for new in file.scaled(item, factor)]
        for index, new in _chosen(changes, most, chance):
            name = f"a number of item {index} times {factor}"
            found.append(Damage("number", name, file.replacing(index, 1, new), file.items[index]))
    for stated, other in units:
        assert stated in whole, f"the file does not state {stated!r}"
        found.append(Damage("unit", f"{stated!r} became {other!r}", whole.replace(stated, other)))
    return [damage for damage in found if damage.data != whole]


def edits(text, pattern, replacement, *, most=None, seed=0):
    """Damage that `damages` knows nothing of, such as a flag turned over: each match of `pattern` replaced in turn.

    `replacement` is as for `re.sub`. With `most`, only that many matches are taken, chosen as in `damages`.
    """
    matches = list(re.finditer(pattern, text, re.MULTILINE))
    assert matches, f"the file holds nothing like {pattern!r}"
    found = []
    for match in _chosen(matches, most, random.Random(seed)):
        new = replacement(match) if callable(replacement) else match.expand(replacement)
        line = text[text.rfind("\n", 0, match.start()) + 1 :].partition("\n")[0]
        name = f"{match[0]!r} at {match.start()} became {new!r}"
        found.append(Damage("edit", name, text[: match.start()] + new + text[match.end() :], line))
    return [damage for damage in found if damage.data != text]


def survivors(damaged, passes, harmless=lambda damage: False):
    """The names of the damages that matter and that a proof lets pass.

    `passes(data)` runs the proof. A refusal, which is a ValueError of the product's own class, counts as a failure of
    the file. Any other exception is a fault of the proof, and is raised.
    """
    assert damaged, "nothing was damaged"
    return [f"{one.name}: {one.item[:80]!r}" for one in damaged if _survives(one, passes) and not harmless(one)]


def _survives(damage, passes):
    try:
        return passes(damage.data)
    except ValueError as error:
        if type(error).__name__ != "PitchlineError":
            error.add_note(f"with this damage: {damage.name}")
            raise
        return False


def _chosen(candidates, most, chance):
    if most is None or len(candidates) <= most:
        return candidates
    inner = sorted(chance.sample(range(1, len(candidates) - 1), most - 2))
    return [candidates[index] for index in (0, *inner, -1)]
