"""What model space or a paper layout holds, with its blocks opened. Each entity is sorted by how it is drawn."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from ezdxf.math import Matrix44

from cam.cad.dxf.entities import ArcChain, SmoothCurve, height_of, is_curve, read_entity, read_upright
from cam.cad.linework.strokes import TRUE_COLOUR, Pen
from cam.setup.left_out import Label
from profiles.base.errors import PitchlineError
from profiles.geometry.plane import FARTHEST

DEEPEST_BLOCK = 32  # levels of blocks in blocks; a block that holds itself has no end
MOST_ENTITIES = 200_000  # with the blocks opened, as a few nested blocks can stand for billions

# What becomes of an entity. All but the first two are reasons for leaving it out.
CUT = "cut"
MARK = "mark"
_NO_LENGTH = "lines of no length"
HIDDEN = "what is frozen, switched off or invisible"
DASHED = "dashed lines, such as centre and hidden lines"

# Entities that are only notes or fills. Any other kind that is no curve may hold a shape that was meant to be cut.
NOTE_KINDS = {
    *("TEXT", "MTEXT", "ATTRIB", "ATTDEF", "DIMENSION", "ARC_DIMENSION", "LEADER", "MULTILEADER", "MLEADER"),
    *("TOLERANCE", "POINT", "HATCH", "SOLID", "IMAGE", "WIPEOUT", "XLINE", "RAY", "ACAD_TABLE", "OLE2FRAME"),
}

_LAYERS_NOT_CUT = {"PITCH", "DEFPOINTS"}
_DASHED_NAME = re.compile("CENTER|CENTRE|PHANTOM|DASH|HIDDEN|DOT|DIVIDE", re.IGNORECASE)
_TEXTS = "TEXT", "MTEXT", "ATTRIB", "ATTDEF"
_LONGEST_LABEL = 80  # characters
_HEIGHT_DECIMALS = 3
_ALIGNED = 1  # the last of the types of dimension that measure a distance
_BY_BLOCK, _BY_LAYER = 0, 256  # in place of a colour


class DrawnShape(NamedTuple):
    """A line or curve in the drawing's units, and the pen that it is drawn with."""

    shape: ArcChain | SmoothCurve
    pen: Pen


@dataclass
class Pile:
    """Entities that have one fate: how many there are, and those of them that can be drawn."""

    count: int = 0
    shapes: list[DrawnShape] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)


class _Placement(NamedTuple):
    """What an entity has from the blocks that it is in, or passes on to those in it."""

    layer: str = "0"
    colour: int = 7
    linetype: str = "CONTINUOUS"
    is_hidden: bool = False
    is_off: bool = False


class Space:
    """The entities of an ezdxf `layout`, in `piles` by their fate: CUT, MARK, or the reason why they are left out.

    `layers` and `mark_layers` name layers or colours, in capitals. Without `layers`, all that are shown are cut.

    `layers_seen` and `colours_seen` are those of its lines and curves. `other_kinds` are the kinds of entity on the
    layers to cut that are neither. `heights` are the z of what is cut, which has upright edges if it `is_wireframe`.
    `dimension_factors` are the lengths that dimensions state, each divided by the length that is drawn.
    """

    def __init__(self, layout: Any, layers: set[str] | None, mark_layers: set[str]) -> None:
        self.piles: dict[str, Pile] = defaultdict(Pile)
        self.layers_seen: set[str] = set()
        self.colours_seen: set[str] = set()
        self.other_kinds: set[str] = set()
        self.heights: set[float] = set()
        self.is_wireframe = False
        self.unplotted_layers = {layer.dxf.name for layer in layout.doc.layers if not layer.dxf.plot}
        self.clipped_blocks: set[str] = set()
        self.dimension_factors: list[float] = []
        self.marked_texts: list[Label] = []
        self._drawing = layout.doc
        self._layers = layers
        self._mark_layers = mark_layers
        self._entities_met = 0
        self._block_sizes: dict[str, int] = {}
        for entity, placement, matrix in self._placed_entities(layout, _Placement(), Matrix44(), 0):
            self._take(entity, placement, matrix)

    @property
    def size(self) -> float:
        """The larger of the width and height of what is to be cut, in the drawing's units. It is 0 if nothing is."""
        shapes = (shape for shape, _ in self.piles[CUT].shapes)
        groups = [one.vertices if isinstance(one, ArcChain) else one.point(one.breaks) for one in shapes]
        if not groups:
            return 0.0
        points = np.concatenate(groups)
        return float(max(np.ptp(points.real), np.ptp(points.imag)))

    def _take(self, entity: Any, placement: _Placement, matrix: Matrix44) -> None:
        kind = entity.dxftype()
        if kind == "VIEWPORT":  # a window of a layout, which draws nothing
            return
        fate = self._fate(entity, placement)
        is_wanted = fate in (CUT, MARK)
        pen = Pen(placement.layer, placement.colour)
        if is_curve(entity):
            if not placement.is_hidden:
                self.layers_seen.add(placement.layer)
                self.colours_seen.add(pen.colour_name)
            if is_wanted and (upright := read_upright(entity, matrix)):
                shapes = [DrawnShape(edge, pen) for edge in upright[0]]
                self.is_wireframe = True
                self.heights.update(upright[1].round(_HEIGHT_DECIMALS).tolist())
            else:
                shapes = _shapes(entity, pen, matrix, strict=is_wanted)
                if shapes and fate == CUT:
                    self.heights.add(round(height_of(entity, matrix), _HEIGHT_DECIMALS))
            pile = self.piles[fate if shapes or not is_wanted else _NO_LENGTH]
            pile.count += 1
            pile.shapes += shapes
            return

        pile = self.piles[kind if is_wanted else fate]
        pile.count += 1
        if fate == CUT:
            self.other_kinds.add(kind)
        if kind in _TEXTS:
            labels = _labels(entity, matrix)
            pile.labels += labels
            if fate == MARK:
                self.marked_texts += labels
                self.layers_seen.add(placement.layer)
        elif kind == "DIMENSION":
            self.dimension_factors += _factors(entity) if not (placement.is_hidden or placement.is_off) else []
            for line in filter(is_curve, self._drawing.blocks.get(entity.dxf.get("geometry", "")) or ()):
                self._count(line, depth=1)
                pile.shapes += _shapes(line, pen, matrix, strict=False)

    def _fate(self, entity: Any, placement: _Placement) -> str:
        names = {placement.layer.upper(), Pen(colour=placement.colour).colour_name.upper()}
        if placement.is_hidden or placement.is_off:
            return HIDDEN
        if names & self._mark_layers:
            return MARK
        if names & _LAYERS_NOT_CUT if self._layers is None else not names & self._layers:
            return f"the layer {placement.layer}"
        return DASHED if is_curve(entity) and self._is_dashed(placement.linetype) else CUT

    def _is_dashed(self, linetype: str) -> bool:
        """Whether a line type has gaps. Only where the drawing does not define it is its name taken as a sign."""
        if linetype not in self._drawing.linetypes:
            return bool(_DASHED_NAME.search(linetype))
        pattern = self._drawing.linetypes.get(linetype).pattern_tags.tags
        return any(code == 49 and length < 0 for code, length in pattern)

    def _placed(self, entity: Any, block: _Placement) -> _Placement:
        """An entity's own layer, colour and line type, with those that it leaves to its layer or block filled in."""
        if not entity.dxf.is_supported("layer"):
            return block
        name = entity.dxf.layer
        if name == "0":  # in a block, that stands for the layer on which the block is inserted
            name = block.layer
        layer = self._drawing.layers.get(name) if name in self._drawing.layers else None
        colour, linetype = entity.dxf.color, entity.dxf.linetype.upper()
        if colour == _BY_LAYER:
            colour = layer.color if layer else 7
        if entity.dxf.hasattr("true_color"):
            colour = TRUE_COLOUR + entity.dxf.true_color % 2**24
        if linetype == "BYLAYER":
            linetype = layer.dxf.linetype.upper() if layer else "CONTINUOUS"
        is_asked_for = name.upper() in (self._layers or ()) or name.upper() in self._mark_layers
        is_shown = not layer or is_asked_for or not (layer.is_off() or layer.is_frozen())
        return _Placement(
            layer=name,
            colour=block.colour if colour == _BY_BLOCK else colour,
            linetype=block.linetype if linetype == "BYBLOCK" else linetype,
            # A frozen layer hides all that its blocks hold, and one that is off only what takes its layer from them.
            is_hidden=block.is_hidden or bool(entity.dxf.invisible) or self._freezes(entity, layer, is_shown),
            is_off=not is_shown,
        )

    @staticmethod
    def _freezes(entity: Any, layer: Any, is_shown: bool) -> bool:
        return not is_shown and entity.dxftype() == "INSERT" and bool(layer.is_frozen())

    def _placed_entities(
        self, block: Any, outer: _Placement, matrix: Matrix44, depth: int
    ) -> Iterator[tuple[Any, _Placement, Matrix44]]:
        """Each entity of a block and of the blocks in it, with how it is drawn and the matrix that places it."""
        if depth > DEEPEST_BLOCK:
            raise PitchlineError(f"its blocks are nested over {DEEPEST_BLOCK} deep, or hold themselves. Explode them.")
        for entity in block:
            placement = self._placed(entity, outer)
            self._count(entity, depth)
            if entity.dxftype() != "INSERT":
                yield entity, placement, matrix
                continue
            inner_block = _block_of(entity)
            if inner_block is None or inner_block.block.is_xref:
                if placement.is_hidden:
                    yield entity, placement, matrix
                    continue
                raise PitchlineError(f"the block {entity.dxf.name!r} is missing from it. Bind or explode that block.")
            if entity.has_extension_dict and "ACAD_FILTER" in entity.get_extension_dict():
                self.clipped_blocks.add(entity.dxf.name)
            yield from ((text, self._placed(text, placement), matrix) for text in entity.attribs)
            inserts = entity.multi_insert() if entity.mcount > 1 else [entity]
            for insert in inserts:
                yield from self._placed_entities(inner_block, placement, insert.matrix44() @ matrix, depth + 1)

    def _count(self, entity: Any, depth: int) -> None:
        """Refuse too many entities, if possible before their blocks are opened."""
        self._entities_met += entity.mcount if entity.dxftype() == "INSERT" else 1
        is_huge_block = depth == 0 and self._opened_size(entity, 1) > MOST_ENTITIES
        if self._entities_met > MOST_ENTITIES or is_huge_block:
            raise PitchlineError(f"it holds over {MOST_ENTITIES:,} entities. Save the part alone.")

    def _opened_size(self, entity: Any, depth: int) -> int:
        """How many entities one stands for, counted without placing them."""
        if entity.dxftype() != "INSERT" or depth > DEEPEST_BLOCK:
            return 1
        name = entity.dxf.name
        if name not in self._block_sizes:
            self._block_sizes[name] = sum(self._opened_size(inner, depth + 1) for inner in _block_of(entity) or ())
        return entity.mcount * self._block_sizes[name]


def _block_of(insert: Any) -> Any:
    return insert.block() if insert.dxf.name else None


def _factors(dimension: Any) -> list[float]:
    """The length that a linear dimension states, divided by the one that it measures; nothing for any other."""
    try:
        if dimension.dimtype > _ALIGNED:
            return []
        if "<>" in dimension.dxf.text or not dimension.dxf.text:
            factor = abs(dimension.override().get("dimlfac", 1))
        else:
            factor = float(dimension.dxf.text.replace(",", ".")) / dimension.get_measurement()
    except Exception:  # its text is no number, or it is damaged: then it says nothing of the scale
        return []
    return [factor] if 0 < factor < FARTHEST else []


def _shapes(entity: Any, pen: Pen, matrix: Matrix44, strict: bool) -> list[DrawnShape]:
    """An entity's shape, unless it has no length. If it is damaged, it is refused only if it is read `strict`ly."""
    try:
        shape = read_entity(entity, pen.layer, matrix)
    except PitchlineError:
        if strict:
            raise
        return []
    return [DrawnShape(shape, pen)] if isinstance(shape, SmoothCurve) or shape.bulges.size else []


def _labels(entity: Any, matrix: Matrix44) -> list[Label]:
    """A text's first words and their place, unless it is damaged."""
    try:
        place = complex(*matrix.transform(entity.dxf.insert).vec2)
        height = entity.dxf.char_height if entity.dxftype() == "MTEXT" else entity.dxf.height
        label = Label(" ".join(entity.plain_text().split())[:_LONGEST_LABEL], place, height * matrix.uy.magnitude)
    except (ValueError, ArithmeticError, LookupError, AttributeError, TypeError):
        return []
    text = "".join(sign for sign in label.text if sign.isprintable())
    return [label._replace(text=text)] if abs(place) + abs(label.height) < FARTHEST else []
