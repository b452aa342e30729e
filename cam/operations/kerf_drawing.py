"""A drawing of a beam's paths for a cutting service, in place of a program. It is read back and proven likewise."""

from collections.abc import Mapping

import numpy as np

from cam.cad.svg import read_cut_svg, write_cut_svg
from cam.operations.cut import cut_toolpath
from cam.operations.program import Program
from cam.setup.stock import Stock
from cam.setup.workpiece import Workpiece
from cam.toolpaths.cut.contour_pass import ContourPass
from cam.verification.cut_checks import wall_checks
from cam.verification.mill_replay import Cut
from cam.verification.wall import gouge
from machines.machine import Machine
from profiles.base.checks import Check, at_most
from profiles.base.error_budget import GOUGE_LIMIT
from profiles.geometry.contour import Contour
from profiles.geometry.segments import Segments, joined


def kerf_drawing(
    work: Workpiece, stock: Stock, passes: Mapping[Contour, ContourPass], kerf: float, machine: Machine
) -> Program:
    """The DXF or SVG that `machine` stands for, of the `passes` beside each contour for a `kerf` in mm."""
    radius = kerf / 2
    text, paths = _written_and_read(work.name, [beside.loop for beside in passes.values()], machine)
    checks = (
        _check_gouge(work, paths, radius),
        *wall_checks(work.judged(list(passes)), paths, radius, 0.0, is_wire=False),
    )
    setup = (
        f"Sheet: {work.depth:g} mm thick, {stock.description}.",
        f"The contours are those of the beam's centre for a kerf of {kerf:g} mm. Tell the service to add no offset.",
    )
    toolpath = cut_toolpath(f"kerf {kerf:g}", radius, paths, 0.0, work)
    return Program({"": text}, checks, setup, machine, (toolpath,), work, stock)


def _written_and_read(name: str, loops: list[Contour], machine: Machine) -> tuple[str, Segments]:
    """The drawing's text, and the paths that are read back from it."""
    if machine.dialect == "svg":
        text = write_cut_svg(name, loops).decode()
        return text, read_cut_svg(text)
    from cam.cad.dxf.write import read_cut_layers, write_cut_drawing  # ezdxf is slow to load

    data = write_cut_drawing(loops, machine.units)
    return data.decode(), joined(read_cut_layers(data, machine.units))


def _check_gouge(work: Workpiece, paths: Segments, radius: float) -> Check:
    cut = Cut(paths, np.zeros(len(paths), np.intp), np.zeros(0))  # a drawing has no lines of code, and no depths
    depth, place = gouge([(cut, radius)], work.judged([*work.outers, *work.holes]))
    problem = f"The cut goes {depth:.4f} mm into a part. Move the parts apart."
    return at_most("gouge", depth, GOUGE_LIMIT, problem, code="gouge", where=place.where)
