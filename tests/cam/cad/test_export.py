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
from cam.cad.checks import check_drawing, check_mesh, check_prism
from cam.cad.dxf.contours import read_loops
from cam.cad.dxf.write import write_drawing
from cam.cad.solids.checks import check_solids
from cam.cad.solids.mesh import tessellate
from cam.cad.step.read_prism import read_prism
from pitchline import PitchlineError
from profiles.geometry.contour import Contour
from profiles.parts.features import Body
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
    contour = sample_part.contour
    assert (
        check_drawing([Contour.through(contour.start + 0.002, contour.bulge), sample_part.bore], sample_part)[0].status
        == "fail"
    )
    assert check_drawing([contour], sample_part)[0].status == "fail"
    mesh = tessellate(sample_part)
    assert check_mesh(mesh._replace(triangles=mesh.triangles[1:]), sample_part)[0].status == "fail"
    assert check_mesh(mesh._replace(triangles=mesh.triangles[:, ::-1]), sample_part)[1].status == "fail"
    solid = sample_part.solid().val()
    assert check_solids([solid.wrapped] * 2, sample_part)[0].status == "fail"
    assert check_solids([solid.translate((0.002, 0, 0)).wrapped], sample_part)[1].status == "fail"
    assert check_solids([solid.wrapped], replace(sample_part, body=Body(14.01, 12)))[2].status == "fail"


def test_a_file_that_fails_its_proof_is_not_written(sample_part, tmp_path, monkeypatch):
    other = pitchline.pulley(belt="L", teeth=24, width=14)
    monkeypatch.setattr("cam.cad.dxf.write.write_drawing", lambda *_: write_drawing(None, other))
    with pytest.raises(PitchlineError, match="failed its proof"):
        sample_part.save(tmp_path / "part.dxf")
    assert not list(tmp_path.iterdir())


def read_outline(data, units=None):
    return read_loops(data, units=units).contours[0]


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
        assert any(check.status == "fail" for check in check_prism(read_prism(text.encode()), sample_part)) is wanted
