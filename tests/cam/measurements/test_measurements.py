"""The same simulated points in every form give the same result."""

import base64
import io
import re
import textwrap

import ezdxf
import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from cam.measurements.read import Hints, read_measurement
from pitchline import PitchlineError

ANGLES = np.linspace(0, 6, 30)
POINTS = ((30 + 2 * np.sin(5 * ANGLES)) * np.exp(1j * ANGLES) + 0.5).round(4)


def each(pattern, unit=1, points=POINTS):
    def fields(k, p):
        return {"k": k + 1, "x": p.real / unit, "y": p.imag / unit, "i": (p / abs(p)).real, "j": (p / abs(p)).imag}

    return "".join(
        pattern.format(**fields(k, p), nx=p.real + 0.01, ny=p.imag - 0.01, level=-2 - 3 * (k % 3))
        for k, p in enumerate(points)
    )


def workbook(*names):
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = "notes"
    for name in names:
        sheet = book.create_sheet(name)
        for row in (
            ["Part 7, rev B"],
            [],
            [None, "No", "Y", "X"],
            *([None, k, p.imag, p.real] for k, p in enumerate(POINTS)),
        ):
            sheet.append(row)
    book.save(data)
    return data.getvalue()


def drawing():
    document, text = ezdxf.new(units=1), io.StringIO()
    for point in POINTS / 25.4:
        document.modelspace().add_point((point.real, point.imag, -1))
    document.write(text)
    return text.getvalue()


def vdafs(statement):
    lines = ["H = HEADER / 1", "X = POINT / in the header", "$$ remark", *textwrap.wrap(statement, 70), "H = END"]
    return "".join(f"{line:72}{k:08}\n" for k, line in enumerate(lines))


def qif(body, factor=0.0254):
    return f"""<?xml version="1.0" encoding="UTF-8"?><QIFDocument xmlns="http://qifstandards.org/xsd/qif3"><FileUnits>
<PrimaryUnits><LinearUnit><SIUnitName>meter</SIUnitName><UnitConversion><Factor>{factor}</Factor></UnitConversion>
</LinearUnit></PrimaryUnits></FileUnits>{body}</QIFDocument>"""


BINARY = base64.b64encode(np.column_stack([POINTS.real, POINTS.imag, 0 * ANGLES]).tobytes()).decode()
SET = '<MeasuredPointSet id="7" count="30">{}</MeasuredPointSet>'
FORMS = {
    "xyz": each("{x} {y} -5.0\n"),
    "numbered with normals": "Title, rev 3\n\n" + each("{k};{x};{y};-5.0;{i};{j};0.0\n;;\n").replace(".", ","),
    "flat with normals": each("{x},{y},{i},{j}\n"),
    "side by side": "Pt\tX nom\tY nom\tX ACT\ty act\tX dev\n" + each("P{k}\t{nx}\t{ny}\t{x}\t{y}\t0.01\n"),
    "glued names": "NomX,NomY,MeasY,MeasX\n" + each("{nx},{ny},{y},{x}\n"),
    "inches in UTF-16": ("x [in],y [in]\r\n" + each("{x},{y}\r\n", 25.4)).encode("utf-16"),
    "inches in a title": "Units: inch\n\nx,y\n" + each("{x},{y}\n", 25.4),
    "plane YZ": "30\n" + each("811.3\t{x}\t{y}\n"),
    "plane ZX on three levels": each("{y} {level}.0 {x}\n"),
    "Calypso": each("{x} {y} -5.0 {i} {j} 0.0 {nx} {ny} -5.0 0.01\n"),
    "LinuxCNC": each("{x:f} {y:f} -5.000000" + " 0.000000" * 6 + "\n"),
    "PC-DMIS": "XYZIJK    METRIC\n" + each("{x},{y},-5,{i},{j},0\n"),
    "PC-DMIS in inches": "XYZIJK\n" + each("{x},{y},-5\n", 25.4),
    "PC-DMIS report": "PART NAME : A\nDIM C= LOCATION OF CIRCLE CIR1  UNITS=MM\nAX MEAS\nX 0.1\n"
    + each(
        "DIM LOC{k}= LOCATION OF POINT PNT{k}  UNITS=MM\nAX NOMINAL +TOL MEAS\nX {nx} 0.1 {x}\nY {ny} 0.1 {y}\nT "
        "0 0.1 0\n"
    ),
    "MODUS": each("Point:PNT{k}\nX-axis {x} {nx} -0.025\nY-axis {y} {ny} -0.025\n")
    + "Sphere:S1\nX-axis 77 77\nY-axis 88 88\n",
    "GEOPAK": "#00:remark\n#04:YZ(X)\n#05:Cls\n#06:Inch\n" + each("#12: {x} {y} -5.0 0 1 0\n", 25.4),
    "DMIS points": "UNITS/INCH,ANGDEC\n$$ remark\n"
    + each("F(P{k})=FEAT/POINT,CART,9,9,9,0,0,1\nFA(P{k}) = FEAT/POINT,CART,{x},$\n{y},-5,0,0,0\n", 25.4),
    "DMIS curve": "FA(C1)=FEAT/GCURVE,PTDATA\n" + each("/{x},{y},-5\n") + "ENDAT\n",
    "DMIS indexed": each("FA(C1)[{k}]=FEAT/GCURVE,PTDATA,CART,{x},{y},-5\n"),
    "VDA-FS": vdafs("S1 = MDI / 30" + each(", {x}, {y}, -5., 1., 0., 0.")),
    "QIF": qif(
        SET.format("<Points>" + each("{x} {y} 0 <!-- {k} -->\n", 25.4) + "</Points><Compensated>true</Compensated>")
    ),
    "QIF binary": qif(SET.format(f"<BinaryPoints>{BINARY}</BinaryPoints>"), 0.001),
    "QIF features": qif(
        each("<PointFeatureMeasurement><Location>{x} {y} 0</Location></PointFeatureMeasurement>"), 0.001
    ),
    "XLSX": workbook("scan"),
    "DXF": drawing(),
}
RAW = "FA(C1)=FEAT/GCURVE,RAWDAT\n" + each("/{x},{y},-5\n") + "ENDAT\n"


def read(folder, content, **hints):
    (folder / "points").write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_measurement(folder / "points", Hints(**hints))


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_points(tmp_path, form):
    found = read(tmp_path, FORMS[form])
    np.testing.assert_allclose(found.points, POINTS, atol=1e-9)
    assert found.probe_radius == 0


@pytest.mark.parametrize(
    ("content", "message", "settled"),
    [
        (workbook("top", "low"), r"2 point sets: top \(30 points\), low .* --feature", {"feature": "LOW"}),
        (each("{nx} {ny} 0.0 {x} {y} 0.0\n"), "nothing says which.*--columns", {"columns": [4, 5, 6]}),
        ("x1,y1,x2,y2\n" + each("{nx},{ny},{x},{y}\n"), "could each be x.*--columns", {"columns": [3, 4]}),
        (each("{x} {y} {k}.5\n"), "--plane", {"plane": "xy"}),
        ("X,Y,XA,YA\n" + each("{nx},{ny},{x},{y}\n"), "could each be x", {"columns": [3, 4]}),
        (RAW, "ball centres.*--probe-radius", {"probe_radius": 1}),
    ],
    ids=range(6),
)
def test_what_is_ambiguous_names_the_flag_that_settles_it(tmp_path, content, message, settled):
    with pytest.raises(PitchlineError, match=message) as refusal:
        read(tmp_path, content)
    assert [refusal.value.option] == list(settled)
    np.testing.assert_allclose(read(tmp_path, content, **settled).points, POINTS, atol=1e-9)


@pytest.mark.parametrize(
    ("form", "hint"),
    [
        ("inches in a title", {"units": "mm"}),
        ("DMIS curve", {"feature": "C2"}),
        ("DXF", {"columns": [1, 2]}),
        ("QIF", {"probe_radius": 1}),
        ("xyz", {"probe_radius": 500}),
    ],
    ids=str,
)
def test_a_hint_that_the_file_contradicts_is_the_option_at_fault(tmp_path, form, hint):
    with pytest.raises(PitchlineError) as refusal:
        read(tmp_path, FORMS[form], **hint)
    assert [refusal.value.option] == list(hint)


@pytest.mark.parametrize("form", ["xyz", "side by side", "PC-DMIS", "GEOPAK", "DMIS curve", "DMIS indexed"])
@pytest.mark.parametrize("damage", ["1.2.3", "1e99"])
def test_a_refusal_carries_the_line_of_the_damaged_point(tmp_path, form, damage):
    x = str(POINTS[20].real / (25.4 if form == "GEOPAK" else 1))
    with pytest.raises(PitchlineError) as refusal:
        read(tmp_path, FORMS[form].replace(x, damage, 1))
    assert refusal.value.line == FORMS[form].partition(x)[0].count("\n") + 1


def test_a_stated_probe_radius_is_used(tmp_path):
    raw = qif(
        SET.format(
            f"<BinaryPoints>{BINARY}</BinaryPoints><Compensated>false</Compensated><ProbeRadius>0.04</ProbeRadius>"
        )
    )
    assert read(tmp_path, raw).probe_radius == pytest.approx(1.016)
    assert read(tmp_path, "S(T1)=SNSDEF/PROBE,FIXED,CART,0,0,-50,0,0,-1,1.998\n" + RAW).probe_radius == 0.999
    with pytest.raises(PitchlineError, match="compensated already"):
        read(tmp_path, FORMS["QIF"], probe_radius=1)


def test_a_row_of_statistics_is_no_point(tmp_path):
    with pytest.raises(PitchlineError, match="line 31 is a row of statistics"):
        read(tmp_path, each("P{k},{x},{y}\n") + "Max,32.1,31.7\n")


def test_a_tilted_plane_keeps_its_distances(tmp_path):
    np.savetxt(
        text := io.StringIO(),
        Rotation.from_rotvec([0.3, -0.2, 1]).apply(np.column_stack([POINTS.real, POINTS.imag, 0 * ANGLES])),
    )
    found = read(tmp_path, text.getvalue())
    np.testing.assert_allclose(
        np.diff(found.points) / np.diff(POINTS), np.diff(found.points)[0] / np.diff(POINTS)[0], atol=1e-9
    )
    assert "tilted" in found.remarks[-1]


@pytest.mark.parametrize("pattern", ["{x} {y} 1.0\n", "P{k};{x};{y}\n", "{x},{y}\n"])
def test_a_long_file_drops_no_row(tmp_path, pattern):
    text = each(pattern, points=np.tile(POINTS, 40))
    for content, last in ((text, 1200), (text + "\n" + each(pattern), 1231)):
        found = read(tmp_path, content)
        assert found.rows[-1] == last and np.allclose(found.points.reshape(-1, 30), POINTS)
    with pytest.raises(PitchlineError, match="line 1201"):
        read(tmp_path, text + "lost" + pattern.format(k=1, x="?", y=2) + text)


@settings(max_examples=400)
@given(
    form=st.sampled_from(list(FORMS)),
    place=st.floats(0, 1),
    length=st.integers(0, 400),
    junk=st.text("019.,;e-/=$#<> \nXA", max_size=4),
)
def test_a_damaged_file_gives_points_or_a_refusal(tmp_path_factory, form, place, length, junk):
    data = FORMS[form] if isinstance(FORMS[form], bytes) else FORMS[form].encode()
    at = int(place * len(data))
    try:
        found = read(tmp_path_factory.getbasetemp(), data[:at] + junk.encode() + data[at + length :])
    except PitchlineError as error:
        assert str(error).endswith(".")
        if named := re.match(r"line (\d+)", error.problem):
            assert error.line >= int(named[1]) if "thousands" in error.problem else error.line == int(named[1])
    else:
        assert np.isfinite(found.points).all() and len(found.points) == len(found.rows)
