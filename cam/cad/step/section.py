"""The section of a solid in anyone's STEP file, square to the direction in which it was extruded. Lengths are in mm."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from cam.cad.linework.chaining import chain
from cam.cad.linework.ledger import Ledger
from cam.cad.linework.strokes import Stroke
from cam.cad.solids.kernel import OCP, Shape, kernel_session, members, require_success
from cam.cad.step.kernel_io import read_solids
from cam.cad.step.text import is_step
from profiles.base.errors import PitchlineError, about_option, require_range
from profiles.geometry.contour import Contour
from profiles.geometry.plane import Floats, Vectors, at_xy

_ARC_ACCURACY = 0.00002  # mm; of the arcs that stand for the section's curves
_SHORTEST_ARC = 0.002  # mm; a shorter one is not halved again, so halving ends even at a corner
_NO_LENGTH = 1e-7  # mm; the kernel's own tolerance
_NO_TURN = 1e-9  # radians; an arc that turns by less is a line
_STRAIGHT = 1e-6  # mm; an edge is straight if its middle is so near to its chord, and if it is longer than this
_LEVELS_TRIED = 5  # the thickest layers of the solid, among which the teeth are looked for
_DIRECTION_DECIMALS = 7  # to which parallel edges agree
_HEIGHT_DECIMALS = 4  # to which the corners of one flat face agree
_ALONG_AN_AXIS = 1 - 1e-9  # the cosine above which a direction is called X, Y or Z
_WIDEST_GAP = 0.02  # mm between the edges of a section
_MOST_DIGITS = 9  # of a solid's number; Python refuses to convert very long ones


def read_section(data: bytes, number: str | None, level: float | None) -> tuple[list[Contour], str]:
    """The counter-clockwise contours of a section, largest first, and a note of where it was taken.

    `number` picks one of several solids, counted from 1. Without a `level`, the section is taken through the teeth:
    in the middle of whichever thick layer gives the most edges.
    """
    with kernel_session():
        solid = chosen_solid(solids_in(data), number)
        normal, corner_heights = _axis(solid)
        sections = {height: _section_edges(solid, normal, height) for height in _heights_to_try(corner_heights, level)}
        height = max(sections, key=lambda height: len(sections[height]))
        contours = _contours(sections[height], normal)
    if not contours:
        raise PitchlineError(f"its section at {height:g} is empty. Give another --level.", option="level")
    place = f"{height:z.3f} mm along {axis_name(normal)}"
    return contours, f"The nominal is the STEP file's section at {place}; --level picks another."


def solids_in(data: bytes) -> list[Shape]:
    """The solids of a file's bytes. One that is no STEP file, or has none, is refused."""
    solids = read_solids(data) if is_step(data) else []
    if not solids:
        raise PitchlineError("it is no STEP file, or holds no solid. Export it again as a solid.")
    return solids


def contours_at(solid: Shape, normal: Floats, height: float) -> list[Contour]:
    """The counter-clockwise contours of a solid's section at a `height` along the unit `normal`, largest first."""
    return _contours(_section_edges(solid, normal, height), normal)


def chosen_solid(solids: list[Shape], number: str | None) -> Shape:
    """The solid of that `number`, counted from 1. It may be left out if there is only one."""
    if number is None and len(solids) == 1:
        return solids[0]
    if number and number.isdecimal() and len(number) <= _MOST_DIGITS and 1 <= int(number) <= len(solids):
        return solids[int(number) - 1]
    problem = f"it holds {len(solids)} solids. Pick one with --part, from 1 to {len(solids)}."
    raise PitchlineError(problem, option="part")


def _axis(solid: Shape) -> tuple[Floats, Floats]:
    """The direction along which most straight edges run, and the heights of the corners along it."""
    votes: Counter[tuple[float, ...]] = Counter()
    corners = []
    for edge in members(solid, "Edge"):
        curve = OCP.BRepAdaptor.BRepAdaptor_Curve(edge)
        start, middle, end = _points_along(curve, curve.FirstParameter(), curve.LastParameter(), 3)
        corners += [start, end]
        length = np.linalg.norm(end - start)
        if length > _STRAIGHT and np.linalg.norm(np.cross(middle - start, end - start)) < _STRAIGHT * length:
            votes[unsigned((end - start) / length)] += 1

    # Of directions with as many votes, the most upright wins.
    winner = max(votes, key=lambda direction: (votes[direction], abs(direction[2])), default=(0, 0, 1.0))
    normal = np.array(winner)
    normal /= np.linalg.norm(normal)
    heights = np.unique((np.array(corners) @ normal).round(_HEIGHT_DECIMALS))
    if len(heights) < 2:
        raise PitchlineError("its solid has no straight walls to take a section through. Give a DXF of the outline.")
    return normal, heights


def unsigned(direction: Floats) -> tuple[float, ...]:
    """A key that a direction shares with its opposite."""
    largest_component = direction[np.abs(direction).argmax()]
    rounded = (direction * np.sign(largest_component)).round(_DIRECTION_DECIMALS)
    return tuple(rounded + 0.0)  # turns -0.0 into 0.0


def axis_name(normal: Floats) -> str:
    """A unit direction for a message: X, Y or Z if it is one of those."""
    if np.abs(normal).max() > _ALONG_AN_AXIS:
        return "XYZ"[np.abs(normal).argmax()]
    return str(normal.round(4).tolist())


def _heights_to_try(corner_heights: Floats, level: float | None) -> list[float]:
    if level is not None:
        with about_option("level"):
            require_range("the section's level", level, round(corner_heights[0], 3), round(corner_heights[-1], 3))
        return [float(level)]
    thickest = np.argsort(-np.diff(corner_heights), kind="stable")[:_LEVELS_TRIED]
    return ((corner_heights[thickest] + corner_heights[thickest + 1]) / 2).tolist()


def _section_edges(solid: Shape, normal: Floats, height: float) -> list[Shape]:
    section = OCP.BRepAlgoAPI.BRepAlgoAPI_Section(solid, OCP.gp.gp_Pln(*normal, -height), False)
    section.Approximation(True)
    section.Build()
    advice = "Give another --level, or a DXF of the outline."
    require_success(section.IsDone(), f"take its section at {height:g}", advice)
    return list(members(section.Shape(), "Edge"))


def _contours(edges: list[Shape], normal: Floats) -> list[Contour]:
    basis = _plane_basis(normal)
    arcs = [arc for edge in edges for arc in _arcs(edge, basis)]
    strokes = [Stroke(np.array([start, end]), np.array([bulge])) for start, end, bulge in arcs]
    loops, loose = chain(strokes, _WIDEST_GAP, Ledger())
    for stroke in loose:
        if stroke.length > _WIDEST_GAP:
            problem = f"its section is open or branches at {at_xy(stroke.start)}. Give a DXF of the outline."
            raise PitchlineError(problem, where=stroke.start)
    contours = [loop.contour for loop in loops if loop.length > _WIDEST_GAP]
    return sorted(contours, key=lambda contour: -contour.area)


def _plane_basis(normal: Floats) -> Vectors:
    """The section's x axis + i times its y axis. For a normal along Z those are X and Y, and so on in turn."""
    next_axis = np.roll(np.eye(3)[np.abs(normal).argmax()], 1)
    x_axis = next_axis - next_axis @ normal * normal
    x_axis = x_axis / np.linalg.norm(x_axis)
    return x_axis + 1j * np.cross(normal, x_axis)


def _arcs(edge: Shape, basis: Vectors) -> Iterator[tuple[complex, complex, float]]:
    """The start, end and bulge of arcs through three points each, halved until they hold the points between."""
    curve = OCP.BRepAdaptor.BRepAdaptor_Curve(edge)
    low, high = curve.FirstParameter(), curve.LastParameter()
    pending = [(low, (low + high) / 2), ((low + high) / 2, high)]
    while pending:
        first, last = pending.pop()
        start, *inner_points, end = (complex(point @ basis) for point in _points_along(curve, first, last, 5))
        chord = abs(end - start)
        if chord < _NO_LENGTH:
            continue
        # From every point of an arc, the chords to its ends turn by the same angle.
        turns = [np.angle((end - point) / (point - start)) for point in inner_points]
        if np.ptp(turns) * chord / 4 > _ARC_ACCURACY and chord >= _SHORTEST_ARC:
            pending += [(first, (first + last) / 2), ((first + last) / 2, last)]
        elif abs(turns[1]) > _NO_TURN:
            yield start, end, float(np.tan(turns[1] / 2))
        else:
            yield start, end, 0.0


def _points_along(curve: Shape, first: float, last: float, count: int) -> list[Floats]:
    return [np.array(curve.Value(parameter).Coord()) for parameter in np.linspace(first, last, count)]
