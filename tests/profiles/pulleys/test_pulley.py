import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import pitchline
from pitchline import Circle, Ellipse, PitchlineError, Points, Polar
from tests.support.geometry import distances, dxf_layer, dxf_outline, flatten, polygon, sides, xy
from tests.support.shapes import Egg, ellipse_axes
from tests.support.strategies import convex_formulas

# ISO 5294: pitch, differential, floor width, depth, flank angle, largest root radius, tip radius.
TRAPEZOIDS = {
    "MXL": (2.032, 0.254, 0.84, 0.69, 20, 0.25, 0.13),
    "XL": (5.080, 0.254, 1.32, 1.65, 25, 0.41, 0.64),
    "L": (9.525, 0.381, 3.05, 2.67, 20, 1.19, 1.17),
    "H": (12.700, 0.686, 4.19, 3.05, 20, 1.60, 1.60),
    "XH": (22.225, 1.397, 7.90, 7.14, 20, 1.98, 2.39),
}
OUTSIDE_DIAMETERS = {
    "MXL": {10: 5.96, 16: 9.84},
    "XL": {10: 15.66, 13: 20.51},
    "L": {10: 29.56, 20: 59.88},
    "H": {14: 55.22, 20: 79.48},
    "XH": {18: 124.55, 24: 166.99},
    "HTD-5M": {20: 30.69, 120: 189.84},
}


def pulley(belt, teeth, curve=None, **options):
    return pitchline.pulley(belt=belt, teeth=teeth, width=10, curve=curve, **options)


def drawn(part, folder):
    part.save(folder / "part.dxf")
    return dxf_outline(folder / "part.dxf")


def radius_of(start, end, bulge):
    return abs(end - start) * (1 + bulge**2) / (4 * bulge)


def kinks(vertices, bulges):
    chord, half_sweep = np.roll(vertices, -1) - vertices, 2 * np.arctan(bulges)
    return np.abs(np.angle(np.roll(chord * np.exp(-1j * half_sweep), -1) / (chord * np.exp(1j * half_sweep))))


@pytest.mark.parametrize(
    ("belt", "teeth", "diameter"), [(b, z, d) for b, table in OUTSIDE_DIAMETERS.items() for z, d in table.items()]
)
def test_round_pulleys_have_the_tabulated_outside_diameter(belt, teeth, diameter, tmp_path):
    part = pulley(belt, teeth)
    vertices, bulges = drawn(part, tmp_path)
    assert 2 * np.abs(flatten(vertices, bulges)).max() == pytest.approx(diameter, abs=0.01)
    assert len(vertices) == 8 * teeth
    assert all(check.status == "pass" for check in part.checks)


@pytest.mark.parametrize("belt", TRAPEZOIDS)
def test_the_drawn_groove_has_the_standard_dimensions(belt, tmp_path):
    pitch, inset, width, depth, angle, root_radius, tip_radius = TRAPEZOIDS[belt]
    v, bulges = drawn(pulley(belt, 30), tmp_path)
    floor = 30 * pitch / (2 * np.pi) - inset - depth
    assert_allclose([v[3].real, v[4].real, v[3].imag + v[4].imag], [floor, floor, 0], atol=1e-6)
    flank = v[6] - v[5]
    assert np.degrees(np.angle(flank)) == pytest.approx(angle, abs=1e-4)
    assert 2 * (v[5].imag - (v[5].real - floor) * flank.imag / flank.real) == pytest.approx(width, abs=1e-6)
    assert radius_of(v[4], v[5], bulges[4]) == pytest.approx(-root_radius, abs=1e-6)
    assert radius_of(v[6], v[7], bulges[6]) == pytest.approx(tip_radius, abs=1e-6)


def test_the_htd_groove_has_the_reference_points(tmp_path):
    vertices, _ = drawn(pulley("HTD-5M", 20), tmp_path)
    assert_allclose(xy(vertices[[5, 7]]), [[14.4717, 1.5830], [15.1866, 2.1886]], rtol=0, atol=1e-4)


def root_radii(part):
    roots = [piece for piece in part.outline if piece.role == "root fillet"][::2]
    return np.array([-radius_of(root.start, root.end, root.bulge) for root in roots]).round(6)


@pytest.mark.parametrize(
    ("teeth", "radius"), [(16, 1.265), (17, 1.27), (25, 1.27), (26, 1.438), (80, 1.438), (81, 1.552)]
)
def test_round_htd_pulleys_keep_one_groove_at_the_edges_of_its_range(teeth, radius):
    assert set(root_radii(pulley("HTD-5M", teeth))) == {radius}


def test_htd_grooves_follow_the_local_tooth_count():
    egg = Egg()
    part = pulley("HTD-5M", 40, Points(egg.digitised(0), smooth=0.08))
    centres, radii = part.pitch_curve.point(part.tooth_positions) @ [1, 1j], root_radii(part)
    assert set(radii[centres.real > 39]) == {1.27}  # a radius of 14 mm is 17.6 teeth
    assert set(radii[centres.real < 0]) == {1.438}
    assert set(radii[egg.mid_flat(centres)]) == {1.552}


def test_grooves_in_the_dxf_stand_on_normals_one_pitch_apart(sample_build):
    path = sample_build / "spline-pulley.dxf"
    vertices, bulges = dxf_outline(path)
    spline = dxf_layer(path, "PITCH")[0].construction_tool()
    curve = np.array([complex(p.x, p.y) for p in spline.points(np.linspace(0, spline.max_t, 20_001))])
    along = np.concatenate([[0], np.cumsum(np.abs(np.diff(curve)))])

    floors = np.flatnonzero((bulges == 0) & (np.roll(bulges, 1) < 0) & (np.roll(bulges, -1) < 0))
    across = vertices[floors + 1] - vertices[floors]
    above = vertices[floors] + across / 2 - 1j * across / np.abs(across) * (2.67 + 0.381)
    nearest = np.abs(curve[:-1] - above[:, None]).argmin(axis=1)
    step = np.diff(curve)[nearest]
    local = (above - curve[nearest]) * np.abs(step) / step
    assert len(floors) == 24
    assert np.abs(local.imag).max() < 1e-4
    assert np.abs(np.angle(across / step)).max() < 5e-4
    position = along[nearest] + local.real
    assert_allclose((np.roll(position, -1) - position) % along[-1], 9.525, rtol=0, atol=0.001)


def test_tooth_tips_lie_on_the_closed_form_rim_of_an_ellipse():
    part = pulley("XH", 30, Ellipse(aspect=0.75))
    a, b = ellipse_axes(0.75, 30 * 22.225)
    angle = np.linspace(0, 2 * np.pi, 40_000)
    tips = np.concatenate([piece.trace(np.linspace(0, 1, 9))[0] for piece in part.outline if piece.role == "tip"])
    assert_allclose(distances(tips, sides(a * np.cos(angle) + 1j * b * np.sin(angle))), 1.397, rtol=0, atol=1e-4)


@given(convex_formulas(), st.sampled_from(list(OUTSIDE_DIAMETERS)), st.integers(22, 70))
def test_any_convex_curve_gives_a_simple_tangent_outline(formula, belt, teeth):
    contour = pulley(belt, teeth, Polar(r=formula)).contour
    shape = polygon(contour.start, contour.bulge, 1e-3)
    assert shape.is_valid and shape.exterior.is_ccw
    assert kinks(contour.start, contour.bulge).max() < 1e-6
    assert np.count_nonzero(contour.curvature < -0.1) == 2 * teeth


def test_a_moved_size_warns_and_names_the_count_that_fits():
    (moved,) = [check for check in pulley("HTD-5M", 40, Circle(radius=30)).checks if check.status != "pass"]
    assert (moved.status, moved.value) == ("warn", pytest.approx(100 * (200 / (60 * np.pi) - 1)))
    assert "38 teeth" in moved.message
    assert {check.status for check in pulley("HTD-5M", 40, Circle(radius=31.7)).checks} == {"pass"}


def test_a_bend_tighter_than_the_belt_allows_fails():
    a, b = ellipse_axes(0.55, 24 * 5)
    (failed,) = [check for check in pulley("HTD-5M", 24, Ellipse(aspect=0.55)).checks if check.status == "fail"]
    assert (failed.value, failed.limit) == (pytest.approx(2 * np.pi * b**2 / a / 5, abs=0.02), 12)


def test_a_hollow_is_judged_by_its_depth():
    def depth(lobe):
        theta = np.linspace(0, np.pi, 100_001)
        return ((1 + lobe * np.cos(2 * theta)) * np.sin(theta)).max() - (1 - lobe)

    shallow = pulley("HTD-5M", 40, Polar(r="1 + 0.205*cos(2*theta)"))
    check = next(check for check in shallow.checks if check.name == "hollow under the belt")
    assert 0.001 < check.value == pytest.approx(depth(0.205) * shallow.scale, abs=2e-5)
    with pytest.raises(PitchlineError, match=r"concave near .* (90|270)\.0°.* stand 0\.01\d mm off"):
        pulley("HTD-5M", 40, Polar(r="1 + 0.211*cos(2*theta)"))


@pytest.mark.parametrize("belt", OUTSIDE_DIAMETERS)
@pytest.mark.parametrize(("teeth", "aspect"), [(3, 1), (4, 1), (6, 1), (12, 0.3), (30, 0.1), (40, 0.25)])
def test_curves_too_tight_for_the_belt_never_pass(belt, teeth, aspect):
    try:
        part = pulley(belt, teeth, Ellipse(aspect=aspect))
    except PitchlineError as error:
        assert "too tightly" in str(error)
    else:
        assert polygon(part.contour.start, part.contour.bulge).is_valid
        assert "fail" in {check.status for check in part.checks}


def test_the_bore_must_stay_inside_the_roots():
    root_diameter = 20 * 9.525 / np.pi - 2 * (0.381 + 2.67)
    assert pulley("L", 20, bore=root_diameter - 0.1).checks[-1].status == "warn"
    with pytest.raises(PitchlineError, match=r"breaks into the teeth.*under 54\.53 mm"):
        pulley("L", 20, bore=root_diameter + 0.001)


def test_points_that_do_not_surround_the_axis_are_refused():
    with pytest.raises(PitchlineError, match=r"axis, at \(0, 0\), lies outside"):
        pulley("L", 20, Points(xy(100 + 30 * np.exp(2j * np.pi * np.arange(12) / 12))))


def test_belt_names_ignore_case_spaces_and_hyphens():
    assert {pulley(name, 20).toothing.name for name in ("htd5m", "Htd 5M", "HTD-5M")} == {"HTD-5M"}
