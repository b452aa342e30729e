"""The CAD kernel's process-wide state, its output, and its failures."""

import re
from contextlib import contextmanager

import cadquery
import numpy as np
import OCP
import pytest

import pitchline
from cam.cad.export import Placed, Style, export, export_assembly
from cam.cad.solids.kernel import kernel_session
from cam.cad.step.section import read_section
from pitchline import PitchlineError
from tests.cam.cad.tiny_parts import flanged, hubbed, plate

OPTIONS = OCP.Interface.Interface_Static
# These are no options of the STEP translator, and have a getter and a setter each.
OTHER_SETTINGS = {
    "precision": (OCP.BRepLib.BRepLib.Precision_s, OCP.BRepLib.BRepLib.Precision_s, 0.01),
    "naming": (OCP.XCAFDoc.XCAFDoc_ShapeTool.AutoNaming_s, OCP.XCAFDoc.XCAFDoc_ShapeTool.SetAutoNaming_s, False),
    "length unit": (
        OCP.UnitsMethods.UnitsMethods.GetCasCadeLengthUnit_s,
        OCP.UnitsMethods.UnitsMethods.SetCasCadeLengthUnit_s,
        25.4,
    ),
}


def options():
    OCP.STEPCAFControl.STEPCAFControl_Controller.Init_s()
    names = OPTIONS.Items_s()
    return {name: OPTIONS.CVal_s(name) for name in (names.Value(k + 1).ToCString() for k in range(names.Length()))}


def state():
    printers = OCP.Message.Message.DefaultMessenger_s().Printers()
    return options(), [read() for read, _, _ in OTHER_SETTINGS.values()], [p.GetTraceLevel() for p in printers]


@contextmanager
def everything_changed(step):
    """Every option that the kernel lists gets another value: a choice gets the one `step` places further on."""
    before = options()
    others = [(write, read()) for read, write, _ in OTHER_SETTINGS.values()]
    for name in before:
        if OPTIONS.Static_s(name).Type() != OCP.Interface.Interface_ParamEnum:
            OPTIONS.SetCVal_s(name, "0" if step > 0 else "1")
            continue
        choice = OPTIONS.IVal_s(name)
        OPTIONS.SetIVal_s(name, choice + step)
        if not OPTIONS.CVal_s(name):  # there is no such choice
            OPTIONS.SetIVal_s(name, choice - step)
    for _, write, value in OTHER_SETTINGS.values():
        write(value)
    try:
        assert sum(options()[name] != value for name, value in before.items()) > 0.8 * len(before)
        yield
    finally:
        for name, value in before.items():
            OPTIONS.SetCVal_s(name, value)
        for write, value in others:
            write(value)


def outputs():
    body = export(hubbed(), "step", Style())[0]
    assembly = export_assembly("both", [Placed(plate()), Placed(plate(), 30j, 1.0)], None, Style("in"))[0]
    section = [contour.start.tolist() for contour in read_section(assembly, "2", None)[0]]
    return body, assembly, section, export(plate(), "stl", Style())[0]


def test_our_results_do_not_depend_on_the_callers_settings_nor_change_them():
    usual = outputs()
    for step in (1, -1):
        with everything_changed(step):
            before = state()
            assert outputs() == usual
            assert state() == before


def test_an_import_in_inches_changes_neither_our_files_nor_a_nominal(tmp_path):
    part = pitchline.pulley(belt="XL", teeth=10, width=5)
    data = export(hubbed(), "step", Style())[0]
    (tmp_path / "hub.step").write_bytes(data)
    try:
        in_inches = cadquery.importers.importStep(str(tmp_path / "hub.step"), unit="INCH").val()
        assert in_inches.BoundingBox().zlen == pytest.approx(8 / 25.4, abs=1e-4)
        assert export(hubbed(), "step", Style())[0] == data
        assert read_section(data, None, 1.0)[0][1].area == pytest.approx(4 * np.pi)
        assert part.solid().val().BoundingBox().zlen == pytest.approx(5, abs=1e-4)
        assert OPTIONS.CVal_s("xstep.cascade.unit") == "INCH"
    finally:
        OPTIONS.SetCVal_s("xstep.cascade.unit", "MM")
        OCP.UnitsMethods.UnitsMethods.SetCasCadeLengthUnit_s(1.0)


def test_an_exception_of_the_kernel_is_a_refusal_and_the_settings_come_back():
    before = state()
    with pytest.raises(PitchlineError, match="the CAD kernel failed"), kernel_session("in"):
        OCP.gp.gp_Dir(0, 0, 0)
    with pytest.raises(KeyError), kernel_session():
        raise KeyError("ours")
    assert state() == before


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (r"(?s)#100 = .*", "", "damaged or cut short"),
        (r"(VERTEX_POINT\('',#\d+)\);", r"\1", r"its entity #\d+ is damaged"),
        (r"(VECTOR\('',)#\d+", r"\1#1", r"its entity #\d+ is damaged"),
    ],
)
def test_a_damaged_nominal_is_refused_in_silence(old, new, message, tmp_path, capfd):
    text = export(hubbed(), "step", Style())[0].decode()
    (tmp_path / "broken.step").write_text(re.sub(old, new, text, count=1))
    with pytest.raises(PitchlineError, match=message):
        pitchline.inspect(tmp_path / "broken.step", np.zeros((10, 2)), tolerance=0.1)
    assert capfd.readouterr() == ("", "")
    OCP.Message.Message.DefaultMessenger_s().Send("the caller's own", OCP.Message.Message_Gravity.Message_Fail)
    assert "the caller's own" in capfd.readouterr().out


def test_a_refusal_of_a_section_names_the_option_at_fault():
    data = export(plate(), "step", Style())[0]
    for number, level, option in (("2", None, "part"), (None, 4.0, "level")):
        with pytest.raises(PitchlineError) as refusal:
            read_section(data, number, level)
        assert refusal.value.option == option


def write(kind):
    return lambda: export(flanged(), kind, Style())


def take_section():
    return read_section(export(plate(), "step", Style())[0], None, None)


@pytest.mark.parametrize(
    ("kernel_class", "method", "result", "job", "message"),
    [
        (OCP.BRepAlgoAPI.BRepAlgoAPI_Fuse, "IsDone", False, write("step"), "join the hub"),
        (OCP.BRepAlgoAPI.BRepAlgoAPI_Cut, "IsDone", False, write("step"), "cut the holes"),
        (OCP.BRepAlgoAPI.BRepAlgoAPI_Section, "IsDone", False, take_section, "take its section"),
        (OCP.BRepOffsetAPI.BRepOffsetAPI_ThruSections, "IsDone", False, write("step"), "flare a flange"),
        (OCP.BRepPrimAPI.BRepPrimAPI_MakeCylinder, "IsDone", False, write("step"), "make a set screw's hole"),
        (OCP.BRepPrimAPI.BRepPrimAPI_MakePrism, "IsDone", False, write("step"), "extrude a face"),
        (OCP.BRepBuilderAPI.BRepBuilderAPI_MakeFace, "IsDone", False, write("step"), "make a face"),
        (OCP.BRepBuilderAPI.BRepBuilderAPI_MakeWire, "IsDone", False, write("step"), "close a circle"),
        (OCP.BRepBuilderAPI.BRepBuilderAPI_MakeEdge, "IsDone", False, write("step"), "make an edge"),
        (OCP.BRepBuilderAPI.BRepBuilderAPI_MakeVertex, "IsDone", False, write("step"), "make a vertex"),
        (OCP.GC.GC_MakeSegment, "IsDone", False, write("step"), "make a line"),
        (OCP.BRepMesh.BRepMesh_IncrementalMesh, "IsDone", False, write("stl"), "cover every face"),
        (OCP.BRepMesh.BRepMesh_IncrementalMesh, "GetStatusFlags", 4, write("3mf"), "cover every face"),
        (OCP.STEPCAFControl.STEPCAFControl_Writer, "Transfer", False, write("step"), "translate the solids"),
        (OCP.STEPCAFControl.STEPCAFControl_Writer, "Write", OCP.IFSelect.IFSelect_RetStop, write("step"), "write it"),
        (OCP.STEPControl.STEPControl_Reader, "ReadFile", OCP.IFSelect.IFSelect_RetFail, take_section, "read it"),
        (OCP.STEPControl.STEPControl_Reader, "TransferRoots", 0, take_section, "make a shape"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_failure_that_the_kernel_reports_is_a_refusal(kernel_class, method, result, job, message, monkeypatch):
    monkeypatch.setattr(kernel_class, method, lambda *_: result)
    with pytest.raises(PitchlineError, match=f"the CAD kernel could not {message}"):
        job()
