"""A part's dimensioned drawing: one A4 page of PDF. Positions on the page are in mm, as x + iy.

The page has a front view, a side view, a detail of the teeth with the notes beside it, and a column of tables.
"""

import io
import textwrap
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from pitchline.graphics.matplotlib_settings import pinned_settings
from pitchline.graphics.pictures import slabs
from pitchline.parts.designed import DesignedPart
from pitchline.parts.facts import LengthFormat, Rows, basis, body_facts, tooth_facts
from profiles.base.units import MM_PER_UNIT
from profiles.geometry.plane import Vectors, to_xy
from profiles.parts.flanges import edge_points
from profiles.parts.part import Flanges, Hub

# The layout of the page, in mm
_PAGE_WIDTH, _PAGE_HEIGHT = 297, 210
_BORDER = 8
_FRONT_CENTRE = 72 + 122j
_FRONT_WIDTH, _FRONT_HEIGHT = 104, 112
_SIDE_CENTRE_X = 172
_SIDE_WIDTH = 46
_DETAIL_CENTRE = 46 + 31j
_DETAIL_LEFT, _DETAIL_RIGHT = 12, 80
_DETAIL_BOTTOM, _DETAIL_TOP = 12, 46
_DETAIL_PITCH = 30  # the most that one pitch takes there
_TABLE_LEFT, _TABLE_RIGHT = 212, 285
_TABLE_TOP = 196
_TABLE_DIVIDER = 208  # between the views and the tables
_ROW_HEIGHT = 5.2
_TABLE_GAP = 9
_TITLE_BLOCK_TOP = 30
_DIMENSION_GAP = 6  # from a view to its dimension lines
_NOTE_HEIGHT = 3.2
_NOTE_WIDTH = 100  # characters
_MAX_NOTE_LINES = 9

_ACCURACY = 0.001  # mm on the part, of its edges in the two views
_DETAIL_ACCURACY = 0.0005  # mm on the part
_LEADER_TURN = 30  # degrees; keeps a diameter's leader off the centre line
_SCALES = 20, 10, 5, 4, 3, 2, 1.5, 1, 1 / 1.5, 1 / 2, 1 / 2.5, 1 / 4, 1 / 5, 1 / 10, 1 / 20, 1 / 50, 1 / 200
_DETAIL_SCALES = 50, *_SCALES
_LINE_STYLES: dict[str, dict[str, Any]] = {
    "edge": {"lw": 0.7, "color": "black"},
    "thin": {"lw": 0.3, "color": "black"},
    "hidden": {"lw": 0.35, "color": "#555555", "ls": (0, (5, 3))},
    "centre": {"lw": 0.3, "color": "#b03025", "ls": (0, (14, 3, 2, 3))},
}
_ARROWS = {"arrowstyle": "<|-|>", "lw": 0.3, "color": "black", "shrinkA": 0, "shrinkB": 0, "mutation_scale": 5}
_SETTINGS = {"text.parse_math": False, "pdf.fonttype": 42, "path.simplify": False}


class _Slab(NamedTuple):
    """An outline of the part that reaches from z = `bottom` to `top`. The teeth are first, and any hub is last."""

    points: Vectors
    bottom: float
    top: float


class _Projection(NamedTuple):
    """Where a view has its `origin` on the page, and its `scale`."""

    origin: complex
    scale: float

    def on_page(self, points: Any) -> Any:
        """The place on the page of one point of the view, or of an array of them."""
        return self.origin + self.scale * points


class _DrawingSheet:
    """The page, with its ways to draw. `size` writes lengths in the drawing's units."""

    def __init__(self, axes: Axes, size: LengthFormat) -> None:
        self.axes = axes
        self.size = size

    def line(self, points: Vectors | list[complex], style: str, clip: Rectangle | None = None) -> None:
        """Draw a line through the points in one of the `_LINE_STYLES`, only inside `clip` if that is given."""
        (line,) = self.axes.plot(*to_xy(points).T, **_LINE_STYLES[style])
        if clip:
            line.set_clip_path(clip)

    def text(self, at: complex, words: str, align: str = "center", size: float = 7, angle: float = 0) -> None:
        """Write words of that `size` in points, turned by `angle` degrees."""
        self.axes.text(
            at.real, at.imag, words, ha=align, va="center", size=size, rotation=angle, rotation_mode="anchor"
        )

    def dimension(self, first: complex, last: complex, across: complex, level: float, label: str) -> None:
        """Draw a dimension between two points, on a line that lies at `level` in the direction `across`."""
        ends = [point + across * (level - (point / across).real) for point in (first, last)]
        for point, end in zip((first, last), ends, strict=True):
            self.line([point + across, end + 1.5 * across], "thin")
        self.axes.annotate("", (ends[0].real, ends[0].imag), (ends[1].real, ends[1].imag), arrowprops=dict(_ARROWS))
        self.text(sum(ends) / 2 + 2 * across, label, angle=90 * abs(across.real))


def drawing_sheet(part: DesignedPart, units: str) -> bytes:
    """The bytes of a part's drawing as a PDF file, with its sizes in `units`: "mm" or "in"."""
    layers = [_Slab(*slab) for slab in slabs(part, _ACCURACY)]
    extent = to_xy(_all_points(layers))
    width, height = np.ptp(extent, axis=0)
    scale = _largest_scale(min(_FRONT_WIDTH / width, _FRONT_HEIGHT / height, _SIDE_WIDTH / np.ptp(part.levels)))
    middle = complex(*(extent.min(axis=0) + extent.max(axis=0)) / 2)
    front = _Projection(_FRONT_CENTRE - scale * middle, scale)
    bottom, _, top = part.levels
    side = _Projection(complex(_SIDE_CENTRE_X, front.origin.imag) - scale * (bottom + top) / 2, scale)
    data = io.BytesIO()
    with pinned_settings(_SETTINGS):
        figure = Figure(figsize=(_PAGE_WIDTH / MM_PER_UNIT["in"], _PAGE_HEIGHT / MM_PER_UNIT["in"]))
        axes = figure.add_axes((0, 0, 1, 1), xlim=(0, _PAGE_WIDTH), ylim=(0, _PAGE_HEIGHT))
        axes.set_axis_off()
        sheet = _DrawingSheet(axes, LengthFormat(units))
        _front_view(sheet, part, layers, front)
        _front_dimensions(sheet, part, layers, front)
        _side_view(sheet, part, layers, side)
        _side_dimensions(sheet, part, layers, side)
        if part.teeth:
            _detail(sheet, part)
            _notes(sheet, part)
        _tables(sheet, part)
        _title_block(sheet, part, scale)
        figure.savefig(data, format="pdf", metadata={"Title": part.name, "Creator": "pitchline", "CreationDate": None})
    return data.getvalue()


def _all_points(layers: list[_Slab]) -> Vectors:
    return np.concatenate([layer.points for layer in layers])


def _largest_scale(limit: float, scales: tuple[float, ...] = _SCALES) -> float:
    return next((scale for scale in scales if scale <= limit), scales[-1])


def _front_view(sheet: _DrawingSheet, part: DesignedPart, layers: list[_Slab], view: _Projection) -> None:
    """Seen from above, with any upper flange taken off."""
    for contour in (part.contour, *part.other_edges):
        sheet.line(view.on_page(contour.polyline(_ACCURACY)), "edge")
    teeth, *beneath = layers
    for layer in beneath:
        covered = np.abs(layer.points).max() < np.abs(teeth.points).max()
        sheet.line(view.on_page(layer.points), "hidden" if covered else "edge")
    if part.teeth:
        curve = part.pitch_curve
        sheet.line(view.on_page(curve.frame(np.linspace(0, curve.length, 721))[0]), "centre")
    for hole in part.holes:
        _centre_lines(sheet, view.on_page(hole.centre), view.scale * hole.diameter / 2)
    _centre_lines(sheet, view.origin, view.scale * part.body.bore / 2)


def _centre_lines(sheet: _DrawingSheet, centre: complex, radius: float) -> None:
    for direction in (1, 1j):
        arm = direction * (radius + 2)
        sheet.line([centre - arm, centre + arm], "centre")


def _front_dimensions(sheet: _DrawingSheet, part: DesignedPart, layers: list[_Slab], view: _Projection) -> None:
    """The outside diameter, or the overall sizes of a part that is not round; and the bore."""
    outline = layers[0].points
    whole_view = view.on_page(_all_points(layers))
    circle = part.pitch_curve.circle
    if part.body.rim or circle:
        centre = circle[0] if circle and not part.body.rim else 0j
        radius = np.abs(outline - centre).max()
        left, right = view.on_page(centre) - view.scale * radius, view.on_page(centre) + view.scale * radius
        sheet.dimension(left, right, 1j, whole_view.imag.max() + _DIMENSION_GAP, f"Ø{sheet.size(2 * radius)}")
    else:
        points = view.on_page(outline)
        for across, along in ((1j, points.real), (-1, points.imag)):
            level = (whole_view / across).real.max() + _DIMENSION_GAP
            label = sheet.size(np.ptp(along) / view.scale)
            sheet.dimension(points[along.argmin()], points[along.argmax()], across, level, label)
    if part.body.bore:
        _bore_leader(sheet, part, view, whole_view.imag.min())


def _bore_leader(sheet: _DrawingSheet, part: DesignedPart, view: _Projection, lowest: float) -> None:
    """The leader starts on the side away from the keyway or flat, and ends under the view."""
    body = part.body
    direction = body.features.key_direction
    if body.features.bore_shape == "hex":
        label = f"{sheet.size(body.bore)} A/F"
    else:
        label = f"Ø{sheet.size(body.bore)}"
        direction -= _LEADER_TURN
    start = view.origin - view.scale * body.bore / 2 * np.exp(1j * np.radians(direction))
    knee = complex(view.origin.real - 12, lowest - 5)
    sheet.line([start, knee, knee - 3], "thin")
    sheet.text(knee - 4, label, "right")


def _side_view(sheet: _DrawingSheet, part: DesignedPart, layers: list[_Slab], view: _Projection) -> None:
    """Seen from the left, in first-angle projection. Its points are z + iy."""
    bottom, _, top = part.levels
    for layer in layers:
        sheet.line(view.on_page(_seen_from_side(layer)), "edge")
    if flanges := part.fused_flanges:
        _flares(sheet, part, flanges, layers[1], view)
    if part.bore:
        bore = _Slab(part.bore.polyline(_ACCURACY), bottom, top)
        sheet.line(view.on_page(_seen_from_side(bore)), "hidden")
    if part.hub:
        _screw_holes(sheet, part.hub, part.screw_level, view)
    sheet.line([view.on_page(bottom) - 3, view.on_page(top) + 3], "centre")


def _seen_from_side(slab: _Slab) -> Vectors:
    """The closed rectangle that a slab shows."""
    low, high = slab.points.imag.min(), slab.points.imag.max()
    z = np.array([slab.bottom, slab.top, slab.top, slab.bottom, slab.bottom])
    return z + 1j * np.array([low, low, high, high, low])


def _flares(sheet: _DrawingSheet, part: DesignedPart, flanges: Flanges, flange: _Slab, view: _Projection) -> None:
    edge = flange.points.imag
    shoulder = edge_points(part, flanges.shoulder).imag
    y = np.array([edge.min(), shoulder.min(), shoulder.max(), edge.max()])
    for face, rim in ((0, -flanges.flare), (part.body.width, part.body.width + flanges.flare)):
        sheet.line(view.on_page(np.array([rim, face, face, rim]) + 1j * y), "edge")


def _screw_holes(sheet: _DrawingSheet, hub: Hub, level: float, view: _Projection) -> None:
    turn = np.linspace(0, 2 * np.pi, 61)
    for direction in hub.directions:
        centre = level + 1j * direction.imag * hub.diameter / 2
        mouth = hub.drill / 2 * (np.cos(turn) + 1j * np.sin(turn) * abs(direction.real))
        sheet.line(view.on_page(centre + mouth), "edge" if direction.real < 0 else "hidden")


def _side_dimensions(sheet: _DrawingSheet, part: DesignedPart, layers: list[_Slab], view: _Projection) -> None:
    """The face width, the overall length where that differs, and the hub's diameter."""
    bottom, _, top = part.levels
    width = part.body.width
    whole_view = view.on_page(_all_points(layers))
    teeth, last = layers[0], layers[-1]

    def upper_corner(slab: _Slab, z: float) -> complex:
        return view.on_page(complex(z, slab.points.imag.max()))

    def lower_corner(slab: _Slab, z: float) -> complex:
        return view.on_page(complex(z, slab.points.imag.min()))

    above = whole_view.imag.max() + _DIMENSION_GAP
    sheet.dimension(upper_corner(teeth, 0), upper_corner(teeth, width), 1j, above, sheet.size(width))
    if not part.is_flat:
        topmost = layers[1] if part.fused_flanges else teeth
        below = _DIMENSION_GAP - whole_view.imag.min()
        sheet.dimension(lower_corner(last, bottom), lower_corner(topmost, top), -1j, below, sheet.size(top - bottom))
    if part.hub:
        low, high = lower_corner(last, bottom), upper_corner(last, bottom)
        sheet.dimension(low, high, -1, _DIMENSION_GAP - low.real, f"Ø{sheet.size(part.hub.diameter)}")


def _detail(sheet: _DrawingSheet, part: DesignedPart) -> None:
    """The teeth at the tightest bend, turned upright."""
    curve = part.pitch_curve
    points, tangents, _ = curve.frame(part.tooth_positions)
    tooth = part.tightest_tooth
    pitch = np.abs(np.diff(points)).max()
    scale = _largest_scale(_DETAIL_PITCH / pitch, _DETAIL_SCALES)
    width, height = _DETAIL_RIGHT - _DETAIL_LEFT, _DETAIL_TOP - _DETAIL_BOTTOM
    frame = Rectangle((_DETAIL_LEFT, _DETAIL_BOTTOM), width, height, fill=False, lw=0.3)
    sheet.axes.add_patch(frame)
    pitch_line = curve.frame(part.tooth_positions[tooth] + pitch * np.linspace(-3, 3, 121))[0]
    for line, style in ((part.contour.polyline(_DETAIL_ACCURACY), "edge"), (pitch_line, "centre")):
        sheet.line(_DETAIL_CENTRE + scale * (points[tooth] - line) / tangents[tooth], style, frame)
    sheet.text(complex(_DETAIL_RIGHT + 3, _DETAIL_TOP - 2), f"Teeth at the tightest bend, {_ratio(scale)}", "left")


def _notes(sheet: _DrawingSheet, part: DesignedPart) -> None:
    """Failed checks come first, so that a long list of notes cannot push one off the page."""
    failures = [f"FAILED: {check.message}" for check in part.checks if check.status == "fail"]
    lines = [line for note in (*failures, basis(part), *part.notes) for line in textwrap.wrap(note, _NOTE_WIDTH)]
    if len(lines) > _MAX_NOTE_LINES:
        lines[_MAX_NOTE_LINES - 1 :] = ["… The report and the summary have the rest."]
    for row, words in enumerate(lines):
        sheet.text(complex(_DETAIL_RIGHT + 3, _DETAIL_TOP - 6.5 - _NOTE_HEIGHT * row), words, "left", 6)


def _tables(sheet: _DrawingSheet, part: DesignedPart) -> None:
    """The page's border, and the tables in the column at its right."""
    right, top = _PAGE_WIDTH - _BORDER, _PAGE_HEIGHT - _BORDER
    corners = [complex(_BORDER, _BORDER), complex(right, _BORDER), complex(right, top), complex(_BORDER, top)]
    sheet.line([*corners, corners[0]], "edge")
    sheet.line([complex(_TABLE_DIVIDER, _BORDER), complex(_TABLE_DIVIDER, top)], "edge")
    y = float(_TABLE_TOP)
    for title, rows in (("Teeth", tooth_facts(part, sheet.size)), ("Body", body_facts(part, sheet.size))):
        if rows:
            y = _table(sheet, title, rows, y) - _TABLE_GAP


def _table(sheet: _DrawingSheet, title: str, rows: Rows, y: float) -> float:
    """Draw a table downwards from its title at `y`, and return the y of its last row."""
    sheet.text(complex(_TABLE_LEFT, y), title, "left", 9)
    for label, value in rows:
        y -= _ROW_HEIGHT
        sheet.text(complex(_TABLE_LEFT, y), label, "left")
        sheet.text(complex(_TABLE_RIGHT, y), value, "right")
        sheet.line([complex(_TABLE_LEFT, y + 2.7), complex(_TABLE_RIGHT, y + 2.7)], "thin")
    return y


def _title_block(sheet: _DrawingSheet, part: DesignedPart, scale: float) -> None:
    sheet.line([complex(_TABLE_DIVIDER, _TITLE_BLOCK_TOP), complex(_PAGE_WIDTH - _BORDER, _TITLE_BLOCK_TOP)], "edge")
    name_size = min(13, 330 / len(part.name))  # in points; a long name shrinks to fit
    sheet.text(_TABLE_LEFT + 24j, part.name, "left", name_size)
    units = "inches" if sheet.size.units == "in" else "mm"
    sheet.text(_TABLE_LEFT + 17j, f"Sizes in {units} · scale {_ratio(scale)} on A4 · first angle", "left")
    sheet.text(_TABLE_LEFT + 12j, "Nominal sizes. Cut the outline from the STEP or DXF file.", "left", 6)


def _ratio(scale: float) -> str:
    return f"{scale:g}:1" if scale >= 1 else f"1:{1 / scale:g}"
