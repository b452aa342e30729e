"""The section of a solid in anyone's STEP file, square to the direction in which it was extruded."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from cam.cad.solids.kernel import OCP, Shape, members
from cam.cad.step.kernel_io import read_solids
from profiles.base.errors import PitchlineError, require_range
from profiles.geometry.chaining import chain
from profiles.geometry.contour import Contour
from profiles.geometry.segments import Segments

_ACCURACY = 0.00002  # mm
_SHORTEST = 0.002  # mm
_LEVELS_TRIED = 5


def read_section(data: bytes, number: str | None, level: float | None) -> tuple[list[Contour], str]:
    """Counter-clockwise contours, largest first, and where they were taken. By default that is through the teeth."""
    solid = _chosen(read_solids(data) if b"ISO-10303-21" in data[:200] else [], number)
    normal, heights = _axis(solid)
    gaps = np.argsort(-np.diff(heights), kind="stable")[:_LEVELS_TRIED]
    if level is not None:
        require_range("the section's level", level, round(heights[0], 3), round(heights[-1], 3))
    levels = (heights[gaps] + heights[gaps + 1]) / 2 if level is None else [level]
    cuts = {float(height): _edges(solid, normal, height) for height in levels}
    height = max(cuts, key=lambda height: len(cuts[height]))
    first = np.roll(np.eye(3)[np.abs(normal).argmax()], 1)
    first = (first - first @ normal * normal) / np.linalg.norm(first - first @ normal * normal)
    basis = first + 1j * np.cross(normal, first)
    rows = [row for edge in cuts[height] for row in _arcs(edge, basis)]
    loops = chain(Segments(*map(np.array, zip(*rows, strict=True)))).loops if rows else []
    if not loops:
        raise PitchlineError(f"its section at {height:g} is empty. Give another --level.")
    axis = "XYZ"[np.abs(normal).argmax()] if np.abs(normal).max() > 1 - 1e-9 else str(normal.round(4).tolist())
    remark = f"The nominal is the STEP file's section at {height:z.3f} mm along {axis}; --level picks another."
    return sorted((loop if loop.area > 0 else loop.reversed() for loop in loops), key=lambda loop: -loop.area), remark


def _chosen(solids: list[Shape], number: str | None) -> Shape:
    if not solids:
        raise PitchlineError("it is no STEP file, or holds no solid. Export it again as a solid.")
    if number is None and len(solids) == 1:
        return solids[0]
    if not (number and number.isdecimal() and 1 <= int(number[:9]) <= len(solids)):
        raise PitchlineError(f"it holds {len(solids)} solids. Pick one with --part, from 1 to {len(solids)}.")
    return solids[int(number) - 1]


def _axis(solid: Shape) -> tuple[np.ndarray, np.ndarray]:
    """The direction along which most straight edges run, and the heights of the corners along it."""
    directions, corners = Counter[tuple[float, ...]](), []
    for edge in members(solid, "Edge"):
        curve = OCP.BRepAdaptor.BRepAdaptor_Curve(edge)
        start, middle, end = (
            np.array(curve.Value(t).Coord()) for t in np.linspace(curve.FirstParameter(), curve.LastParameter(), 3)
        )
        corners += [start, end]
        if (length := np.linalg.norm(end - start)) > 1e-6 and np.linalg.norm(
            np.cross(middle - start, end - start)
        ) < 1e-6 * length:
            direction = (end - start) / length
            directions[tuple((direction * np.sign(direction[np.abs(direction).argmax()])).round(7) + 0.0)] += 1
    normal = np.array(max(directions, key=lambda key: (directions[key], abs(key[2])), default=(0, 0, 1.0)))
    normal /= np.linalg.norm(normal)
    heights = np.unique((np.array(corners) @ normal).round(4))
    if len(heights) < 2:
        raise PitchlineError("its solid has no straight walls to take a section through. Give a DXF of the outline.")
    return normal, heights


def _edges(solid: Shape, normal: np.ndarray, height: float) -> list[Shape]:
    section = OCP.BRepAlgoAPI.BRepAlgoAPI_Section(solid, OCP.gp.gp_Pln(*normal, -height), False)
    section.Approximation(True)
    section.Build()
    return list(members(section.Shape(), "Edge"))


def _arcs(edge: Shape, basis: np.ndarray) -> Iterator[tuple[complex, complex, float]]:
    """Arcs through three points each, halved until they hold the points between."""
    curve = OCP.BRepAdaptor.BRepAdaptor_Curve(edge)
    low, high = curve.FirstParameter(), curve.LastParameter()
    pending = [(low, (low + high) / 2), ((low + high) / 2, high)]
    while pending:
        first, last = pending.pop()
        start, early, middle, late, end = (
            complex(np.array(curve.Value(t).Coord()) @ basis) for t in np.linspace(first, last, 5)
        )
        if abs(end - start) < 1e-7:
            continue
        turns = [np.angle((end - point) / (point - start)) for point in (early, middle, late)]
        if np.ptp(turns) * abs(end - start) / 4 <= _ACCURACY or abs(end - start) < _SHORTEST:
            yield start, end, float(np.tan(turns[1] / 2)) * (abs(turns[1]) > 1e-9)
        else:
            pending += [(first, (first + last) / 2), ((first + last) / 2, last)]
