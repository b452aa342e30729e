"""A part's dimensioned drawing: one A4 page of PDF. Positions on the page are in mm, as x + iy."""

import io
import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from pitchline.graphics.matplotlib_settings import pinned_settings
from pitchline.graphics.pictures import slabs
from pitchline.parts.facts import Figures, basis, body_facts, tooth_facts
from pitchline.parts.part import Part
from profiles.geometry.plane import Vectors, to_xy
from profiles.parts.flanges import edge_points

_PAGE = 297, 210
_FRONT, _SIDE, _DETAIL = 72 + 122j, 172 + 122j, 46 + 31j
_TABLE_LEFT, _TABLE_RIGHT = 212, 285
_SCALES = 20, 10, 5, 4, 3, 2, 1.5, 1, 1 / 1.5, 1 / 2, 1 / 2.5, 1 / 4, 1 / 5, 1 / 10, 1 / 20, 1 / 50, 1 / 200
_STYLES = {
    "edge": {"lw": 0.7, "color": "black"},
    "thin": {"lw": 0.3, "color": "black"},
    "hidden": {"lw": 0.35, "color": "#555555", "ls": (0, (5, 3))},
    "centre": {"lw": 0.3, "color": "#b03025", "ls": (0, (14, 3, 2, 3))},
}


class _Sheet:
    def __init__(self, axes: Axes, size: Figures) -> None:
        self.axes, self.size = axes, size

    def line(self, points: Vectors | list[complex], style: str, clip: Rectangle | None = None) -> None:
        (drawn,) = self.axes.plot(*to_xy(points).T, **_STYLES[style])  # type: ignore[arg-type]
        if clip:
            drawn.set_clip_path(clip)

    def text(self, at: complex, words: str, align: str = "center", size: float = 7, angle: float = 0) -> None:
        self.axes.text(
            at.real, at.imag, words, ha=align, va="center", size=size, rotation=angle, rotation_mode="anchor"
        )

    def dimension(self, first: complex, last: complex, across: complex, level: float, label: str) -> None:
        """Between two points, on a line that lies at `level` in the direction `across`."""
        ends = [point + across * (level - (point / across).real) for point in (first, last)]
        for point, end in zip((first, last), ends, strict=True):
            self.line([point + across, end + 1.5 * across], "thin")
        arrows = {"arrowstyle": "<|-|>", "lw": 0.3, "color": "black", "shrinkA": 0, "shrinkB": 0, "mutation_scale": 5}
        self.axes.annotate("", (ends[0].real, ends[0].imag), (ends[1].real, ends[1].imag), arrowprops=arrows)
        self.text(sum(ends) / 2 + 2 * across, label, angle=90 * abs(across.real))


def drawing_sheet(part: Part, units: str) -> bytes:
    settings = {"text.parse_math": False, "pdf.fonttype": 42, "path.simplify": False}
    with pinned_settings(settings):
        figure = Figure(figsize=(_PAGE[0] / 25.4, _PAGE[1] / 25.4))
        axes = figure.add_axes((0, 0, 1, 1), xlim=(0, _PAGE[0]), ylim=(0, _PAGE[1]))
        axes.set_axis_off()
        sheet = _Sheet(axes, Figures(units))
        layers = slabs(part, 0.001)
        extent = np.concatenate([points for points, _, _ in layers])
        room = min(104 / np.ptp(extent.real), 112 / np.ptp(extent.imag), 46 / np.ptp(part.levels))
        scale = next((scale for scale in _SCALES if scale <= room), _SCALES[-1])
        origin = _FRONT - scale * complex(*(to_xy(extent).min(axis=0) + to_xy(extent).max(axis=0)) / 2)
        _front(sheet, part, layers, origin, scale)
        _side(sheet, part, layers, complex(_SIDE.real, origin.imag), scale)
        if part.teeth:
            _detail(sheet, part)
        _tables(sheet, part, scale)
        data = io.BytesIO()
        figure.savefig(data, format="pdf", metadata={"Title": part.name, "Creator": "pitchline", "CreationDate": None})
    return data.getvalue()


_Layers = list[tuple[Vectors, float, float]]


def _front(sheet: _Sheet, part: Part, layers: _Layers, origin: complex, scale: float) -> None:
    """Seen from above, with any upper flange taken off."""
    outer, size = origin + scale * layers[0][0], sheet.size
    for contour in (part.contour, *part.other_edges):
        sheet.line(origin + scale * contour.polyline(0.001), "edge")
    for points, _, _ in layers[1:]:
        sheet.line(origin + scale * points, "hidden" if np.abs(points).max() < np.abs(layers[0][0]).max() else "edge")
    if part.teeth:
        curve = part.pitch_curve
        sheet.line(origin + scale * curve.frame(np.linspace(0, curve.length, 721))[0], "centre")
    for hole in (*part.holes, None):
        centre, arm = (
            (origin + scale * hole.centre, scale * hole.diameter / 2) if hole else (origin, scale * part.body.bore / 2)
        )
        for way in (1, 1j):
            sheet.line([centre - way * (arm + 2), centre + way * (arm + 2)], "centre")
    every = origin + scale * np.concatenate([points for points, _, _ in layers])
    if circle := (0j, 0.0) if part.body.rim else part.pitch_curve.circle:
        radius, middle = np.abs(layers[0][0] - circle[0]).max(), origin + scale * circle[0]
        sheet.dimension(
            middle - scale * radius, middle + scale * radius, 1j, every.imag.max() + 6, f"Ø{size(2 * radius)}"
        )
    else:
        for across, along in ((1j, outer.real), (-1, outer.imag)):
            ends, level = outer[[along.argmin(), along.argmax()]], (every / across).real.max() + 6
            sheet.dimension(ends[0], ends[1], across, level, size(np.ptp(along) / scale))
    if part.body.bore:
        shaped, radius = part.shaped_bore, scale * part.body.bore / 2
        label = (
            f"{size(part.body.bore)} A/F" if shaped and "across flats" in shaped.sizes else f"Ø{size(part.body.bore)}"
        )
        start = origin - radius * np.exp(
            1j * np.radians(part.body.features.key_direction - (30 if "Ø" in label else 0))
        )
        end = complex(origin.real - 12, every.imag.min() - 5)
        sheet.line([start, end, end - 3], "thin")
        sheet.text(end - 4, label, "right")


def _side(sheet: _Sheet, part: Part, layers: _Layers, origin: complex, scale: float) -> None:
    """Seen from the left, in first-angle projection."""
    bottom, _, top = part.levels
    origin -= scale * (bottom + top) / 2

    def band(low: float, high: float, first: float, last: float, style: str) -> None:
        sheet.line(
            origin
            + scale
            * np.array([first + 1j * low, last + 1j * low, last + 1j * high, first + 1j * high, first + 1j * low]),
            style,
        )

    for points, first, last in layers:
        band(points.imag.min(), points.imag.max(), first, last, "edge")
    if flanges := part.fused_flanges:
        edge, shoulder = layers[1][0].imag, edge_points(part, flanges.shoulder).imag
        for face, knee in ((0, -flanges.flare), (part.body.width, part.body.width + flanges.flare)):
            rim = [
                knee + 1j * edge.min(),
                face + 1j * shoulder.min(),
                face + 1j * shoulder.max(),
                knee + 1j * edge.max(),
            ]
            sheet.line(origin + scale * np.array(rim), "edge")
    if part.bore:
        across = part.bore.polyline(0.001).imag
        band(across.min(), across.max(), bottom, top, "hidden")
    for direction in part.hub.directions if part.hub else ():
        assert part.hub
        at = part.screw_level + 1j * direction.imag * part.hub.diameter / 2
        turn = np.linspace(0, 2 * np.pi, 61)
        hole = part.hub.drill / 2 * (np.cos(turn) + 1j * np.sin(turn) * abs(direction.real))
        sheet.line(origin + scale * (at + hole), "edge" if direction.real < 0 else "hidden")
    sheet.line(origin + np.array([scale * bottom - 3, scale * top + 3]), "centre")
    heights = [origin.imag + scale * points.imag for points, _, _ in layers]
    highest, lowest = max(h.max() for h in heights), min(h.min() for h in heights)

    def corner(z: float, layer: int, high: bool) -> complex:
        return complex(origin.real + scale * z, heights[layer].max() if high else heights[layer].min())

    sheet.dimension(corner(0, 0, True), corner(part.body.width, 0, True), 1j, highest + 6, sheet.size(part.body.width))
    if not part.is_flat:
        ends = corner(bottom, -1, False), corner(top, 1 if flanges else 0, False)
        sheet.dimension(*ends, -1j, 6 - lowest, sheet.size(top - bottom))
    if part.hub:
        ends = corner(bottom, -1, False), corner(bottom, -1, True)
        sheet.dimension(*ends, -1, 6 - ends[0].real, f"Ø{sheet.size(part.hub.diameter)}")


def _detail(sheet: _Sheet, part: Part) -> None:
    """The teeth at the tightest bend, turned upright."""
    points, tangents, curvature = part.pitch_curve.frame(part.tooth_positions)
    tightest = int(curvature.round(4).argmax())
    pitch = np.abs(np.diff(points)).max()
    scale = next((scale for scale in (50, *_SCALES) if scale * pitch <= 30), _SCALES[-1])
    left, low, right, high = _DETAIL.real - 34, _DETAIL.imag - 19, _DETAIL.real + 34, _DETAIL.imag + 15
    clip = Rectangle((left, low), right - left, high - low, fill=False, lw=0.3)
    sheet.axes.add_patch(clip)
    curve = part.pitch_curve.frame(part.tooth_positions[tightest] + pitch * np.linspace(-3, 3, 121))[0]
    for line, style in ((part.contour.polyline(0.0005), "edge"), (curve, "centre")):
        sheet.line(_DETAIL + scale * (points[tightest] - line) / tangents[tightest], style, clip)
    sheet.text(complex(right + 3, high - 2), f"Teeth at the tightest bend, {_ratio(scale)}", "left")
    remarks = [basis(part), *part.notes, *(f"FAILED: {c.message}" for c in part.checks if c.status == "fail")]
    lines = [line for remark in remarks for line in textwrap.wrap(remark, 100)]
    for row, words in enumerate(lines[:9]):
        sheet.text(complex(right + 3, high - 6.5 - 3.2 * row), words, "left", 6)


def _tables(sheet: _Sheet, part: Part, scale: float) -> None:
    sheet.line([8 + 8j, 289 + 8j, 289 + 202j, 8 + 202j, 8 + 8j], "edge")
    sheet.line([_TABLE_LEFT - 4 + 8j, _TABLE_LEFT - 4 + 202j], "edge")
    y = 196.0
    for title, rows in (("Teeth", tooth_facts(part, sheet.size)), ("Body", body_facts(part, sheet.size))):
        if rows:
            sheet.text(complex(_TABLE_LEFT, y), title, "left", 9)
        for label, value in rows:
            y -= 5.2
            sheet.text(complex(_TABLE_LEFT, y), label, "left")
            sheet.text(complex(_TABLE_RIGHT, y), value, "right")
            sheet.line([complex(_TABLE_LEFT, y + 2.7), complex(_TABLE_RIGHT, y + 2.7)], "thin")
        y -= 9 * bool(rows)
    sheet.line([_TABLE_LEFT - 4 + 30j, 289 + 30j], "edge")
    sheet.text(_TABLE_LEFT + 24j, part.name, "left", min(13, 330 / len(part.name)))
    units = "inches" if sheet.size.units == "in" else "mm"
    sheet.text(_TABLE_LEFT + 17j, f"Sizes in {units} · scale {_ratio(scale)} on A4 · first angle", "left")
    sheet.text(_TABLE_LEFT + 12j, "Nominal sizes. Cut the outline from the STEP or DXF file.", "left", 6)


def _ratio(scale: float) -> str:
    return f"{scale:g}:1" if scale >= 1 else f"1:{1 / scale:g}"
