"""An end-mill contour along the teeth of a part. Z0 is the top of the stock."""

import math
from collections.abc import Sequence

from cam.toolpaths.circuit import circuit, follow, lead_circle
from cam.toolpaths.materials import EndMill
from machines.moves import Comment, Line, Move, Rapid, Spindle, ToolChange
from profiles.contour import Contour
from profiles.errors import PitchlineError

SAFE_HEIGHT = 25.0  # mm; clears a screw and washer in the bore
FINISHING_ALLOWANCE = 0.1  # mm left by every tool but the last, which so cuts the whole wall without a step
MOST_MOVES = 1_000_000

_FEED_HEIGHT = 1.0  # mm


def pass_count(tool: EndMill, depth: float) -> int:
    return math.ceil(depth / tool.deepest_pass - 1e-9)


def mill_contour(contour: Contour, depth: float, tools: Sequence[EndMill]) -> list[Move]:
    """Each tool in turn, numbered from 1, goes round as closely as it fits, in equal passes down to `depth`."""
    moves: list[Move] = []
    for number, tool in enumerate(tools, start=1):
        allowance = FINISHING_ALLOWANCE if number < len(tools) else 0.0
        path = circuit(contour, tool.diameter / 2 + allowance)
        # The leads make one circle, so that each pass ends where the next one plunges, clear of the wall.
        leads = lead_circle(path, tool.diameter / 4)
        lead_moves, plunge = follow(leads, tool.feed), complex(leads.start[2])
        one_pass = [*lead_moves[2:], *follow(path, tool.feed), *lead_moves[:2]]
        passes = pass_count(tool, depth)
        if len(moves) + passes * len(one_pass) > MOST_MOVES:
            raise PitchlineError(
                f"the {tool.diameter:g} mm tool needs {passes} passes, and the program over {MOST_MOVES} moves. "
                "Use a larger tool, or cut this part by wire."
            )
        moves += [
            Comment(f"Tool {number} - {tool.diameter:g} mm end mill - {tool.flutes} flutes - reach {depth:g} mm"),
            ToolChange(number),
            Rapid(z=SAFE_HEIGHT),
            Spindle(tool.rpm),
            Rapid(plunge.real, plunge.imag),
            Rapid(z=_FEED_HEIGHT),
        ]
        for level in range(1, passes + 1):
            moves += [Line(z=-depth * level / passes, feed=tool.plunge_feed), *one_pass]
        moves += [Rapid(z=SAFE_HEIGHT), Spindle(0)]
    return moves
