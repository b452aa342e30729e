"""The section `program` of `summary.json`."""

from cam.operations.program import Program
from pitchline.output.summary import Summary, rounded


def program_entry(program: Program, files: list[str]) -> Summary:
    tools = [
        {
            "number": toolpath.cutter.number,
            "diameter": toolpath.cutter.diameter,
            "reach_needed": rounded(toolpath.depth),
            "feed_length": round(1000 * toolpath.metres, 1),
            "minutes": round(toolpath.minutes, 2),
        }
        for toolpath in program.toolpaths
        if toolpath.cutter
    ]
    entry: Summary = {"machine": program.machine.name, "files": files, "tools": tools, "setup": list(program.setup)}
    if program.machine.process != "mill" and program.toolpaths:
        entry["cut_length"] = round(1000 * program.toolpaths[0].metres, 1)
        entry["starts"] = [[rounded(point.real), rounded(point.imag)] for point in program.entries]
    return entry | ({"parts": len(program.work.shapes), "holes": len(program.work.holes)} if program.work else {})
