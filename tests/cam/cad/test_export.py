import re
from collections import Counter
from dataclasses import replace
from xml.etree import ElementTree

import ezdxf
import numpy as np
import pytest
from fontTools.pens.recordingPen import RecordingPen
from fontTools.svgLib.path import parse_path

import pitchline
from cam.cad.checks import check_drawn_contours
from cam.cad.dxf.contours import read_loops
from cam.cad.dxf.write import write_drawing
from cam.cad.linework.options import DrawingOptions
from cam.cad.solids.mesh_checks import check_mesh
from cam.cad.solids.solid import make_solid
from cam.cad.solids.tessellation import tessellate
from cam.cad.step.kernel_checks import check_body
from cam.cad.step.kernel_io import Component, write_step
from cam.cad.step.prism_checks import check_prism
from pitchline import PitchlineError
from profiles.parts.features import Body
from tests.cam.cad.tiny_parts import plate
from tests.support.geometry import distances, dxf_layer, dxf_outline, flatten, polygon, ring, sides


def exact_outline(part):
    return np.concatenate([piece.trace(np.linspace(0, 1, 300))[0] for piece in part.outline])


def read_step(path):
    import cadquery

    (solid,) = cadquery.importers.importStep(str(path)).solids().vals()
    assert solid.isValid()
    return solid


def test_the_step_file_is_one_valid_solid_with_the_volume_of_the_dxf(sample_build, sample_part):
    solid, dxf = read_step(sample_build / "spline-pulley.step"), sample_build / "spline-pulley.dxf"
    (bore,) = dxf_layer(dxf, "HOLES")
    assert bore.dxf.radius == 6
    assert solid.Volume() == pytest.approx((polygon(*dxf_outline(dxf)).area - 36 * np.pi) * 14, rel=1e-5)
    assert len(solid.Faces()) == 8 * 24 + 3
    assert (solid.BoundingBox().zmin, solid.BoundingBox().zmax) == pytest.approx((0, 14), abs=1e-6)
    edges = solid.faces(">Z").outerWire().Edges()
    points = np.array([complex(p.x, p.y) for edge in edges for p in edge.positions(np.linspace(0, 1, 20))])
    assert distances(points, sides(exact_outline(sample_part))).max() < 0.001


@pytest.mark.parametrize("curve", [pitchline.Circle(), pitchline.Eccentric(offset=3)])
def test_a_round_pulley_is_all_planes_and_cylinders(curve, tmp_path):
    pitchline.pulley(belt="XL", teeth=20, width=9, bore=5, curve=curve).save(tmp_path / "round.STP")
    faces = Counter(face.geomType() for face in read_step(tmp_path / "round.STP").Faces())
    assert faces == {"CYLINDER": 5 * 20 + 1, "PLANE": 3 * 20 + 2}


def test_a_name_with_quotes_and_accents_survives_in_step(tmp_path):
    pitchline.pulley(belt="XL", teeth=10, width=9, name="koło (o'n) 齿").save(tmp_path / "p.step")
    assert r"PRODUCT('ko\X2\0142\X0\o (o''n) \X2\9F7F\X0\'," in (tmp_path / "p.step").read_text()
    assert read_step(tmp_path / "p.step").Volume() > 0


def test_the_solid_can_be_modelled_further(sample_part):
    pocketed = sample_part.solid().faces(">Z").workplane().center(-20, 0).rect(4, 5).cutBlind(-2)
    assert pocketed.val().Volume() == pytest.approx(sample_part.volume - 40, abs=0.05)


def test_the_dxf_is_clean_in_mm_and_within_a_micron(sample_build, sample_part):
    path = sample_build / "spline-pulley.dxf"
    drawing = ezdxf.readfile(path)
    assert drawing.header["$INSUNITS"] == 4 and not drawing.audit().has_issues
    entities = [(entity.dxf.layer, entity.dxftype()) for entity in drawing.modelspace()]
    assert entities == [("OUTLINE", "LWPOLYLINE"), ("HOLES", "CIRCLE"), ("PITCH", "SPLINE")]
    assert dxf_layer(path, "PITCH")[0].closed
    drawn, exact = polygon(*dxf_outline(path)), exact_outline(sample_part)
    assert drawn.exterior.is_ccw
    assert max(distances(ring(drawn), sides(exact)).max(), distances(exact, sides(ring(drawn))).max()) < 0.001


def test_the_svg_is_the_outline_at_true_size_with_y_down(sample_build):
    svg = ElementTree.parse(sample_build / "spline-pulley.svg").getroot()
    assert [svg.get("width"), svg.get("height")] == [f"{size}mm" for size in svg.get("viewBox").split()[2:]]
    pen = RecordingPen()
    parse_path(svg.find("{*}path").get("d"), pen)
    curves = np.array([points for verb, points in pen.value if verb == "curveTo"]) @ [1, -1j]
    ends = np.array([points[-1] for _, points in pen.value if points]) @ [1, -1j]
    starts = ends[np.flatnonzero([verb == "curveTo" for verb, points in pen.value if points]) - 1]
    middles = (starts + curves @ [3, 3, 1]) / 8
    outline = ring(polygon(*dxf_outline(sample_build / "spline-pulley.dxf")))
    assert distances(np.concatenate([ends, middles]), sides(outline)).max() < 0.001


def test_the_proofs_fail_for_a_wrong_file(sample_part):
    contour, wanted = sample_part.contour, [sample_part.reference, sample_part.bore]
    assert check_drawn_contours([contour.moved(0.002), sample_part.bore], wanted).status == "fail"
    assert check_drawn_contours([contour, sample_part.bore], wanted).status == "pass"
    with pytest.raises(PitchlineError, match="lacks the contour"):
        check_drawn_contours([contour], wanted)

    mesh = tessellate(sample_part)
    watertight = check_mesh(mesh._replace(triangles=mesh.triangles[1:]), sample_part)[0]
    assert watertight.status == "fail" and watertight.where in mesh.corners[0, :, :2] @ [1, 1j]
    assert check_mesh(mesh._replace(triangles=mesh.triangles[:, ::-1]), sample_part)[1].status == "fail"


def test_the_proof_of_a_body_fails_for_a_wrong_solid():
    import cadquery

    def checks(solids, part):
        return check_body(write_step("p", [Component("p", solid.wrapped) for solid in solids], "mm"), part, "mm")

    solid = cadquery.Shape.cast(make_solid(plate()))
    assert checks([solid, solid.copy()], plate())[0].status == "fail"
    assert checks([solid.translate((0.002, 0, 0))], plate())[1].status == "fail"
    assert checks([solid.translate((0, 0, 0.002))], plate())[1].status == "fail"
    assert checks([solid], replace(plate(), body=Body(3.0005, 4)))[2].status == "fail"


def test_a_file_that_fails_its_proof_is_not_written(sample_part, tmp_path, monkeypatch):
    other = pitchline.pulley(belt="L", teeth=24, width=14)
    monkeypatch.setattr("cam.cad.dxf.write.write_drawing", lambda *_: write_drawing(None, other))
    with pytest.raises(PitchlineError, match="failed its proof"):
        sample_part.save(tmp_path / "part.dxf")
    assert not list(tmp_path.iterdir())


def read_outline(data, units=None):
    return read_loops(data, DrawingOptions.of(units=units)).contours[0]


def test_a_mirrored_clockwise_inch_polyline_reads_as_it_is_seen(tmp_path):
    drawing = ezdxf.new(units=1)
    attributes = {"layer": "outline", "extrusion": (0, 0, -1)}
    drawing.modelspace().add_lwpolyline(
        [(1, 0, 0), (2, 0, 1), (2, 1, 0), (1, 1, 0), (1, 0, 0)], "xyb", close=True, dxfattribs=attributes
    )
    drawing.saveas(tmp_path / "a.dxf")
    contour = read_outline((tmp_path / "a.dxf").read_bytes())
    assert contour.area == pytest.approx((1 + np.pi / 8) * 25.4**2)
    assert flatten(contour.start, contour.bulge).real.min() == pytest.approx(-2.5 * 25.4, abs=1e-4)


def test_unusable_drawings_are_refused(sample_part):
    good = write_drawing(None, sample_part)
    unitless = re.sub(rb"(\$INSUNITS\s+70\s+)4", rb"\g<1>0", good)
    assert read_outline(unitless, "mm").area == pytest.approx(sample_part.contour.area)
    assert "--units" in read_loops(unitless).notes[0]
    for data, message in [
        (b"no drawing", "not a readable"),
        (good[: len(good) // 2], "cut short"),
    ]:
        with pytest.raises(PitchlineError, match=message):
            read_outline(data)


def test_a_refusal_of_a_drawing_names_the_option_at_fault(sample_part):
    with pytest.raises(PitchlineError) as refusal:
        read_loops(write_drawing(None, sample_part), DrawingOptions(layer="outlin"))
    assert refusal.value.option == "layer"


def test_a_vertex_without_a_position_is_refused():
    text = write_drawing(None, plate(), r12=True).decode()
    damaged = re.sub(r"(VERTEX\n(?:.*\n){4}) 10\n.*\n 20\n.*\n 30\n.*\n", r"\1", text, count=1)
    with pytest.raises(PitchlineError, match="POLYLINE on the layer 'OUTLINE' is damaged"):
        read_loops(damaged.encode())


def test_a_curve_from_a_drawing_spells_its_units_as_python_does(tmp_path):
    (tmp_path / "curve.dxf").write_bytes(write_drawing(plate().pitch_curve, None, r12=True))
    notes = pitchline.dxf_curve(tmp_path / "curve.dxf").sized(60, 0).notes
    assert notes[0].endswith("give `units`.")


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (r"(ORIENTED_EDGE\(.*)\.T\.", r"\1.F."),
        (r"(ADVANCED_FACE\(.*)\.T\.", r"\1.F."),
        (r"(CLOSED_SHELL\('',\()#\d+,", r"\1"),
        (r"(CIRCLE\(.*,)(\d)", r"\g<1>1\2"),
        (r",14\.\)", ",14.1)"),
    ],
)
def test_the_proof_finds_faults_planted_in_a_step_file(sample_build, sample_part, old, new):
    good = (sample_build / "spline-pulley.step").read_text()
    for text, wanted in ((good, False), (re.sub(old, new, good, count=1), True)):
        assert any(check.status == "fail" for check in check_prism(text.encode(), sample_part, "mm")) is wanted
