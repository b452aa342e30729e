"""Layers that are not for cutting, as their names or their settings say."""

import re
from collections.abc import Iterable

from cam.cad.linework.ledger import Ledger
from cam.cad.linework.options import DrawingOptions
from cam.cad.linework.strokes import Stroke

_MOST_LISTED = 12  # names in a message
_ENGRAVING_LAYER = re.compile(
    r"engrav|label|gravur|grabado|(?<![a-z])(etch|scor[ei]|scrib|mark(s|ing)?\b|texts?(?![a-z]))", re.I
)
_NOTES_LAYER = re.compile(
    r"dimension|annotat|construction|konstrukt|bema(ss|ß)|schriftfeld|cartouche|title|do.?not.?cut|no.?cut"
    r"|(?<![a-z])(dims?|notes?|hatch|bends?|folds?|cent(er|re).?(line|mark)?s?|hidden|ref(erence)?)(?![a-z])",
    re.IGNORECASE,
)
_CUT_LAYER = re.compile(r"(?<!not)(?<!no)(?<!not.)(?<!no.)cut|hole|outline|profile|plate", re.IGNORECASE)


def listed(names: Iterable[str]) -> str:
    """The first few of some names, for a message."""
    names = sorted(names)
    return ", ".join(names[:_MOST_LISTED]) + (", …" if len(names) > _MOST_LISTED else "")


def by_layer_name(
    strokes: list[Stroke], unplotted: set[str], options: DrawingOptions, ledger: Ledger
) -> tuple[list[Stroke], list[Stroke]]:
    """The strokes to cut and those to engrave, where some layers are `unplotted`, or named for something else."""
    layers = {stroke.pen.layer for stroke in strokes}
    engraving = {layer for layer in layers if _ENGRAVING_LAYER.search(layer) and not _CUT_LAYER.search(layer)}
    others = engraving | {layer for layer in layers if _NOTES_LAYER.search(layer) and not _CUT_LAYER.search(layer)}
    others |= unplotted & layers
    if others == layers:
        return strokes, []
    engraved = engraving if options.open_lines == "mark" else set()
    for layer in sorted(others - engraved):
        ledger.leave(f"the layer {layer}", [stroke for stroke in strokes if stroke.pen.layer == layer])
    problem = (
        f"By their names or settings, these layers are not for cutting, and are left out: {listed(others - engraved)}. "
        f"To settle that, name all that are to be cut with {options.named('layer')}."
    )
    ledger.warn("layers left out", len(others - engraved), problem, None, code="layers-left-out")
    return (
        [stroke for stroke in strokes if stroke.pen.layer not in others],
        [stroke for stroke in strokes if stroke.pen.layer in engraved],
    )
