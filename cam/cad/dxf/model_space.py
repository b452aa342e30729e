"""The lines and curves that a drawing's model space holds on some of its layers, with its blocks opened."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
from ezdxf.math import Matrix44

from cam.cad.dxf.entities import ArcChain, SmoothCurve, is_curve, read_entity
from profiles.base.errors import PitchlineError

DEEPEST_BLOCK = 32  # levels of blocks in blocks; a block that holds itself has no end
MOST_ENTITIES = 200_000  # with the blocks opened, as a few nested blocks can stand for billions

_LAYERS_NOT_CUT = {"PITCH", "DEFPOINTS"}
_CONSTRUCTION_LINETYPES = "CENTER", "CENTRE", "PHANTOM", "DASHDOT"


class ModelSpace:
    """What an ezdxf drawing holds on the `layers` named in capitals, or on all that are shown and meant to be cut.

    `chains` and `curves` are in the drawing's units. `layers_seen` are all the layers that hold a line or a curve,
    chosen or not. `left_out` counts by kind the entities that are no part of a contour.
    """

    def __init__(self, drawing: Any, layers: set[str] | None) -> None:
        self.chains: list[ArcChain] = []
        self.curves: list[SmoothCurve] = []
        self.layers_seen: set[str] = set()
        self.left_out: Counter[str] = Counter()
        self._drawing = drawing
        self._layers = layers
        self._entities_met = 0
        self._block_sizes: dict[str, int] = {}
        for entity, layer, matrix in self._placed_entities(drawing.modelspace(), "0", Matrix44(), 0):
            self._take(entity, layer, matrix)

    @property
    def size(self) -> float:
        """The larger of the width and height of what was read, in the drawing's units. It is 0 if nothing was."""
        groups = [chain.vertices for chain in self.chains] + [curve.point(curve.breaks) for curve in self.curves]
        if not groups:
            return 0.0
        points = np.concatenate(groups)
        return float(max(np.ptp(points.real), np.ptp(points.imag)))

    def _take(self, entity: Any, layer: str, matrix: Matrix44) -> None:
        if is_curve(entity):
            self.layers_seen.add(layer)
        if self._layers is None and self._is_hidden_or_construction(entity, layer):
            self.left_out["hidden or centre line"] += 1
            return
        if not self._is_chosen(layer):
            return
        if not is_curve(entity):
            self.left_out[entity.dxftype()] += 1
            return
        shape = read_entity(entity, layer, matrix)
        if isinstance(shape, SmoothCurve):
            self.curves.append(shape)
        elif shape.bulges.size:
            self.chains.append(shape)

    def _is_chosen(self, layer: str) -> bool:
        if self._layers is None:
            return layer.upper() not in _LAYERS_NOT_CUT
        return layer.upper() in self._layers

    def _is_hidden_or_construction(self, entity: Any, layer_name: str) -> bool:
        linetype = entity.dxf.get("linetype", "BYLAYER").upper()
        if layer_name in self._drawing.layers:
            layer = self._drawing.layers.get(layer_name)
            if layer.is_off() or layer.is_frozen():
                return True
            if linetype == "BYLAYER":
                linetype = layer.dxf.linetype.upper()
        return bool(entity.dxf.get("invisible", 0)) or linetype.startswith(_CONSTRUCTION_LINETYPES)

    def _placed_entities(
        self, block: Any, block_layer: str, matrix: Matrix44, depth: int
    ) -> Iterator[tuple[Any, str, Matrix44]]:
        """Each entity of a block and of the blocks in it, with its layer and the matrix that places it."""
        if depth > DEEPEST_BLOCK:
            raise PitchlineError(f"its blocks are nested over {DEEPEST_BLOCK} deep, or hold themselves. Explode them.")
        for entity in block:
            layer = entity.dxf.layer if entity.dxf.is_supported("layer") else "0"
            if layer == "0":  # in a block, that stands for the layer on which the block is inserted
                layer = block_layer
            self._count(entity, depth)
            if entity.dxftype() != "INSERT":
                yield entity, layer, matrix
                continue
            inner_block = entity.block()
            if inner_block is None:
                raise PitchlineError(f"the block {entity.dxf.name!r} is missing from it. Bind or explode that block.")
            inserts = entity.multi_insert() if entity.mcount > 1 else [entity]
            for insert in inserts:
                yield from self._placed_entities(inner_block, layer, insert.matrix44() @ matrix, depth + 1)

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
            self._block_sizes[name] = sum(self._opened_size(inner, depth + 1) for inner in entity.block() or ())
        return entity.mcount * self._block_sizes[name]
