"""The section `program` of `summary.json`. Lengths are in mm."""

from cam.operations.program import Program, ToolPath
from cam.setup.tools import Cutter
from pitchline.output.summary import rounded
from pitchline.output.summary_types import CutterEntry, ProgramEntry

_MM_PER_METRE = 1000


def program_entry(program: Program, files: list[str]) -> ProgramEntry:
    """The summary of a program that was written to the `files`."""
    entry: ProgramEntry = {"machine": program.machine.name, "files": files, "tools": [], "setup": list(program.setup)}
    for toolpath in program.toolpaths:
        if toolpath.cutter:
            entry["tools"].append(_cutter_entry(toolpath.cutter, toolpath))
        else:  # the one path of a wire or beam
            entry["cut_length"] = _length(toolpath)
            entry["starts"] = [[rounded(point.real), rounded(point.imag)] for point in program.entries]
    if program.work:
        entry["parts"] = len(program.work.shapes)
        entry["holes"] = len(program.work.holes)
        entry["area"] = rounded(program.work.area)
    return entry


def _cutter_entry(cutter: Cutter, toolpath: ToolPath) -> CutterEntry:
    return {
        "number": cutter.number,
        "diameter": cutter.diameter,
        "reach_needed": rounded(toolpath.depth),
        "feed_length": _length(toolpath),
        "minutes": round(toolpath.minutes, 2),
    }


def _length(toolpath: ToolPath) -> float:
    return round(_MM_PER_METRE * toolpath.metres, 1)
