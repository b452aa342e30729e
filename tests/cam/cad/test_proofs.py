"""Each proof against systematic damage to its file.

What a proof lets pass must be the same part to a reader that is not ours. `SAMPLE` items are damaged in each way; with
None, all are, which takes many minutes.
"""

import io
import pkgutil
import re
import zipfile
from dataclasses import replace
from xml.etree import ElementTree

import cadquery
import ezdxf
import numpy as np
import pytest
import shapely
from ezdxf.path import make_path
from fontTools.pens.recordingPen import RecordingPen
from fontTools.svgLib.path import SVGPath

from cam.cad.checks import require_passed, require_same_paths
from cam.cad.dxf.checks import check_drawing
from cam.cad.dxf.write import read_cut_layers, write_cut_drawing
from cam.cad.export import FORMATS, Placed, Style, export, export_assembly, export_pitch_curve
from cam.cad.solids.solid import make_solid
from cam.cad.step.kernel_checks import check_assembly
from cam.cad.svg import write_cut_svg
from cam.cad.svg_reader import read_svg
from pitchline import PitchlineError
from profiles.base.checks import all_hold
from profiles.geometry.contour import Contour
from tests.cam.cad.tiny_parts import flanged, hubbed, oval, plate
from tests.support.damage import File, damages, edits, lines, scaling, split, survivors
from tests.support.geometry import distances, shape_of, sides
from tests.support.solids import read_solids, same_solids

SAMPLE = 4
MICRON = 0.001
MM = Style()
LEANING = "#9001=VECTOR('',#9002,1.);#9002=DIRECTION('',(0.,0.6,0.8));"
LAYERS = "OUTLINE", "HOLES", "PITCH"


def passes(part, kind, style):
    return lambda data: all_hold(FORMATS[kind].check(as_bytes(data), part, style))


def as_bytes(data):
    return data.encode() if isinstance(data, str) else data


# STEP


def step_damages(text, units):
    stated = [(".MILLI.,", "$,"), (".MILLI.", ".CENTI."), ("$,.RADIAN.", ".MILLI.,.RADIAN.")]
    if units == "in":
        stated += [("'INCH'", "'FOOT'"), ("25.4", "1.")]
    by_entity = damages(split(text, r"^#\d+ ?=[^;]*;\n"), units=stated, most=SAMPLE)
    return [
        *(damage for damage in by_entity if damage.kind != "swap"),  # entities may stand in any order
        *edits(text, r"\.([TF])\.", lambda flag: ".F." if flag[1] == "T" else ".T.", most=SAMPLE),
        *edits(text, r"(?<=[(,])0\.(?=[,)])", "0.05", most=SAMPLE),  # leans and shifts, which no factor gives
        *edits(text, r"(?<=[(,])#(\d+)", lambda reference: f"#{int(reference[1]) + 1}", most=SAMPLE),
        *edits(text, r"(?<=[(,])#\d+,(?=#)", "", most=SAMPLE),
        *edits(text, r"^(?:ISO|HEADER|FILE_|ENDSEC|DATA|END-ISO).*\n", "", most=SAMPLE),
    ]


def same_to_cadquery(text):
    original = read_solids(text.encode())

    def harmless(damage):
        return damage.data.endswith("END-ISO-10303-21;\n") and same_solids(read_solids(damage.data.encode()), original)

    return harmless


def step_case(part, units):
    text = export(part, "step", Style(units))[0].decode()
    return step_damages(text, units), passes(part, "step", Style(units)), same_to_cadquery(text)


def placed_parts():
    return [Placed(plate(), 1 + 2j, 0.5), Placed(replace(plate(), name="other", holes=()), 30 - 4j, -2.0)]


def assembly_case(units):
    parts = placed_parts()
    text = export_assembly("both", parts, None, Style(units))[0].decode()

    def proof(data):
        return all_hold(check_assembly(data.encode(), parts, None, units))

    return step_damages(text, units), proof, same_to_cadquery(text)


# DXF


def dxf_damages(text, units, r12):
    """By whole entities, and by single tags: those of the entities, and those of the three layers."""
    start = text.index("ENTITIES\n") + len("ENTITIES\n")
    end = text.index("  0\nENDSEC", start)
    head, body, tail = text[:start], text[start:end], text[end:]
    entities = re.findall(r"  0\n.*\n(?:(?!  0\n).*\n.*\n)*", body)
    tags = re.findall(r".*\n.*\n", body)
    stated = []
    if not r12:
        code = 1 if units == "in" else 4
        stated = [(f"$INSUNITS\n 70\n{code}\n", f"$INSUNITS\n 70\n{other}\n") for other in {0, 1, 4, 6} - {code}]
    return [
        *damages(File(head, entities, tail, lambda item, factor: ()), units=stated, most=SAMPLE),
        *damages(File(head, tags, tail, scaling()), most=SAMPLE),
        *edits(
            text,
            r"(?<=  8\n)(OUTLINE|HOLES|PITCH)",
            lambda name: "PITCH" if name[0] == "HOLES" else "HOLES",
            most=SAMPLE,
        ),
        *edits(text, r"(  2\n(?:OUTLINE|HOLES|PITCH)\n 70\n0\n 62\n)", r"\1-"),  # a layer turned off
    ]


def seen_by_ezdxf(text, tolerance):
    drawing = ezdxf.read(io.StringIO(text))
    facts = [drawing.header.get("$INSUNITS"), text.endswith("EOF\n")]
    curves = []
    for entity in drawing.modelspace():
        path = make_path(entity)
        facts.append((entity.dxf.layer, path.is_closed, drawing.layers.get(entity.dxf.layer).is_on()))
        curves.append(np.array([complex(point.x, point.y) for point in path.flattening(tolerance / 4, 2)]))
    return facts, curves


def same_curves(curves, others, tolerance):
    def within(chains, targets):
        return distances(np.concatenate(chains), np.concatenate([sides(chain) for chain in targets])).max() < tolerance

    return len(curves) == len(others) and within(curves, others) and within(others, curves)


def same_to_ezdxf(text, units, in_order=False):
    tolerance = MICRON / (25.4 if units == "in" else 1)
    facts, curves = seen_by_ezdxf(text, tolerance)

    def harmless(damage):
        new_facts, new_curves = seen_by_ezdxf(damage.data, tolerance)
        if in_order:
            pairs = zip(curves, new_curves, strict=False)
            return facts == new_facts and all(same_curves([old], [new], tolerance) for old, new in pairs)
        return sorted(facts, key=str) == sorted(new_facts, key=str) and same_curves(curves, new_curves, tolerance)

    return harmless


def dxf_case(units, r12=False):
    style = Style(units, r12)
    text = export(plate(), "dxf", style)[0].decode()
    return dxf_damages(text, units, r12), passes(plate(), "dxf", style), same_to_ezdxf(text, units)


def pitch_curve_case(units):
    text = export_pitch_curve("oval", oval(), "dxf", Style(units))[0].decode()

    def proof(data):
        return all_hold(check_drawing(data.encode(), oval(), None, units))

    return dxf_damages(text, units, r12=False), proof, same_to_ezdxf(text, units)


def paths_to_cut():
    return [*plate().other_edges, plate().contour]


def cut_dxf_case(units):
    text = write_cut_drawing(paths_to_cut(), units).decode()

    def proof(data):
        require_same_paths(read_cut_layers(data.encode(), units), paths_to_cut())
        return True

    return dxf_damages(text, units, r12=False), proof, same_to_ezdxf(text, units, in_order=True)


# SVG


def svg_damages(text):
    return [
        *damages(lines(text), units=[('mm"', 'in"'), ('mm"', '"')], most=SAMPLE),
        *damages(split(text, r"[LA]-?\d+\.[-\d. ]+"), most=SAMPLE, factors=()),
        *edits(text, r"(?<= )[01](?= )", lambda flag: str(1 - int(flag[0])), most=SAMPLE),
        *edits(text, r'Z"', '"'),
        *edits(text, r"<path ", '<path transform="scale(2)" '),
    ]


def seen_by_fonttools(text):
    root = ElementTree.fromstring(text)
    left, top, width, height = map(float, root.get("viewBox").split())
    assert (root.get("width"), root.get("height")) == (f"{width}mm", f"{height}mm") and "transform" not in text
    pen = RecordingPen()
    SVGPath.fromstring(text.encode()).draw(pen)
    curves = []
    along = np.linspace(0, 1, 60)[:, None]
    for verb, points in pen.value:
        poles = [complex(*point) for point in points]
        if verb == "moveTo":
            curves.append(poles)
        elif verb == "curveTo":
            weights = [1, 3, 3, 1] * along ** np.arange(4) * (1 - along) ** np.arange(3, -1, -1)
            curves[-1] += list(weights @ [curves[-1][-1], *poles])
        else:
            assert verb != "endPath"
            curves[-1] += poles or curves[-1][:1]
    every = np.concatenate(curves)
    assert shapely.contains_xy(shapely.box(left, top, left + width, top + height), every.real, every.imag).all()
    return [np.array(curve) for curve in curves]


def same_to_fonttools(text):
    curves = seen_by_fonttools(text)
    return lambda damage: same_curves(curves, seen_by_fonttools(damage.data), 3 * MICRON)  # its arcs are cubics


def cut_svg_case():
    text = write_cut_svg("plate", paths_to_cut()).decode()

    def proof(data):
        require_same_paths(read_svg(data.encode()), paths_to_cut())
        return True

    return svg_damages(text), proof, same_to_fonttools(text)


# Meshes


def scaled_facet(facet, factor):
    numbers = np.frombuffer(facet, "<f4", 12)
    for index in np.flatnonzero(numbers):
        changed = numbers.copy()
        changed[index] *= factor
        yield changed.tobytes() + facet[48:]


def stl_facets(data):
    return np.array([np.frombuffer(data, "<f4", 12, offset) for offset in range(84, len(data), 50)])


def stl_case(part, units):
    data = export(part, "stl", Style(units))[0]
    file = File(data[:84], [data[start : start + 50] for start in range(84, len(data), 50)], b"", scaled_facet)
    damaged = damages(file, units=[(f"in {units}".encode(), b"in cm")], most=SAMPLE)
    # A writer that loses or repeats a facet would count what it wrote.
    for damage in [damage for damage in damaged if damage.kind in ("drop", "double")]:
        count = (len(damage.data) - 84) // 50
        damaged.append(damage._replace(data=data[:80] + count.to_bytes(4, "little") + damage.data[84:]))

    def harmless(damage):
        """Facets may stand in any order, and a normal may be a little off, as programs work it out anew."""
        if damage.kind != "number":
            return damage.kind == "swap"
        old, new = stl_facets(data), stl_facets(damage.data)
        return (old[:, 3:] == new[:, 3:]).all() and np.abs(old - new).max() < 0.1

    return damaged, passes(part, "stl", Style(units)), harmless


def triangles_of_3mf(text):
    vertices = np.array(re.findall(r'<vertex x="(.*?)" y="(.*?)" z="(.*?)"', text), float)
    return vertices[np.array(re.findall(r'<triangle v1="(\d+)" v2="(\d+)" v3="(\d+)"', text), int)]


def three_mf_case(part):
    archive = zipfile.ZipFile(io.BytesIO(export(part, "3mf", Style())[0]))
    text = archive.read("3D/3dmodel.model").decode()
    stated = [('"millimeter"', '"inch"'), ('"millimeter"', '"meter"')]
    damaged = [
        *damages(lines(text), units=stated, most=SAMPLE),
        *edits(text, r'v2="(\d+)"', lambda index: f'v2="{int(index[1]) + 1}"', most=SAMPLE),
        *edits(text, r'v2=("\d+") v3=("\d+")', r"v2=\2 v3=\1", most=SAMPLE),
        *edits(text, r"<item .*?/>", ""),
        *edits(text, r"<item .*?/>", r"\g<0>\g<0>"),
        *edits(text, r"<item ", '<item transform="2 0 0 0 2 0 0 0 2 0 0 0" '),
    ]

    def proof(model):
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as new:
            for name in archive.namelist():
                new.writestr(name, model if name.endswith(".model") else archive.read(name))
        return passes(part, "3mf", Style())(packed.getvalue())

    def harmless(damage):
        """Triangles may stand in any order, and a vertex may slide along its wall, within what facets stray anyway."""
        if damage.kind == "swap" and damage.item.startswith("<triangle"):
            return True
        if damage.kind in ("unit", "edit"):
            return False
        new = triangles_of_3mf(damage.data)
        moved = new[(new != triangles_of_3mf(text)).any(axis=(1, 2))]
        heights = moved[..., 2]
        upright = moved[~((heights == 0).all(axis=1) | (heights == part.body.width).all(axis=1))]
        x, y, z = np.concatenate([*moved, upright.mean(axis=1)]).T
        off_the_walls = shapely.distance(shapely.points(x, y), shape_of(part).boundary)
        return ((off_the_walls < 0.012) & (z >= 0) & (z <= part.body.width)).all()

    return damaged, proof, harmless


CASES = {
    "flat STEP": lambda: step_case(plate(), "mm"),
    "flat STEP in inches": lambda: step_case(plate(), "in"),
    "kernel STEP": lambda: step_case(flanged(), "mm"),
    "assembly in inches": lambda: assembly_case("in"),
    "DXF": lambda: dxf_case("mm"),
    "DXF in inches": lambda: dxf_case("in"),
    "DXF R12": lambda: dxf_case("mm", r12=True),
    "pitch curve": lambda: pitch_curve_case("mm"),
    "DXF to cut": lambda: cut_dxf_case("in"),
    "SVG to cut": cut_svg_case,
    "STL": lambda: stl_case(plate(), "in"),
    "3MF": lambda: three_mf_case(plate()),
}


@pytest.mark.parametrize("case", CASES)
def test_no_damage_that_matters_passes(case):
    assert not survivors(*CASES[case]())


@pytest.mark.parametrize("units", ["mm", "in"])
@pytest.mark.parametrize("kind", ["step", "dxf", "stl", "3mf"])
def test_a_file_in_the_other_units_fails(kind, units):
    other = Style("in" if units == "mm" else "mm")
    data = export(plate(), kind, other)[0]
    assert re.search("state that its units|say that its units", failure(data, plate(), kind, Style(units)).problem)


def failure(data, part, kind, style=MM):
    """The refusal that these bytes would meet as the file of that part."""
    with pytest.raises(PitchlineError) as refusal:
        require_passed(FORMATS[kind].check(as_bytes(data), part, style))
    return refusal.value


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (r"\.MILLI\.", "$", "units are mm"),
        (r"#\d+=MANIFOLD_SOLID_BREP.*\n", "", "lacks its entity"),
        (r"(ADVANCED_BREP_SHAPE_REPRESENTATION\('plate',\(#\d+),#\d+", r"\1", "belongs to no product"),
        (r"#\d+=ADVANCED_BREP_SHAPE_REPRESENTATION.*\n", "", "lacks its entity"),
        (r"#\d+=SHAPE_DEFINITION_REPRESENTATION.*\n", "", "one shape"),
        (r"(SURFACE_OF_LINEAR_EXTRUSION\('',#\d+),#2\);", rf"\1,#9001);{LEANING}", "leans"),
        (r"ENDSEC;\nEND-ISO-10303-21;\n", "", "cut short"),
        (r"AUTOMOTIVE_DESIGN", "CONFIG_CONTROL_DESIGN", "header"),
        (r",3\.\)", ",3.1)", "from z = 0 to 3.1"),
    ],
)
def test_a_flat_step_file_says_what_is_wrong_with_it(old, new, message):
    text = export(plate(), "step", MM)[0].decode()
    assert message in failure(re.sub(old, new, text), plate(), "step").problem


@pytest.mark.parametrize("kind", ["step", "dxf", "stl", "3mf"])
def test_a_hole_too_small_for_the_volume_is_missed_or_found_at_its_place(kind):
    solid = replace(plate(), holes=())
    assert abs(failure(export(solid, kind, MM)[0], plate(), kind).where - (6 + 1j)) < 0.051
    assert abs(failure(export(plate(), kind, MM)[0], solid, kind).where - (6 + 1j)) < 0.051


@pytest.mark.parametrize("kind", ["step", "stl"])
def test_a_body_of_the_right_volume_and_teeth_can_still_be_wrong(kind):
    part = hubbed()
    data = export(part, kind, MM)[0]
    screw_elsewhere = replace(part, hub=part.hub._replace(directions=(-1j,)))
    assert (failure(data, screw_elsewhere, kind).where / (0.6 + 0.8j)).real > 1
    second_screw = replace(part, hub=part.hub._replace(directions=(0.6 + 0.8j, -1j)))
    assert re.search("set screw's hole|volume", failure(data, second_screw, kind).problem)
    pin_elsewhere = replace(part, holes=(part.holes[0]._replace(centre=6 - 1j),))
    assert abs(failure(data, pin_elsewhere, kind).where - (6 + 1j)) < 0.051


def test_an_assembly_names_the_part_that_is_out_of_place():
    first, second = placed_parts()
    data = export_assembly("both", [first, second], None, MM)[0]
    for wanted in (second._replace(level=-2.01), second._replace(centre=30.002 - 4j)):
        (check,) = check_assembly(data, [first, wanted], None, "mm")
        assert (check.status, check.part, check.value) == ("fail", "other", 1) and check.where is not None
    assert check_assembly(data, [first], None, "mm")[0].status == "fail"


def test_each_part_of_an_assembly_has_its_own_name():
    names = "Rädchen 'eins'", "#2=PRODUCT("
    parts = [one._replace(part=replace(one.part, name=name)) for one, name in zip(placed_parts(), names, strict=True)]
    data = export_assembly("both", parts, None, MM)[0]
    swapped = [one._replace(part=replace(one.part, name=name)) for one, name in zip(parts, names[::-1], strict=True)]
    (check,) = check_assembly(data, swapped, None, "mm")
    assert (check.status, check.value) == ("fail", 2)


@pytest.mark.parametrize(
    ("kind", "start", "direction", "radius"),
    [
        *((kind, (0, 0, 3), (0, 0, 1), 2.1) for kind in ("step", "stl", "3mf")),  # between two levels of faces
        ("step", (6, 1, 1), (0, 0, 1), 0.1),
        ("step", (1.8, 2.4, -3.5), (0.6, 0.8, 0), 1.3),
    ],
    ids=["bore in STEP", "bore in STL", "bore in 3MF", "pin hole", "set screw"],
)
def test_a_skin_across_a_hole_fails(monkeypatch, kind, start, direction, radius):
    part = replace(flanged(), flanges=flanged().flanges._replace(flare=0.01))
    skin = cadquery.Solid.makeCylinder(radius, 0.01, cadquery.Vector(start), cadquery.Vector(direction))
    (blocked,) = cadquery.Shape.cast(make_solid(part)).fuse(skin).clean().Solids()
    for module in ("tessellation", "solid"):
        monkeypatch.setattr(f"cam.cad.solids.{module}.make_solid", lambda _: blocked.wrapped)
    with pytest.raises(PitchlineError, match="does not go right through"):
        export(part, kind, MM)


def test_a_drawing_is_refused_in_metres_and_with_anything_more():
    text = export(plate(), "dxf", MM)[0].decode()
    assert "units are mm" in failure(text.replace("$INSUNITS\n 70\n4", "$INSUNITS\n 70\n6"), plate(), "dxf").problem
    for add in (
        lambda space: space.add_line((0, 0), (1, 1), {"layer": "OUTLINE"}),
        lambda space: space.add_circle((0, 0), 2, {"layer": "HOLES"}),
        lambda space: space.add_circle((0, 0), 9, {"layer": "PITCH"}),
        lambda space: space.add_circle((0, 0), 9, {"layer": "0"}),
        lambda space: space.doc.paperspace().add_circle((0, 0), 9),
        lambda space: space.query("LWPOLYLINE").first.dxf.set("const_width", 2),
        lambda space: space.query("LWPOLYLINE").first.dxf.set("thickness", 2),
        *(lambda space, layer=layer: space.query(f'*[layer=="{layer}"]').first.translate(0, 0, 5) for layer in LAYERS),
    ):
        drawing = ezdxf.read(io.StringIO(text))
        add(drawing.modelspace())
        drawing.write(more := io.StringIO())
        assert failure(more.getvalue(), plate(), "dxf")


@pytest.mark.parametrize(
    ("module", "name", "write"),
    [
        ("cam.cad.dxf.write._DrawingWriter", "add_polyline", lambda paths: write_cut_drawing(paths, "mm")),
        ("cam.cad.svg", "_in_short_arcs", lambda paths: write_cut_svg("plate", paths)),
    ],
)
def test_a_drawing_to_cut_proves_itself(module, name, write, monkeypatch):
    true_function = pkgutil.resolve_name(f"{module}.{name}")

    def shifted(*arguments):
        return true_function(*(one.moved(0.002) if isinstance(one, Contour) else one for one in arguments))

    monkeypatch.setattr(f"{module}.{name}", shifted)
    with pytest.raises(PitchlineError, match="failed its proof") as refusal:
        write(paths_to_cut())
    assert abs(refusal.value.where) == pytest.approx(2, abs=0.01)  # on the bore, which is cut first
