"""What is taken from a drawing, what is mended, what is left out, and what is asked about. Areas are closed forms."""

import re

import ezdxf
import numpy as np
import pytest
import shapely
from ezdxf.units import conversion_factor

import pitchline
from cam.cad.dxf.curve_fit import fitted_arcs
from pitchline import PitchlineError
from tests.support.drawings import corners, drawn, lines, rectangle, saved, warnings, workpiece
from tests.support.geometry import flatten, xy

PLATE, HOLE = 2400, 25 * np.pi
OCTAGON = [(20 * np.cos(angle), 20 * np.sin(angle)) for angle in np.arange(8) * np.pi / 4]


def plate_with(*draws):
    def draw(space):
        rectangle(space)
        for more in draws:
            more(space)

    return draw


def hole(space, **attributes):
    space.add_circle((30, 20), 5, attributes)


def refusal(draw, **options):
    with pytest.raises(PitchlineError) as raised:
        workpiece(draw, **options)
    return raised.value


def assert_read(draw, area, note="", parts=1, warned=(), within=0.01, **options):
    work = workpiece(draw, **options)
    assert (len(work.shapes), work.area) == (parts, pytest.approx(area, abs=within))
    assert re.search(note, " ".join(work.notes)), work.notes
    assert warnings(work) == set(warned)
    return work


# The paper


def page(space, layer="0", size=(297, 210)):
    rectangle(space, -50, -50, *size, layer=layer)


def title_block(space):
    lines(space, [(120, -50), (120, -15), (247, -15)])
    space.add_line((180, -50), (180, -15))
    space.add_circle((135, -35), 4)  # the sign of the projection
    space.add_text("BRACKET").set_placement((190, -40))


@pytest.mark.parametrize(
    "paper",
    [
        lambda space: page(space, "BORDER"),
        lambda space: page(space, "Sheet", (400, 300)),
        lambda space: (page(space), title_block(space)),
        lambda space: (page(space), rectangle(space, -30, -40, 267, 190)),
        lambda space: (lines(space, corners(-50, -50, 297, 210), close=True), title_block(space)),
        lambda space: (page(space), rectangle(space, 147, -50, 100, 30)),
    ],
)
def test_a_frame_and_its_title_block_are_left_out(paper):
    work = assert_read(plate_with(hole, paper), PLATE - HOLE, "taken as its frame.*--frame part")
    assert any(one.paths for one in work.as_drawn.left_out)


def test_a_bare_rectangle_of_paper_size_is_asked_about():
    draw = plate_with(page)
    assert re.search("--frame paper or --frame part", str(refusal(draw)))
    assert_read(draw, PLATE, frame="paper")
    assert_read(draw, 297 * 210 - PLATE, frame="part")


def test_the_edge_of_a_sheet_of_parts_is_left_out_with_a_warning():
    def nest(space):
        page(space, size=(400, 300))
        rectangle(space, 100, 0)
        space.add_circle((130, 20), 5)

    assert_read(plate_with(hole, nest), 2 * (PLATE - HOLE), parts=2, warned=["frame-assumed"])


@pytest.mark.parametrize("layer", ["0", "FRAME"])
@pytest.mark.parametrize("chamfer", [0, 1])
def test_a_plate_of_paper_size_with_screw_holes_is_no_frame(layer, chamfer):
    def draw(space):
        outline = [(0, 0), (297 - chamfer, 0), (297, chamfer), (297, 210), (0, 210)]
        space.add_lwpolyline(outline, close=True, dxfattribs={"layer": layer})
        for x in (20, 277):
            space.add_circle((x, 20), 5, {"layer": "HOLES"})

    assert_read(draw, 297 * 210 - 2 * HOLE - chamfer / 2)


def test_a_side_view_is_asked_about():
    draw = plate_with(hole, page, title_block, lambda space: rectangle(space, 90, 0, 5, 40))
    assert "side view" in str(refusal(draw))
    assert_read(draw, PLATE - HOLE, "the other parts", part=1)


def in_block(space, **attributes):
    hole(space.doc.blocks.new("hole"), layer="CUT", linetype="BYBLOCK")
    space.doc.layers.add("FROZEN").freeze()
    space.add_blockref("hole", (0, 0), attributes)


def typed(name, pattern):
    def draw(space):
        space.doc.linetypes.add(name, pattern)
        hole(space, linetype=name)

    return draw


@pytest.mark.parametrize("layer", [None, "0,CUT"])
@pytest.mark.parametrize(
    "unwanted",
    [
        typed("ACAD_ISO02W100", [15, 12, -3]),
        typed("Solid", [2, 0, -2]),
        lambda space: hole(space, linetype="HIDDEN2"),  # which the drawing does not define
        lambda space: (space.doc.layers.add("CUT", linetype="CENTER"), hole(space, layer="CUT")),
        lambda space: in_block(space, layer="FROZEN"),
        lambda space: in_block(space, invisible=1),
        lambda space: in_block(space, linetype="CENTER"),
        lambda space: hole(space.doc.layout("Layout1")),
        lambda space: space.add_arc((30, 20), 5, 40, 40),
    ],
)
def test_what_is_dashed_or_not_shown_is_listed_and_not_cut(unwanted, layer):
    def draw(space):
        rectangle(space, layer="0")
        space.add_line((0, 0), (60, 0), {"layer": "CUT"})
        unwanted(space)

    (note,) = assert_read(draw, PLATE, layer=layer).notes
    assert re.search("dashed|frozen|paper space|no length", note)


def test_a_line_type_without_gaps_is_cut_whatever_its_name():
    assert_read(plate_with(typed("CENTERPUNCH", [0])), PLATE - HOLE)


def test_layers_and_pens_for_lettering_are_not_cut_through():
    def letters(space):
        for x in range(5, 45, 8):
            rectangle(space, x, 30, 5, 7, color=5)
            rectangle(space, x + 1, 31, 3, 5, color=5)

    assert_read(plate_with(lambda space: hole(space, layer="Engrave")), PLATE, warned=["layers-left-out"])
    assert_read(plate_with(letters), PLATE, warned=["open-lines", "closed-letters"])
    blue = plate_with(lambda space: hole(space, color=5))
    assert_read(blue, PLATE - HOLE, warned=["colours"])
    assert len(assert_read(blue, PLATE, mark_layer="colour:5").engravings) == 1


def test_the_only_filled_layout_is_read_and_two_are_asked_about():
    assert_read(lambda space: rectangle(space.doc.layout("Layout1")), PLATE, "Layout1 is read")

    def two(space):
        rectangle(space.doc.layout("Layout1"))
        hole(space.doc.layouts.new("Disc"))

    assert "--layout" in str(refusal(two))
    assert_read(two, HOLE, layout="disc")


def test_an_entity_that_cannot_be_read_warns():
    assert_read(plate_with(lambda space: space.add_3dface(corners(1, 1, 2, 2))), PLATE, "3DFACE", warned=["not-read"])


@pytest.mark.parametrize("depth", [-3, -1])
def test_the_wireframe_of_a_plate_is_read_and_one_with_a_blind_hole_is_not(depth):
    def draw(space):
        for outline, bottom in ((corners(0, 0, 60, 40), -3), (corners(9, 9, 5, 5), depth)):
            for one, other in zip(outline, np.roll(outline, 1, axis=0), strict=True):
                space.add_polyline3d([(*one, 0), (*other, 0), (*other, bottom), (*one, bottom)], close=True)

    if depth == -3:
        assert_read(draw, PLATE - 25, "3 mm thick")
    else:
        assert "no flat part" in str(refusal(draw))


# Units


@pytest.mark.parametrize("code", [1, 2, 3, 4, 5, 6, 7, 9, 10, 13, 14, 15, 16])
def test_every_unit_agrees_with_ezdxf_and_an_unusual_one_is_noted(code):
    unit = {9: 0.0254}.get(code) or conversion_factor(code, 4)
    work = workpiece(lambda space: rectangle(space, 0, 0, 60 / unit, 40 / unit), header={"INSUNITS": code})
    assert work.area == pytest.approx(PLATE, rel=1e-4) and bool(work.notes) == (code not in (1, 4))


@pytest.mark.parametrize(
    ("width", "units", "measurement", "scale", "is_doubtful"),
    [
        (4, None, 0, 25.4, False),
        (4, 0, 0, 25.4, False),
        (20, None, 0, 25.4, True),
        (200, None, 0, 1, False),
        (4, None, 1, 1, True),
        (4, None, None, 1, True),
        (60, None, None, 1, False),
        (90, 1, 0, 25.4, True),
        (400, 1, 0, 1, False),
        (60, 6, 1, 1, False),
    ],
)
def test_assumed_units_are_noted_and_doubtful_ones_warn(width, units, measurement, scale, is_doubtful):
    header = {"INSUNITS": units, "MEASUREMENT": measurement}
    area = (width * scale) ** 2 / 2
    warned = ["units-in-doubt"] * is_doubtful
    assert_read(lambda space: rectangle(space, 0, 0, width, width / 2), area, "--units", warned=warned, header=header)


def test_an_imperial_drawing_that_could_be_either_is_asked_about():
    header = {"INSUNITS": None, "MEASUREMENT": 0}
    assert "60 mm or 1524 mm" in str(refusal(rectangle, header=header))
    assert_read(rectangle, PLATE, header=header, units="mm")


# Mending


@pytest.mark.parametrize(
    ("first", "last", "note"),
    [
        ((0.03, 0), (0, 0), "gap of 0.03 mm was closed"),
        ((0.1, 0), (0, 0), "gap of 0.1 mm"),
        ((-0.1, 0), (0, 0), "overshoot of 0.1 mm was trimmed"),
        ((-0.1, 0), (0, -0.1), "overshoot of 0.1 mm"),
        ((-0.05, 0), (0, 0.08), "gap"),
    ],
)
def test_a_corner_is_mended_to_where_its_lines_meet(first, last, note):
    work = assert_read(lambda space: lines(space, [first, (60, 0), (60, 40), (0, 40), last]), PLATE, note, within=1e-6)
    assert "at (0.000, 0.000)" in work.notes[0] and len(work.outers[0]) == 4


def test_a_gap_beyond_join_is_refused_at_its_place_and_closed_with_a_wider_one():
    def draw(space):
        lines(space, [(30.4, 0), (60, 0), (60, 40), (0, 40), (0, 0), (30, 0)])

    assert re.search(r"gap of 0.4 mm from \(30.[04]00, 0.000\).*--join", str(refusal(draw)))
    assert_read(draw, PLATE, "gap of 0.4", join=0.5)


def test_a_gap_that_could_be_closed_in_two_ways_is_refused():
    def draw(space):
        lines(space, [(0.03, 0), (20, 0), (20, 20), (0, 20), (0, 0.03)])
        lines(space, [(-0.03, 0), (-20, 0), (-20, -20), (0, -20), (0, -0.03)])

    assert "several ways" in str(refusal(draw))


@pytest.mark.parametrize("open_lines", ["leave", "mark"])
@pytest.mark.parametrize(
    "broken",
    [
        lambda space: space.add_arc((30, 20), 5, 20, 360),
        lambda space: (space.add_arc((30, 20), 5, 10, 360), space.add_line((35, 20), (42, 18))),
        lambda space: (rectangle(space, 20, 10, 5, 20), lines(space, [(25, 10), (35, 10), (35, 30), (26, 30)])),
        lambda space: (space.add_arc((30, 20), 5, 3, 177), space.add_arc((30, 20), 5, 183, 357)),
        lambda space: (
            [space.add_line(*ends) for ends in [((9, 10), (21, 10)), ((9, 20), (21, 20))]]
            + [space.add_line(*ends) for ends in [((10, 9), (10, 21)), ((20, 9), (20, 21))]]
        ),
        lambda space: lines(space, [(100, 0), (140, 0), (140, 30), (100, 30)]),
        lambda space: lines(space, [(-9, 50), (-9, -9), (70, -9), (70, 50)]),
        lambda space: space.add_line((30, 0.3), (30, 39.8)),
    ],
)
def test_a_contour_that_nearly_closes_is_never_an_open_line(broken, open_lines):
    assert refusal(plate_with(broken), open_lines=open_lines).where is not None


def spline(space, points):
    space.add_open_spline(points)


@pytest.mark.parametrize(
    ("extra", "note"),
    [
        ([(60, 20), (60.008, 20), (60, 20)], "spike of 0.008 mm"),
        ([(60, 20), (59.5, 20.001), (60, 20.002)], "spike of 0.5 mm"),
        ([(60, 20), (60, 19.95), (60, 25)], "spike of 0.05 mm"),
        ([(60, 20), (60, 20.00001), (60, 19.99999)], ""),
        ([(60, 20), (60.03, 20.03), (60.03, 19.98), (60, 20.04)], "slip"),
        ([(60, 20), (60, 20), (60, 20)], ""),
    ],
)
def test_spikes_back_steps_and_slips_are_removed(extra, note):
    def draw(space):
        space.add_lwpolyline([(0, 0), (60, 0), *extra, (60, 40), (0, 40)], close=True)

    assert np.abs(assert_read(draw, PLATE, note).outers[0].polyline(0.001).real).max() < 60.02


@pytest.mark.parametrize("poles", [[0, 0, 0.05, 0.05], [0, -0.02, 5, 10], [0, 0, 0, 10], [0, 10.7, 10.2, 10]])
def test_a_straight_spline_that_stands_still_or_turns_back_is_a_line(poles):
    def draw(space):
        lines(space, [(310 + poles[-1], 300), (330, 300), (330, 320), (300, 320), (300, 300), (310, 300)])
        spline(space, [(310 + x, 300) for x in poles])

    assert not assert_read(draw, 600, within=1e-6).outers[0].bulge.any()


@pytest.mark.parametrize(("flags", "repeats"), [(1, 0), (3, 1), (1, 1), (2, 0)])
def test_a_closed_spline_through_fit_points_is_smooth_at_its_seam(flags, repeats):
    def draw(space):
        space.add_spline(OCTAGON + OCTAGON[:repeats]).dxf.flags = flags

    assert np.abs(assert_read(draw, 1255, within=0.5).outers[0].turns).max() < 1e-4


def test_a_closed_spline_without_knots_is_wrapped():
    def draw(space):
        curve = space.add_spline(degree=2)
        curve.control_points, curve.closed = corners(0, 0, 30, 30), True

    # Four parabolas between the middles of the square's sides, which each take two thirds of a corner.
    assert_read(draw, 450 + 450 * 2 / 3, within=0.05)


@pytest.mark.parametrize("seed", range(12))
def test_fitted_arcs_follow_any_bezier_curve_both_ways(seed):
    random = np.random.default_rng(seed)
    poles = (random.normal(size=(4, 2)) @ [1, 1j] * 10.0 ** random.integers(-2, 2))[np.sort(random.integers(0, 4, 4))]
    poles[random.integers(4)] += 1

    def point(at):
        return sum(weight * at**k * (1 - at) ** (3 - k) * poles[k] for k, weight in enumerate((1, 3, 3, 1)))

    vertices, bulges = fitted_arcs(point, np.array([0.0, 1.0]), 0.0004)
    moves = np.abs(np.diff(vertices)) > 0
    closed = flatten(np.append(vertices[:-1][moves], vertices[-1]), np.append(bulges[moves], 0))
    arcs = xy(closed[: np.flatnonzero(np.abs(closed - vertices[-1]) < 1e-9).max(initial=1) + 1])
    exact = shapely.LineString(xy(point(np.linspace(0, 1, 1500))))
    assert shapely.distance(shapely.points(arcs), exact).max() < 0.0005
    assert shapely.distance(shapely.points(exact.coords), shapely.LineString(arcs)).max() < 0.0005


def test_a_real_crossing_is_named_at_its_place():
    bow = [(0, 0), (40, 0), (40, 30), (20, 30), (30, 40), (30, 20), (0, 20)]
    assert refusal(lambda space: space.add_lwpolyline(bow, close=True)).where == pytest.approx(30 + 30j)
    assert refusal(plate_with(lambda space: rectangle(space, 55, 35, 9, 9))).where in (60 + 35j, 55 + 40j)


def test_a_keyhole_polygon_is_a_part_with_a_hole():
    path = [(0, 0), (60, 0), (60, 40), (0, 40), (0, 20), (20, 20), (20, 30), (30, 30), (30, 20), (20, 20), (0, 20)]
    assert workpiece(lambda space: space.add_lwpolyline(path, close=True)).area == pytest.approx(PLATE - 100, abs=0.1)


def test_copies_in_other_pieces_are_taken_once():
    def copies(space):
        lines(space, [(0, 0), (35, 0), (20, 0), (60, 0), (60, 40)])
        hole(space)
        space.add_ellipse((30, 20), (0, 5), 1)

    assert_read(plate_with(hole, copies), PLATE - HOLE, "drawn twice")


def test_a_hole_that_just_overshoots_its_outline_is_a_notch():
    work = assert_read(plate_with(lambda space: rectangle(space, 20, 30, 4, 10.05)), PLATE - 40, "overshoot of 0.05")
    assert not work.holes


# Open lines, dividers and islands


def centre_mark(space):
    space.add_line((28, 20), (32, 20))
    space.add_line((30, 12), (30, 28))


def word(space):
    """PLATO, in single strokes."""
    lines(space, [(5, 30), (5, 36), (9, 36), (9, 33), (5, 33)])
    lines(space, [(11, 36), (11, 30), (15, 30)])
    lines(space, [(17, 30), (19, 36), (21, 30)])
    lines(space, [(17.5, 31.5), (20.5, 31.5)])
    lines(space, [(23, 36), (27, 36)])
    lines(space, [(25, 36), (25, 30)])
    rectangle(space, 29, 30, 4, 6)


@pytest.mark.parametrize("marks", [centre_mark, word])
def test_open_lines_are_left_out_engraved_or_refused(marks):
    draw = plate_with(hole, marks)
    closed = ["closed-letters"] if marks is word else []
    assert not assert_read(draw, PLATE - HOLE, "open lines", warned=["open-lines", *closed]).engravings
    engravings = assert_read(draw, PLATE - HOLE, warned=closed, open_lines="mark").engravings
    engraved = sum(path.length.sum() for path in engravings)
    assert engraved == pytest.approx(20 if marks is centre_mark else 17 + 10 + 2 * 40**0.5 + 3 + 10 + 20)
    assert refusal(draw, open_lines="refuse").option == "open_lines"


@pytest.mark.parametrize(
    ("draw", "warned"),
    [
        (lambda space: [rectangle(space, x, 0, 30, 20) for x in (0, 30)], []),
        (lambda space: [lines(space, corners(x, 0, 30, 20), close=True) for x in (0, 30)], []),
        (lambda space: [lines(space, corners(x, x / 6, 30, 20), close=True) for x in (0, 30)], []),
        (
            lambda space: (rectangle(space, 0, 0, 30, 20), lines(space, corners(30, 0, 30, 20), close=True)),
            ["shared-edges"],
        ),
        (
            lambda space: (lines(space, corners(0, 0, 30, 20), close=True), lines(space, corners(30, 0, 30, 20))),
            ["shared-edges"],
        ),
    ],
)
def test_parts_that_share_an_edge_are_two(draw, warned):
    work = workpiece(draw)
    assert [shape.area for shape in work.shapes] == pytest.approx([600, 600]) and warnings(work) <= set(warned)


@pytest.mark.parametrize("ends", [((30, 0), (30, 40)), ((0, 0), (60, 40))])
def test_a_line_across_a_part_is_asked_about_unless_its_pen_cuts_nothing(ends):
    draw = plate_with(lambda space: space.add_line(*ends))
    assert re.search("--dividers cut.*--dividers leave", str(refusal(draw)))
    assert_read(draw, PLATE, parts=2, dividers="cut")
    assert_read(draw, PLATE, warned=["open-lines"], dividers="leave")
    assert_read(plate_with(lambda space: space.add_line(*ends, {"color": 3})), PLATE, warned=["open-lines"])


def test_two_circles_and_their_tangents_are_a_slot():
    def slot(space):
        space.add_circle((45, 20), 5)
        space.add_line((30, 15), (45, 15))
        space.add_line((30, 25), (45, 25))

    assert_read(plate_with(hole, slot), PLATE - HOLE - 150, warned=["shared-edges"])


def screws(space):
    space.add_circle((4, 4), 1)
    space.add_circle((56, 36), 1)


def test_a_counterbore_is_not_cut_through_and_a_pocket_is_asked_about():
    bored = plate_with(hole, screws, lambda space: space.add_circle((30, 20), 8))
    assert_read(bored, PLATE - HOLE - 2 * np.pi, warned=["counterbores"])
    assert_read(bored, PLATE - 66 * np.pi + HOLE, parts=2, islands="parts")
    pocket = plate_with(hole, screws, lambda space: rectangle(space, 20, 10, 30, 22))
    assert re.search("--islands parts.*--islands holes", str(refusal(pocket)))
    assert_read(pocket, PLATE - HOLE - 2 * np.pi, "pockets", islands="holes")


# Other readers, and our own files


def test_a_curve_and_a_nominal_are_read_by_the_same_rules(tmp_path):
    def draw(space):
        rectangle(space, -150, -100, 297, 210, layer="BORDER")
        space.add_arc((0, 0), 30, 0.5, 360)
        space.add_circle((0, 0), 40, {"linetype": "CENTER"})

    file = saved(tmp_path, draw)
    with pytest.raises(PitchlineError, match="larger `join`"):
        pitchline.dxf_curve(file)
    assert pitchline.dxf_curve(file, join=0.3).rough_length() == pytest.approx(60 * np.pi, abs=0.01)
    points = xy(30 * np.exp(1j * np.linspace(0, 6.2, 90)))
    inspection = pitchline.inspect(file, points, tolerance=0.002, join=0.3)
    assert inspection.passed and "frame" in " ".join(inspection.summary["notes"])


def test_our_own_drawing_states_its_extents(sample_part, tmp_path):
    sample_part.save(tmp_path / "p.dxf")
    header = ezdxf.readfile(tmp_path / "p.dxf").header
    points = xy(sample_part.outer.polyline(0.001))
    assert header["$EXTMIN"][:2] == pytest.approx(points.min(axis=0), abs=0.002)
    assert header["$EXTMAX"][:2] == pytest.approx(points.max(axis=0), abs=0.002)


def test_a_file_without_a_header_is_not_taken_to_be_in_metres(tmp_path):
    text = drawn(lambda space: rectangle(space, 0, 0, 4, 2)).decode()
    (tmp_path / "p.dxf").write_text(
        "0\nSECTION\n2\nENTITIES" + text.partition("\nENTITIES")[2].partition("ENDSEC")[0] + "ENDSEC\n0\nEOF\n"
    )
    summary = pitchline.gcode(tmp_path / "p.dxf", pitchline.Beam(kerf=0.1), tmp_path / "p.nc", depth=1)
    assert summary["program"]["area"] == 8


def test_exploded_hatching_is_no_broken_contour():
    def hatching(space):
        for step in range(12):
            space.add_line((10 + 2 * step, 5), (10 + 2 * step, 35))
            space.add_line((8, 7 + 2 * step), (35, 7 + 2 * step))

    assert_read(plate_with(hatching), PLATE, warned=["open-lines"])


# Drawings that look like something else


def big_plate(space, size=(300, 200)):
    rectangle(space, 0, 0, *size)
    rectangle(space, 20, 50, 40, 40)
    space.add_circle((150, 100), 20)


@pytest.mark.parametrize("size", [(300, 200), (297, 210)])
def test_a_bend_line_with_its_note_is_no_title_block(size):
    def draw(space):
        big_plate(space, size)
        space.add_line((0, 25), (size[0], 25))
        space.add_text("BEND UP 90").set_placement((50, 10))

    assert refusal(draw).option == "frame"
    assert_read(draw, np.prod(size) - 1600 - 400 * np.pi, warned=["open-lines"], frame="part", dividers="leave")


def test_a_box_or_a_symbol_on_a_sheet_is_asked_about():
    def box(space):
        rectangle(space, 100, 60, 30, 8)
        space.add_text("0.1 A").set_placement((105, 62))

    assert refusal(plate_with(hole, box, lambda space: page(space, "BORDER"))).option == "part"


def test_vents_beside_a_label_are_holes_and_closed_letters_always_warn():
    def vents(space):
        lines(space, [(3, 34), (5, 36), (5, 30)])
        lines(space, [(7, 36), (11, 36), (8, 30)])
        for x in range(13, 50, 6):
            rectangle(space, x, 30, 4, 6)

    assert_read(plate_with(vents), PLATE - 7 * 24, open_lines="mark")
    assert_read(plate_with(word), PLATE, warned=["closed-letters"], open_lines="mark")
    assert workpiece(plate_with(word), layer="0").holes


@pytest.mark.parametrize(
    ("radii", "sides", "area"), [((50, 49, 15), 0, np.pi * (2500 - 225)), ((30, 10), 6, 900 * np.pi - 150 * 3**0.5)]
)
def test_a_chamfers_edge_or_a_construction_circle_is_asked_about(radii, sides, area):
    def draw(space):
        for radius in radii:
            space.add_circle((0, 0), radius)
        if sides:
            space.add_lwpolyline(xy(10 * np.exp(2j * np.pi * np.arange(sides) / sides)), close=True)

    assert refusal(draw).option == "islands"
    assert workpiece(draw, islands="holes").area == pytest.approx(area, abs=0.01)


@pytest.mark.parametrize("notch", [(10, 0, 30, 10), (0, 0, 30, 10), (50, 5, 10, 30)])
def test_a_hole_that_lies_along_its_outline_is_a_notch(notch):
    assert not assert_read(plate_with(lambda space: rectangle(space, *notch)), PLATE - 300, "edge of").holes


def test_holes_that_share_an_edge_are_one():
    work = assert_read(plate_with(lambda space: [rectangle(space, x, x / 2, 10, 10) for x in (10, 20)]), PLATE - 200)
    assert len(work.holes) == 1


@pytest.mark.parametrize(
    ("draw", "code"),
    [
        (lambda space: (rectangle(space, linetype="CENTER"), hole(space)), "outline-left-out"),
        (plate_with(lambda space: space.add_linear_dim((0, -5), (0, 0), (60, 0), text="120").render()), "out-of-scale"),
        (plate_with(lambda space: [space.add_circle((9 * z, 9, z), 2) for z in (1, 2)]), "several-heights"),
        (plate_with(lambda space: (space.doc.layers.add("A", plot=False), hole(space, layer="A"))), "layers-left-out"),
    ],
)
def test_what_casts_doubt_on_a_reading_warns(draw, code):
    assert warnings(workpiece(draw)) == {code}


def test_a_fold_line_that_is_drawn_twice_is_no_shared_edge():
    def draw(space):
        lines(space, corners(0, 0, 60, 40), close=True)
        lines(space, [(30, 0), (30, 40)])
        space.add_line((30, 40), (30, 0))

    assert refusal(draw).option == "dividers"


def test_a_hole_that_would_cut_its_part_in_two_is_refused():
    assert "into 2 pieces" in str(refusal(plate_with(lambda space: rectangle(space, 20, 0, 5, 40))))


def test_outlines_that_run_within_a_hair_of_each_other_stay_as_they_are():
    def draw(space):
        lines(space, [(0, 0), (30, 0), (30, 5), (28, 10), (30, 15), (30, 20), (0, 20)], close=True)
        lines(space, [(30.01, 0), (60, 0), (60, 20), (30.01, 20), (30.01, 15), (30.01, 5)], close=True)

    assert_read(draw, 590 + 599.8, parts=2)


def test_a_part_that_is_closed_by_two_others_is_found():
    def draw(space):
        rectangle(space, 0, 0, 20, 20)
        rectangle(space, 20, 20, 20, 20)
        lines(space, [(20, 5), (35, 5), (35, 20)])

    assert_read(draw, 800 + 225, parts=3, warned=["shared-edges"])


def test_hairlines_beside_a_part_are_left_out_unless_their_layer_is_named():
    draw = plate_with(lambda space: rectangle(space, 0, 50, 0.4, 3))
    assert_read(draw, PLATE, warned=["closed-letters", "open-lines"])
    assert_read(draw, PLATE + 1.2, parts=2, layer="0")


def test_an_arrowhead_is_no_hole_and_a_marked_triangular_hole_is_no_arrowhead():
    def triangle(base):
        def draw(space):
            space.add_lwpolyline([(20, 20), (24, 20 - base / 2), (24, 20 + base / 2)], close=True)
            space.add_line((22, 20), (40, 20))

        return plate_with(draw)

    assert_read(triangle(1.2), PLATE, warned=["closed-letters", "open-lines"])
    assert_read(triangle(4), PLATE - 8, warned=["open-lines"])
