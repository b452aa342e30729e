"""The catalogue against published figures, measured on written DXF files."""

import os

import numpy as np
import pytest
import shapely
from ezdxf.math import bulge_to_arc

import pitchline
from pitchline import Circle, Ellipse, PitchlineError, RoundedPolygon
from profiles.pulleys.belts import belts, find_belt
from tests.support.geometry import distances, dxf_outline, flatten, polygon, sides
from tests.support.meshing import spaced

DIAMETERS = {
    "MXL": {10: 5.96, 16: 9.84}, "XL": {10: 15.66, 13: 20.51}, "L": {10: 29.56, 20: 59.88},
    "H": {14: 55.22, 20: 79.48}, "XH": {18: 124.55, 24: 166.99},
    "HTD-3M": {14: 12.61, 20: 18.34, 90: 85.18}, "HTD-5M": {20: 30.69, 120: 189.84},
    "HTD-8M": {22: 54.65, 28: 70.08, 29: 72.63, 30: 75.13, 31: 77.65, 32: 80.16, 33: 82.69, 40: 100.49},
    "HTD-14M": {28: 122.12, 29: 126.57, 30: 130.99, 32: 139.88, 34: 148.79,
                36: 157.68, 38: 166.6, 40: 175.49, 44: 193.28},
    "GT2-2M": {16: 9.68, 20: 12.22}, "GT2-3M": {20: 18.34, 40: 37.44}, "GT2-5M": {20: 30.69, 40: 62.52},
    "T2.5": {12: 9.0, 20: 15.4, 60: 47.25, 30: 23.35}, "T5": {10: 15.05, 20: 31.0, 22: 34.25, 40: 62.85},
    "T10": {12: 36.35, 20: 61.8, 40: 125.45},
    "AT5": {15: 22.65, 20: 30.6, 40: 62.45}, "AT10": {15: 45.9, 20: 61.8, 24: 74.55},
}  # fmt: skip

# Belt, teeth, depth, flank angle, root radius, tip radius, and one width.
STRAIGHT_FLANKS = [
    ("MXL", 20, 0.69, 20, 0.25, 0.13, "floor", 0.84), ("XL", 20, 1.65, 25, 0.41, 0.64, "floor", 1.32),
    ("L", 20, 2.67, 20, 1.19, 1.17, "floor", 3.05), ("H", 20, 3.05, 20, 1.6, 1.6, "floor", 4.19),
    ("XH", 20, 7.14, 20, 1.98, 2.39, "floor", 7.9),
    ("T2.5", 20, 0.75, 25, 0.2, 0.3, "rim", 1.75), ("T2.5", 21, 1.0, 25, 0.2, 0.3, "rim", 1.83),
    ("T5", 20, 1.25, 25, 0.4, 0.6, "rim", 2.96), ("T5", 21, 1.95, 25, 0.4, 0.6, "rim", 3.32),
    ("T10", 20, 2.6, 25, 0.6, 0.8, "rim", 6.02), ("T10", 21, 3.4, 25, 0.6, 0.8, "rim", 6.57),
    ("AT5", 20, 1.1, 25, 0.4, 0.6, "floor", 2.7), ("AT10", 20, 2.35, 25, 0.5, 1.2, "floor", 5.4),
    ("HTD-3M", 13, 1.19, 15, 0.991, 0.181, "flat", 0.029), ("HTD-3M", 14, 1.179, 9, 0.889, 0.229, "flat", 0.112),
    ("HTD-3M", 80, 1.219, 8, 0.927, 0.191, "flat", 0.028), ("HTD-3M", 81, 1.234, 4, 0.925, 0.301, "flat", 0.074),
    ("HTD-5M", 16, 1.989, 10, 1.265, 0.432, "flat", 0.307), ("HTD-5M", 17, 2.009, 6, 1.27, 0.508, "flat", 0.32),
    ("HTD-5M", 26, 2.052, 2, 1.438, 0.488, "flat", 0.081), ("HTD-5M", 81, 2.056, 5, 1.552, 0.569, "flat", 0.028),
    ("HTD-8M", 27, 3.295, 11.3, 2.675, 0.874, "flat", 0), ("HTD-8M", 28, 3.604, 7, 2.629, 1.024, "flat", 0),
    ("HTD-8M", 90, 3.63, 6.6, 2.639, 1.008, "flat", 0), ("HTD-14M", 32, 6.327, 7.1, 4.859, 1.544, "flat", 0),
    ("HTD-14M", 33, 6.328, 5.2, 4.834, 1.613, "flat", 0), ("HTD-14M", 57, 6.198, 9.3, 4.737, 1.654, "flat", 0),
    ("HTD-14M", 58, 6.198, 8.9, 4.669, 1.902, "flat", 0), ("HTD-14M", 153, 6.328, 6.9, 4.636, 1.704, "flat", 0),
    ("HTD-14M", 154, 6.327, 8.6, 4.597, 1.77, "flat", 0),
]  # fmt: skip


def drawn(folder, belt, teeth, **more):
    pitchline.pulley(belt=belt, teeth=teeth, width=5, **more).save(folder / "p.dxf")
    return dxf_outline(folder / "p.dxf")


def half_groove(vertices, bulges):
    """From the floor's end out to the rim, on the +y side of the first groove: vertices, and the arcs between."""
    first = np.flatnonzero((vertices.imag > -1e-9) & (bulges < 0))[0]
    points = vertices[first : first + 4]
    arcs = [
        bulge_to_arc((a.real, a.imag), (b.real, b.imag), bulge) if bulge else None
        for a, b, bulge in zip(points, points[1:], bulges[first:], strict=False)
    ]
    return points, [arc and (complex(*arc[0]), arc[3]) for arc in arcs]


def worst_kink(vertices, bulges):
    chord, half_sweep = np.roll(vertices, -1) - vertices, 2 * np.arctan(bulges)
    return np.abs(np.angle(np.roll(chord * np.exp(-1j * half_sweep), -1) / (chord * np.exp(1j * half_sweep)))).max()


@pytest.mark.parametrize("belt", DIAMETERS)
def test_outside_diameters_are_as_tabled(tmp_path, belt):
    for teeth, diameter in DIAMETERS[belt].items():
        assert 2 * np.abs(drawn(tmp_path, belt, teeth)[0]).max() == pytest.approx(diameter, abs=0.01)


@pytest.mark.parametrize(("belt", "teeth", "depth", "angle", "root", "tip", "where", "width"), STRAIGHT_FLANKS)
def test_straight_flanked_grooves_are_as_listed(tmp_path, belt, teeth, depth, angle, root, tip, where, width):
    vertices, bulges = drawn(tmp_path, belt, teeth)
    (floor, low, high, rim), (root_arc, flank, tip_arc) = half_groove(vertices, bulges)
    slope = (high - low).imag / (high - low).real
    if where == "rim":
        corner = np.roots([1 + slope**2, 2 * (low.real + slope * low.imag), abs(low) ** 2 - abs(rim) ** 2]).max()
    else:
        corner = floor.real - low.real
    measured = floor.imag if where == "flat" else 2 * (low.imag + slope * corner)
    found = abs(rim) - floor.real, np.degrees(np.arctan(slope)), root_arc[1], tip_arc[1], measured
    assert found == pytest.approx((depth, angle, root, tip, width), abs=1e-5)
    assert flank is None and worst_kink(vertices, bulges) < 1e-6


@pytest.mark.parametrize(
    ("belt", "sizes"),
    [
        ("2GT", (0.75, 0.555, 1, 0.4, 0.15)),
        ("3GT", (1.14, 0.85, 1.52, 0.61, 0.25)),
        ("5GT", (1.93, 1.44, 2.57, 1.03, 0.416)),
    ],
)
def test_gt_grooves_are_as_listed(tmp_path, belt, sizes):
    vertices, bulges = drawn(tmp_path, belt, 20)
    points, (floor, flank, tip) = half_groove(vertices, bulges)
    assert (abs(points[3]) - points[0].real, floor[1], flank[1], -flank[0].imag, tip[1]) == pytest.approx(
        sizes, abs=1e-5
    )
    assert worst_kink(vertices, bulges) < 1e-6
    if belt == "2GT":
        assert points[[1, 3]] == pytest.approx([5.6740 + 0.4989j, 6.0658 + 0.7517j], abs=1e-4)


@pytest.mark.parametrize("belt", belts(), ids=lambda belt: belt.name)
def test_every_belt_gives_a_simple_outline_round_and_oval(belt):
    """EVERY_COUNT=1 tries all counts, which takes minutes."""
    least = belt.least_teeth
    for teeth in range(least, 151) if os.environ.get("EVERY_COUNT") else (least, least + 1, 2 * least + 1, 83, 150):
        for curve in (Circle(), Ellipse(aspect=0.85)):
            part = pitchline.pulley(belt=belt.name, teeth=teeth, width=5, curve=curve)
            vertices, bulges = part.contour.start, part.contour.bulge
            assert polygon(vertices, bulges, 1e-3).is_valid and worst_kink(vertices, bulges) < 1e-5
            too_tight = isinstance(curve, Ellipse) and teeth * 0.85**2 / 0.9265 < least
            failed = [check.name for check in part.checks if check.status == "fail"]
            assert failed == ["tooth count at the tightest bend"] * too_tight


def test_a_t_pulley_keeps_the_groove_of_its_real_count():
    part = pitchline.pulley(belt="T5", teeth=22, width=5, curve=Ellipse(aspect=0.8))
    floors = np.array([(piece.start + piece.end) / 2 for piece in part.outline if piece.role == "root"])
    pitch_line = part.pitch_curve.point(np.linspace(0, 110, 5000)) @ [1, 1j]
    assert distances(floors, sides(pitch_line)) == pytest.approx(1.95 + (110 / np.pi - 34.25) / 2, abs=1e-4)


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("GT2", "GT2-2M"),
        ("2gt", "GT2-2M"),
        ("GT2-2M", "GT2-2M"),
        ("3MGT", "GT2-3M"),
        ("htd5", "HTD-5M"),
        ("8m", "HTD-8M"),
        ("t 2,5", "T2.5"),
    ],
)
def test_the_usual_spellings_are_known(typed, name):
    assert find_belt(typed).name == name


@pytest.mark.parametrize(("typed", "both"), [("5M", "HTD-5M or GT2-5M"), ("GT3", "GT2-2M or GT2-3M")])
def test_a_spelling_of_two_belts_lists_both(typed, both):
    with pytest.raises(PitchlineError, match=both):
        find_belt(typed)


@pytest.mark.parametrize("belt", ["GT2", "XL", "T5", "HTD-8M"])
def test_clearance_and_allowance_move_what_they_say(tmp_path, belt):
    plain = polygon(*drawn(tmp_path, belt, 30))
    wider, _ = half_groove(*drawn(tmp_path, belt, 30, clearance=0.05))
    assert shapely.distance(plain.exterior, shapely.points(wider[:2].view(float).reshape(-1, 2))) == pytest.approx(
        0.05, abs=1e-4
    )
    radius = np.abs(flatten(*drawn(tmp_path, belt, 30, allowance=-0.1))).max()
    assert (radius + 0.05, abs(wider[3])) == pytest.approx(
        (shapely.hausdorff_distance(shapely.Point(0, 0), plain.exterior),) * 2, abs=1e-4
    )


def room(part):
    return next(check for check in part.checks if check.name == "room for the belt's tooth")


@pytest.mark.parametrize(
    ("belt", "teeth", "overlap"),
    [
        ("HTD-3M", 18, 0.03),
        ("HTD-5M", 12, 0.09),
        ("HTD-8M", 22, 0.085),
        ("2GT", 12, 0.05),
        ("3GT", 16, 0.06),
        ("5GT", 18, 0.08),
    ],
)
def test_the_belt_touches_as_lightly_as_published(belt, teeth, overlap):
    check = room(pitchline.pulley(belt=belt, teeth=teeth, width=5))
    assert check.value == pytest.approx(-overlap, abs=0.005) and check.status == "pass"


def test_the_room_is_that_of_a_polygon_rolled_in():
    part = pitchline.pulley(belt="L", teeth=16, width=5, curve=Ellipse(aspect=0.9))
    half = 4.65 / 2 - np.tan(np.radians(20)) * np.array([-1, 1.91])
    tooth = (
        shapely.Polygon([(-half[0], 0.619), (-half[1], -2.291), (half[1], -2.291), (half[0], 0.619)])
        .buffer(-0.51)
        .buffer(0.51, 64)
    )
    outline, curve, least = (
        spaced(flatten(part.contour.start, part.contour.bulge, 1e-3), 0.02),
        part.pitch_curve,
        np.inf,
    )
    for centre in part.tooth_positions[:5]:
        for lead in np.linspace(-10, 10, 81):
            point, heading = curve.point(centre - lead) @ [1, 1j], curve.tangent(centre - lead) @ [1, 1j]
            seen = ((outline - point) / heading).conj() - lead
            seen = seen[(np.abs(seen) < 5) & (seen.imag < -0.381 - 0.51 * (1 - np.sin(np.radians(20))))]
            least = min(least, tooth.distance(shapely.multipoints(seen.view(float).reshape(-1, 2))) if seen.size else 9)
    assert room(part).value == pytest.approx(least, abs=0.01)


def test_a_tight_groove_is_a_warning_and_then_a_failure():
    statuses = [room(pitchline.pulley(belt="GT2", teeth=20, width=5, clearance=c)).status for c in (0.04, -0.03, -0.1)]
    assert statuses == ["pass", "warn", "fail"]


@pytest.mark.parametrize("count", [2, 3, 4])
def test_a_rounded_polygon_is_its_lines_and_arcs(count):
    part = pitchline.pulley(belt="XL", teeth=48, width=5, curve=RoundedPolygon(sides=count, corner=0.6))
    radius, side = 0.6 * 48 * 5.08 / (2 * np.pi), 0.4 * 48 * 5.08 / count
    corners = side / (2 * np.sin(np.pi / count)) * np.exp(2j * np.pi * np.arange(count + 1) / count)
    points = part.pitch_curve.point(np.linspace(0, 243.84, 4000)) @ [1, 1j]
    assert distances(points, sides(corners)) == pytest.approx(radius, abs=1e-4)
    assert part.pitch_curve.min_radius == pytest.approx(radius, rel=1e-3)
