"""Second readers for wire programs. Each gives the chains of points that are cut, between stops and jumps."""

import re

import numpy as np

from tests.support.rs274 import Motion


def iso_chains(text, absolute=False, scale=1):
    chains, at = [], None
    for line in text.splitlines():
        if re.match(r"G(0|1|2|3|92) .*X", line):
            words = {letter: float(value) for letter, value in re.findall(r"([A-Z])([-\d.]+)", line)[::-1]}
            end = scale * complex(words["X"], words["Y"])
            centre = scale * complex(words.get("I", 0), words.get("J", 0))
            if words["G"] in (1, 2, 3):
                turns = {2: -1, 3: 1}.get(words["G"], 0)
                chains.append(Motion(0, "feed", at, end, 0, 0, centre if absolute else at + centre, turns).points())
            at = end
    return chains


def stepped_3b(text, start):
    """By point-to-point comparison, one µm at a time. A chain for each block, with every tenth step."""
    px, py, chains = round(1000 * start.real), round(1000 * start.imag), []
    for x, y, count, axis, kind, quadrant in re.findall(r"B(\d*)B(\d*)B(\d+)G([XY])(L|SR|NR)(\d)", text):
        x, y, count, quadrant = int(x or 0), int(y or 0), int(count), int(quadrant)
        sx, sy, error, chain = (1, -1, -1, 1)[quadrant - 1], (1, 1, -1, -1)[quadrant - 1], 0, [complex(px, py)]
        while count:
            if kind == "L":
                in_x = bool(x) and (error > 0 or (error == 0 and (quadrant % 2 or not y)))
                dx, dy, error = (sx, 0, error - y) if in_x else (0, sy, error + x)
            else:
                x_shrinks = (kind == "NR") == (sx == sy)
                if (x if x_shrinks else y) == 0:
                    sx, sy = (-sx, sy) if x_shrinks else (sx, -sy)
                    continue
                in_x, step = (x_shrinks, -1) if error >= 0 else (not x_shrinks, 1)
                error += 2 * step * (x if in_x else y) + 1
                x, y, dx, dy = (x + step, y, step * sx, 0) if in_x else (x, y + step, 0, step * sy)
            px, py, count = px + dx, py + dy, count - bool(dx if axis == "X" else dy)
            if count % 10 == 0:
                chain.append(complex(px, py))
        chains.append(np.array(chain) / 1000)
    return chains
