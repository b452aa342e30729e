"""Reading a flat part back from the text of its STEP file. This shares no code with the writer."""

import re
from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np
from scipy.interpolate import BSpline

from profiles.geometry.plane import Floats, Vectors, cross

_ENTITY = re.compile(r"^#(\d+)=(\w+)\('',([^;]*)\);", re.MULTILINE)
_REFERENCE, _NUMBER = re.compile(r"#(\d+)"), re.compile(r"-?\d+\.?\d*")
_MEETS = 1e-6  # mm
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_AT, _SHARES = np.concatenate([[0], (1 + _NODES) / 2, [1]]), np.concatenate([[0], _WEIGHTS / 2, [0]])


class Prism(NamedTuple):
    """`faults` counts open or twisted edges, and curves and faces that miss their vertices.

    The others have an entry for each flat face: its z, its signed area, and points along its edges.
    """

    faults: int
    levels: list[float]
    areas: list[float]
    points: list[Vectors]


def read_prism(data: bytes) -> Prism:
    text = data.decode("ascii")
    file = _Entities(text, 25.4 if "CONVERSION_BASED_UNIT('INCH'" in text else 1.0)
    uses: Counter[tuple[str, bool]] = Counter()
    faults, caps = 0, []
    for face in file.links[file.of_kind("CLOSED_SHELL")[0]]:
        *bounds, surface = file.links[face]
        edges = []
        for bound in bounds:
            loop = [(file.links[use][0], file.true(use)) for use in file.links[file.links[bound][0]]]
            ends = [file.links[edge][:2][:: 1 if forwards else -1] for edge, forwards in loop]
            faults += sum(before[1] != after[0] for before, after in zip(ends, [*ends[1:], ends[0]], strict=True))
            edges += loop
        uses.update(edges)
        if file.kind[surface] == "PLANE" and file.place[file.links[file.links[surface][0]][1]][1]:
            caps.append((file.place[file.links[file.links[surface][0]][0]][1], edges))
        else:
            faults += not file.carries(surface, edges[0][0], file.true(face))
    faults += sum(count != 1 or uses[edge, not forwards] != 1 for (edge, forwards), count in uses.items())
    levels, areas, points = [], [], []
    for level, edges in sorted(caps):
        traced, area, misses = file.traced(edges, level)
        faults += misses
        levels.append(level * file.unit)
        areas.append(area * file.unit**2)
        points.append(traced * file.unit)
    return Prism(faults, levels, areas, points)


class _Entities:
    def __init__(self, text: str, unit: float) -> None:
        self.unit = unit
        self.kind: dict[str, str] = {}
        self.text: dict[str, str] = {}
        self.links: dict[str, list[str]] = {}
        self.place: dict[str, tuple[complex, float]] = {}
        for number, kind, arguments in _ENTITY.findall(text):
            if kind in ("CARTESIAN_POINT", "DIRECTION"):
                x, y, z = arguments[1:-1].split(",")
                self.place[number] = complex(float(x), float(y)), float(z)
            else:
                self.kind[number], self.text[number] = kind, arguments
                self.links[number] = _REFERENCE.findall(arguments)

    def of_kind(self, kind: str) -> list[str]:
        return [number for number, found in self.kind.items() if found == kind]

    def true(self, number: str) -> bool:
        return self.text[number].endswith(".T.")

    def ends(self, edge: str) -> list[tuple[complex, float]]:
        return [self.place[self.links[vertex][0]] for vertex in self.links[edge][:2]]

    def circle(self, number: str) -> tuple[complex, float]:
        return self.place[self.links[self.links[number][0]][0]][0], float(self.text[number].rpartition(",")[2])

    def carries(self, surface: str, edge: str, outwards: bool) -> bool:
        """Whether an upright surface stands on its lowest edge, and faces to the right of it."""
        curve, kind = self.links[edge][2], self.kind[surface]
        if kind == "PLANE":
            origin, normal = (self.place[link][0] for link in self.links[self.links[surface][0]][:2])
            start, end = ((point - origin) / normal for point, _ in self.ends(edge))
            return outwards and max(abs(start.real), abs(end.real)) < _MEETS and end.imag > start.imag
        same = (
            self.circle(surface) == self.circle(curve)
            if kind == "CYLINDRICAL_SURFACE"
            else curve in self.links[surface]
        )
        return same and outwards == self.true(edge)

    def traced(self, edges: list[tuple[str, bool]], level: float) -> tuple[Vectors, float, int]:
        """Points along the edges, the area that they enclose, and how many miss their vertices."""
        groups, misses = defaultdict(list), 0
        for edge, forwards in edges:
            curve = self.links[edge][2]
            misses += any(self.place[point][1] != level for point in self._anchors(curve))
            groups[self.kind[curve], self.text[curve].partition(".F.,.F.")[2]].append((edge, forwards))
        points, area = [], 0.0
        for (kind, knots), group in groups.items():
            ends = np.array([self.ends(edge) for edge, _ in group])
            on_curves, velocity, shares = self._trace(kind, knots, [edge for edge, _ in group], ends[..., 0])
            off = np.abs(on_curves[:, [0, -1]] - ends[..., 0]) + np.abs(ends[..., 1] - level)
            misses += int((off > _MEETS).sum())
            area += float(np.array([forwards - 0.5 for _, forwards in group]) @ cross(on_curves, velocity) @ shares)
            points.append(on_curves[:, :: len(shares) // 10].ravel())
        return np.concatenate(points), area, misses

    def _anchors(self, curve: str) -> list[str]:
        """The points that fix a curve's place."""
        links, kind = self.links[curve], self.kind[curve]
        return self.links[links[0]][:1] if kind == "CIRCLE" else links[:1] if kind == "LINE" else links

    def _trace(self, kind: str, knots: str, edges: list[str], ends: Vectors) -> tuple[Vectors, Vectors, Floats]:
        """Positions and velocities from 0 to 1, and the weights that integrate over them."""
        curves = [self.links[edge][2] for edge in edges]
        if kind == "LINE":
            origin = np.array([[self.place[self.links[curve][0]][0]] for curve in curves])
            along = np.array([[self.place[self.links[self.links[curve][1]][0]][0]] for curve in curves])
            first, last = ((ends - origin) / along).real.T[..., None]
            return origin + along * (first + (last - first) * _AT), along * (last - first) + 0 * _AT, _SHARES
        if kind == "CIRCLE":
            centre, radius = np.array([self.circle(curve) for curve in curves]).T[..., None]
            sense, arms = np.array([[2 * self.true(edge) - 1] for edge in edges]), ends - centre
            sweep = sense * (2 * np.pi - (-sense * np.angle(arms[:, 1:] * arms[:, :1].conj())).round(12) % (2 * np.pi))
            turned = radius * np.exp(1j * (np.angle(arms[:, :1]) + sweep * _AT))
            return centre + turned, 1j * sweep * turned, _SHARES
        repeats, values = (np.array(_NUMBER.findall(row), float) for row in re.findall(r"\(([^)]*)\)", knots))
        poles = np.array([[self.place[pole][0] for pole in self.links[curve]] for curve in curves])
        spline = BSpline(values.repeat(repeats.astype(int)), poles.T, int(repeats[0]) - 1)
        at = (values[:-1, None] + np.diff(values)[:, None] * _AT).ravel()
        return spline(at).T, spline(at, 1).T, (np.diff(values)[:, None] * _SHARES).ravel()
