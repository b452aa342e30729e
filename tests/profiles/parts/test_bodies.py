"""Bodies, against the solids that cadquery reads back from their files."""

import zipfile
from collections import Counter
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest

import pitchline
from pitchline import Eccentric, Ellipse, Features, PitchlineError, RoundedPolygon
from profiles.parts.mass import moments
from tests.support.geometry import dxf_layer, flatten

WHOLE = {"keyway": True, "hub_diameter": 24, "set_screws": 2, "flanges": True, "lightening": 5, "balance": True}
BOLTS = {"bolts": 4, "bolt_circle": 34, "bolt_hole": 4.5}
SPREAD = {
    "the first pulley": lambda: pulley("GT2", 20, 5, flanges=True),
    "a stock pulley": lambda: pulley("GT2", 20, 5, flanges=True, hub_diameter=16, set_screws=2, bore_shape="d"),
    "a hub over the teeth": lambda: pulley("MXL", 16, 4, Ellipse(aspect=0.85), hub_diameter=13, set_screws=1),
    "an oval with all": lambda: pulley("HTD-8M", 32, 12, Ellipse(aspect=0.85), **WHOLE, **BOLTS),
    "a triangle": lambda: pulley("AT5", 36, 8, RoundedPolygon(sides=3, corner=0.6), flanges=True, bore_shape="hex"),
    "a hub across a flange": lambda: pulley("T2.5", 24, 5, Ellipse(aspect=0.85), flanges=True, hub_diameter=20),
    "a flat eccentric": lambda: pulley("XH", 18, 20, Eccentric(offset=4), balance=True, keyway=True, key_angle=30),
    "a gear": lambda: pitchline.gear(module=3, teeth=26, width=9, bore=12, features=Features(**WHOLE)),
    "a sprocket": lambda: pitchline.sprocket(
        chain="08B",
        teeth=21,
        bore=10,
        curve=Ellipse(aspect=0.85),
        features=Features(hub_diameter=44, set_screws=3, key_angle=60, **{**BOLTS, "bolts": 3}),
    ),
}


def pulley(belt, teeth, bore, curve=None, **features):
    return pitchline.pulley(belt=belt, teeth=teeth, width=9, bore=bore, curve=curve, features=Features(**features))


def read_step(path):
    import cadquery

    (solid,) = cadquery.importers.importStep(str(path)).solids().vals()
    assert solid.isValid()
    return solid


def watertight_volume(corners):
    """Of triangles, shape (n, 3, 3), that must close exactly."""
    keys = [[tuple(corner) for corner in triangle] for triangle in corners.tolist()]
    edges = Counter((triangle[k - 1], triangle[k]) for triangle in keys for k in range(3))
    assert all(count == 1 and edges[end, start] == 1 and start != end for (start, end), count in edges.items())
    return np.linalg.det(corners.astype(float)).sum() / 6


def stl_corners(path):
    return np.frombuffer(
        path.read_bytes(), np.dtype([("", "<f4", 3), ("corners", "<f4", (3, 3)), ("", "<u2")]), offset=84
    )["corners"]


@pytest.mark.parametrize("name", SPREAD)
def test_a_body_is_one_solid_of_the_stated_mass_and_a_watertight_mesh(tmp_path, name):
    from OCP.BRepGProp import BRepGProp
    from OCP.gp import gp_Ax1
    from OCP.GProp import GProp_GProps

    part = SPREAD[name]()
    for suffix in ("step", "stl"):
        part.save(tmp_path / f"p.{suffix}")
    solid, measured = read_step(tmp_path / "p.step"), GProp_GProps()
    BRepGProp.VolumeProperties_s(solid.wrapped, measured, 1e-7)
    assert (part.volume, part.mass) == pytest.approx((measured.Mass(), 0.0027 * measured.Mass()), rel=2e-5)
    assert part.inertia == pytest.approx(0.0027 * measured.MomentOfInertia(gp_Ax1()), rel=1e-4)
    assert np.divide(part.unbalance, part.mass) == pytest.approx(measured.CentreOfMass().Coord()[:2], abs=3e-4)
    if part.body.features.balance:
        assert np.hypot(*measured.CentreOfMass().Coord()[:2]) < 0.002
    assert min(2 * face.Area() / face.outerWire().Length() for face in solid.Faces()) > 0.02
    assert watertight_volume(stl_corners(tmp_path / "p.stl")) == pytest.approx(part.volume, rel=2e-3)


def test_the_first_pulley_has_faces_to_mate_to(tmp_path):
    SPREAD["the first pulley"]().save(tmp_path / "p.step")
    solid = read_step(tmp_path / "p.step")
    assert Counter(face.geomType() for face in solid.Faces()) == {"CYLINDER": 7 * 20 + 3, "CONE": 2, "PLANE": 2 + 2}
    box = solid.BoundingBox()
    assert (box.xlen, box.zmin, box.zmax) == pytest.approx((12.224 + 2 * 1.1, -1, 10), abs=1e-3)
    assert any(face.Area() == pytest.approx(np.pi * 5 * 11) for face in solid.Faces())


@pytest.mark.parametrize(
    ("bore", "width", "depth"),
    [
        (6, 2, 1),
        (8, 2, 1),
        (8.5, 3, 1.4),
        (12, 4, 1.8),
        (17, 5, 2.3),
        (20, 6, 2.8),
        (30, 8, 3.3),
        (35, 10, 3.3),
        (44, 12, 3.3),
        (50, 14, 3.8),
    ],
)
def test_keyways_follow_din_6885(tmp_path, bore, width, depth):
    pulley("L", 24, bore, keyway=True).save(tmp_path / "p.dxf")
    x, y, bulges = np.array(dxf_layer(tmp_path / "p.dxf", "HOLES")[0].get_points("xyb")).T
    points = flatten(x + 1j * y, bulges)
    assert (np.ptp(x), np.ptp(points.imag), np.ptp(points.real)) == pytest.approx((width, bore + depth, bore), abs=1e-4)


def test_shaped_bores_take_their_area():
    plain, (half, angle) = pulley("XL", 20, 0).volume, (4, np.arccos(3 / 4))
    assert plain - pulley("XL", 20, 8, bore_shape="hex").volume == pytest.approx(9 * 64 * np.sqrt(3) / 2)
    area = half**2 * (np.pi - angle + np.sin(2 * angle) / 2)
    assert plain - pulley("XL", 20, 8, bore_shape="D", flat=7).volume == pytest.approx(9 * area)


def test_separate_flanges_are_files_of_their_own_that_follow_the_rim(tmp_path):
    part = pulley("HTD-5M", 40, 8, Ellipse(aspect=0.8), flanges="separate", hub_diameter=20)
    summary = part.save(tmp_path / "p.dxf")
    assert [entry["files"] for entry in summary["parts"]] == [["p.dxf"], ["p-flange-top.dxf"], ["p-flange-bottom.dxf"]]
    for name, bore in (("top", 8), ("bottom", 20)):
        assert dxf_layer(tmp_path / f"p-flange-{name}.dxf", "HOLES")[0].dxf.radius == bore / 2
        assert part.loose_flanges[f"pulley-flange-{name}"].contour.length.sum() == pytest.approx(
            200 + 2 * np.pi * (2.7 - 0.572), abs=1e-3
        )


@pytest.mark.parametrize("hub", [{}, {"hub_diameter": 20}], ids=["flat", "with a hub"])
def test_inch_files_hold_the_same_part(tmp_path, hub):
    part = pulley("XL", 20, 6.35, Ellipse(aspect=0.9), **hub)
    for suffix in ("step", "stl", "3mf", "dxf"):
        part.save(tmp_path / f"p.{suffix}", units="in")
    assert "'INCH'" in (tmp_path / "p.step").read_text()
    assert read_step(tmp_path / "p.step").Volume() == pytest.approx(part.volume, rel=1e-5)
    assert watertight_volume(stl_corners(tmp_path / "p.stl")) == pytest.approx(part.volume / 25.4**3, rel=2e-3)
    model = ElementTree.fromstring(zipfile.ZipFile(tmp_path / "p.3mf").read("3D/3dmodel.model"))
    vertices, triangles = (
        np.array([[*e.attrib.values()] for e in model.iterfind(f".//{{*}}{tag}")], float)
        for tag in ("vertex", "triangle")
    )
    assert model.get("unit") == "inch"
    assert watertight_volume(vertices[triangles.astype(int)]) == pytest.approx(part.volume / 25.4**3, rel=2e-3)
    assert dxf_layer(tmp_path / "p.dxf", "HOLES")[0].dxf.radius == pytest.approx(0.125)


def test_a_part_too_lopsided_to_balance_says_so():
    checks = pulley("XL", 40, 8, Eccentric(offset=18), balance=True).checks
    assert [check.name for check in checks if check.status == "warn"] == ["centre of mass off the axis"]


@pytest.mark.parametrize(
    ("bore", "features", "message"),
    [
        (40, {"keyway": True, "key_angle": 0}, "the keyway breaks into the teeth"),
        (5, {"keyway": True}, "bores of 6 to 50"),
        (12, {"keyway": True, "hub_diameter": 15}, "the keyway and the hub's surface collide"),
        (8, {"hub_diameter": 45}, r"hub of 45 mm runs into the teeth.* under 42\.2 mm, or over 46\.9"),
        (8, {"set_screws": 1}, "through the teeth"),
        (8, {"set_screws": 1, "hub_diameter": 20, "hub_length": 3}, "M4 set screws break out"),
        (4, {"set_screws": 2, "hub_diameter": 20, "screw": "m5"}, "M5 set screws are too large"),
        (8, {**BOLTS, "bolt_circle": 40}, "a bolt hole and the teeth collide"),
        (8, {**BOLTS, "bolt_circle": 12}, "a bolt hole and the bore collide"),
        (8, {**BOLTS, "bolts": 30}, "two bolt holes collide"),
        (8, {**BOLTS, "hub_diameter": 33}, "a bolt hole and the hub's surface collide"),
        (8, {**BOLTS, "bolt_circle": 20, "hub_diameter": 30, "set_screws": 1}, "a bolt hole and a set screw collide"),
        (8, {"lightening": 4, "lightening_diameter": 19}, "lightening hole.* collide"),
        (38, {"lightening": 4}, "4 lightening holes do not fit"),
        (0, {"bore_shape": "hex"}, "needs a `bore`"),
        (8, {"flange_height": 2}, "needs `flanges`"),
    ],
)
def test_features_that_collide_are_refused_by_name(bore, features, message):
    with pytest.raises(PitchlineError, match=message):
        pulley("HTD-5M", 30, bore, **features)


def test_no_program_cuts_through_a_fused_flange():
    with pytest.raises(PitchlineError, match="through fused flanges"):
        pitchline.Mill(tools=[0.5]).program(SPREAD["the first pulley"]())


@pytest.mark.parametrize("bore", [{"bore_shape": "hex"}, {"bore_shape": "d"}, {"keyway": True}, {}], ids=str)
def test_a_set_screw_takes_away_as_much_at_every_angle(bore):
    part = pulley("HTD-5M", 30, 8, hub_diameter=18, set_screws=2, **bore)
    volumes = [moments(turned_in_its_teeth(part, degrees)).volume for degrees in range(1, 360, 4)]
    assert np.ptp(volumes) < 1e-6 * volumes[0]


def turned_in_its_teeth(part, degrees):
    body = replace(part.body, features=replace(part.body.features, key_angle=degrees))
    directions = np.array(part.hub.directions) / part.hub.directions[0] * np.exp(1j * np.radians(degrees))
    return part.changed(body=body, hub=part.hub._replace(directions=tuple(directions)))


def test_a_turned_hexagonal_bore_with_a_set_screw_has_the_volume_of_its_file(tmp_path):
    part = pulley("HTD-5M", 30, 8, hub_diameter=18, hub_length=8, set_screws=1, bore_shape="hex", key_angle=37)
    part.save(tmp_path / "hex.step")
    assert read_step(tmp_path / "hex.step").Volume(1e-7) == pytest.approx(part.volume, rel=2e-5)
